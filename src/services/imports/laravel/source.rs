//! The tables of a Laravel application with Spatie's permissions and Sanctum, as they are.

use anyhow::{Context, Result};

use super::{Options, bans::Bans};
use crate::{
    adapters::foreign_database::{ForeignDatabase, Table},
    domain::Timestamp,
};

const MODEL_KEYS: [&str; 3] = ["model_id", "model_uuid", "model_ulid"];
/// The first of these that `users` has is read.
const PHONE_COLUMNS: [&str; 11] = [
    "phone",
    "phone_number",
    "phone_no",
    "telephone",
    "tel",
    "mobile",
    "mobile_number",
    "mobile_phone",
    "mobile_no",
    "cellphone",
    "contact_number",
];
const SECOND_FACTOR_COLUMNS: [&str; 3] =
    ["two_factor_secret", "google2fa_secret", "app_authentication_secret"];
/// Laravel's own columns of `users`, which nobody will miss here.
const UNREMARKABLE_COLUMNS: [&str; 4] =
    ["remember_token", "updated_at", "two_factor_recovery_codes", "two_factor_confirmed_at"];

#[derive(Default)]
pub struct Source {
    /// None without such a table.
    pub tenants: Option<Vec<SourceTenant>>,
    pub users: Vec<SourceUser>,
    pub verifies_email: bool,
    pub permissions: Vec<Named>,
    pub roles: Vec<Named>,
    /// Role and permission.
    pub role_permissions: Vec<(String, String)>,
    pub assignments: Vec<Assignment>,
    pub tokens: Vec<SourceToken>,
    /// For the report: what the application has that is not imported.
    pub notes: Vec<String>,
}

pub struct SourceTenant {
    pub id: String,
    pub name: Option<String>,
    pub slug: Option<String>,
    pub is_deleted: bool,
}

pub struct SourceUser {
    pub id: String,
    pub tenant: Option<String>,
    pub email: String,
    pub name: Option<String>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub username: Option<String>,
    pub phone: Option<String>,
    pub password: Option<String>,
    pub email_verified_at: Option<String>,
    pub created_at: Option<String>,
    pub deleted_at: Option<String>,
    /// Why the application shuts them out, if it does.
    pub ban: Option<String>,
}

/// A role or a permission.
pub struct Named {
    pub id: String,
    pub name: String,
    pub guard: Option<String>,
    pub team: Option<String>,
}

/// A row of `model_has_roles` or `model_has_permissions`.
pub struct Assignment {
    pub is_role: bool,
    pub id: String,
    pub model: String,
    pub user: String,
    pub team: Option<String>,
}

impl Assignment {
    pub fn kind(&self) -> &'static str {
        if self.is_role { "role" } else { "permission" }
    }
}

pub struct SourceToken {
    pub id: String,
    pub model: String,
    pub user: String,
    pub name: Option<String>,
    pub digest: String,
    pub abilities: Option<String>,
    pub last_used_at: Option<String>,
    pub expires_at: Option<String>,
    pub created_at: Option<String>,
}

impl Source {
    /// Only `users` must exist.
    pub async fn read(options: &Options, now: Timestamp) -> Result<Self> {
        let db = ForeignDatabase::open(&options.from).await?;
        let (mut source, team) = (Self::default(), team_column(&db, options).await?);
        source.read_users(&db, options, &team, now).await?;
        if let Some(table) = db.table(&options.tenants_table).await? {
            let tenant = |[id, name, slug, deleted_at]: [Option<String>; 4]| SourceTenant {
                id: key(id),
                name,
                slug,
                is_deleted: deleted_at.is_some(),
            };
            table.require(&["id"])?;
            source.tenants = Some(
                db.rows(&table, ["id", "name", "slug", "deleted_at"])
                    .await?
                    .into_iter()
                    .map(tenant)
                    .collect(),
            );
        }
        source.read_spatie(&db, &team).await?;
        source.read_tokens(&db).await?;
        Ok(source)
    }

    async fn read_users(
        &mut self,
        db: &ForeignDatabase,
        options: &Options,
        team: &str,
        now: Timestamp,
    ) -> Result<()> {
        let table = db.table("users").await?.context("the database has no table users")?;
        table.require(&["id", "email", "password"])?;
        table.require(&Vec::from_iter(options.tenant_column.as_deref()))?;
        let tenant =
            table.first_of(options.tenant_column.as_deref().into_iter().chain(["tenant_id", team]));
        let columns = [
            "id",
            tenant.unwrap_or_default(),
            "email",
            "name",
            "first_name",
            "last_name",
            "username",
            table.first_of(PHONE_COLUMNS).unwrap_or_default(),
            "password",
            "email_verified_at",
            "created_at",
            "deleted_at",
        ];
        let bans = Bans::read(db, &table, options, now).await?;
        for row in db.rows(&table, columns).await? {
            let [
                id,
                tenant,
                email,
                name,
                first_name,
                last_name,
                username,
                phone,
                password,
                email_verified_at,
                created_at,
                deleted_at,
            ] = row;
            let (id, tenant, email) = (key(id), optional_key(tenant), email.unwrap_or_default());
            self.users.push(SourceUser {
                ban: bans.reasons.get(&id).cloned(),
                id,
                tenant,
                email,
                name,
                first_name,
                last_name,
                username,
                phone,
                password,
                email_verified_at,
                created_at,
                deleted_at,
            });
        }
        self.verifies_email = table.first_of(["email_verified_at"]).is_some();

        let mut read = Vec::from(columns);
        read.extend(bans.columns_read.iter().map(String::as_str));
        self.note_unread(&table, &read);
        self.notes.extend(bans.notes);
        self.note_second_factors(db, &table).await
    }

    fn note_unread(&mut self, users: &Table, read: &[&str]) {
        let known = [read, &UNREMARKABLE_COLUMNS, &SECOND_FACTOR_COLUMNS].concat();
        let columns = users.columns.iter().map(String::as_str);
        let unread: Vec<&str> = columns.filter(|column| !known.contains(column)).collect();
        if !unread.is_empty() {
            self.notes.push(format!("users: these columns were not read: {}", unread.join(", ")));
        }
    }

    async fn note_second_factors(&mut self, db: &ForeignDatabase, users: &Table) -> Result<()> {
        for column in SECOND_FACTOR_COLUMNS.into_iter().filter(|column| users.has(column)) {
            let rows = db.rows(users, ["id", column]).await?;
            let count = rows.into_iter().filter_map(|[_, secret]| optional_key(secret)).count();
            if count > 0 {
                self.notes.push(format!(
                    "users.{column}: {count} users lose their second factor, and sign in with \
                     their password alone until they set up a new one"
                ));
            }
        }
        Ok(())
    }

    async fn read_spatie(&mut self, db: &ForeignDatabase, team: &str) -> Result<()> {
        for (name, list) in [("permissions", &mut self.permissions), ("roles", &mut self.roles)] {
            let Some(table) = db.table(name).await? else { continue };
            let id = table.first_of(["id", "uuid"]).unwrap_or("id");
            table.require(&[id, "name"])?;
            for [id, name, guard, team] in db.rows(&table, [id, "name", "guard_name", team]).await?
            {
                list.push(Named {
                    id: key(id),
                    name: name.unwrap_or_default().trim().into(),
                    guard,
                    team: optional_key(team),
                });
            }
        }
        if let Some(table) = db.table("role_has_permissions").await? {
            table.require(&["role_id", "permission_id"])?;
            let links = db.rows(&table, ["role_id", "permission_id"]).await?.into_iter();
            self.role_permissions
                .extend(links.map(|[role, permission]| (key(role), key(permission))));
        }
        for (name, held) in
            [("model_has_roles", "role_id"), ("model_has_permissions", "permission_id")]
        {
            let Some(table) = db.table(name).await? else { continue };
            let user = table.first_of(MODEL_KEYS).unwrap_or("model_id");
            table.require(&[held, "model_type", user])?;
            for [id, model, user, team] in db.rows(&table, [held, "model_type", user, team]).await?
            {
                let (is_role, model) = (held == "role_id", model.unwrap_or_default());
                self.assignments.push(Assignment {
                    is_role,
                    id: key(id),
                    model,
                    user: key(user),
                    team: optional_key(team),
                });
            }
        }
        Ok(())
    }

    async fn read_tokens(&mut self, db: &ForeignDatabase) -> Result<()> {
        let Some(table) = db.table("personal_access_tokens").await? else { return Ok(()) };
        let columns = [
            "id",
            "tokenable_type",
            "tokenable_id",
            "token",
            "name",
            "abilities",
            "last_used_at",
            "expires_at",
            "created_at",
        ];
        table.require(&columns[..4])?;
        for [id, model, user, digest, name, abilities, last_used_at, expires_at, created_at] in
            db.rows(&table, columns).await?
        {
            let (id, model, user, digest) =
                (key(id), model.unwrap_or_default(), key(user), key(digest));
            self.tokens.push(SourceToken {
                id,
                model,
                user,
                name,
                digest,
                abilities,
                last_used_at,
                expires_at,
                created_at,
            });
        }
        Ok(())
    }
}

/// Spatie's teams add one column to `model_has_roles`, under a name of the application's choice.
async fn team_column(db: &ForeignDatabase, options: &Options) -> Result<String> {
    let table = db
        .table("model_has_roles")
        .await?
        .unwrap_or(Table { name: "model_has_roles".into(), columns: Vec::new() });
    if let Some(named) = &options.team_column {
        return table.require(&[named]).map(|()| named.clone());
    }
    let usual = ["id", "role_id", "model_type", "created_at", "updated_at"];
    let others = table
        .columns
        .iter()
        .filter(|name| !usual.iter().chain(&MODEL_KEYS).any(|known| known == name));
    match (table.first_of(["team_id", "tenant_id"]), &Vec::from_iter(others)[..]) {
        (Some(column), _) => Ok(column.into()),
        (None, []) => Ok("team_id".into()),
        (None, [only]) => Ok((*only).clone()),
        (None, [one, other, ..]) => {
            anyhow::bail!("{one} and {other} could both be the team; name it with --team-column")
        }
    }
}

/// A `CHAR` column may come padded.
fn optional_key(cell: Option<String>) -> Option<String> {
    crate::domain::text::present(cell)
}

fn key(cell: Option<String>) -> String {
    optional_key(cell).unwrap_or_default()
}
