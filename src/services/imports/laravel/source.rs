//! The tables of a Laravel application with Spatie's permissions and Sanctum, as they are.

use anyhow::{Context, Result, bail};

use super::{Options, bans::Bans};
use crate::{
    adapters::foreign_database::{ForeignDatabase, Table},
    domain::{Timestamp, text},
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
    pub permissions: Vec<Definition>,
    pub roles: Vec<Definition>,
    pub role_permissions: Vec<RolePermission>,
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
pub struct Definition {
    pub id: String,
    pub name: String,
    pub guard: Option<String>,
    pub team: Option<String>,
}

/// A row of `role_has_permissions`.
pub struct RolePermission {
    pub role_id: String,
    pub permission_id: String,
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
        let team = team_column(&db, options).await?;

        let mut source = Self::default();
        source.read_users(&db, options, &team, now).await?;
        source.tenants = read_tenants(&db, &options.tenants_table).await?;
        source.permissions = read_definitions(&db, "permissions", &team).await?;
        source.roles = read_definitions(&db, "roles", &team).await?;
        source.role_permissions = read_role_permissions(&db).await?;
        source.assignments = read_assignments(&db, &team).await?;
        source.tokens = read_tokens(&db).await?;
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
        if let Some(column) = &options.tenant_column {
            table.require(&[column])?;
        }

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
            let id = key(id);
            self.users.push(SourceUser {
                ban: bans.reasons.get(&id).cloned(),
                id,
                tenant: optional_key(tenant),
                email: email.unwrap_or_default(),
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
        self.verifies_email = table.has("email_verified_at");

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
}

async fn read_tenants(db: &ForeignDatabase, table: &str) -> Result<Option<Vec<SourceTenant>>> {
    let Some(table) = db.table(table).await? else { return Ok(None) };
    table.require(&["id"])?;

    let rows = db.rows(&table, ["id", "name", "slug", "deleted_at"]).await?;
    let mut tenants = Vec::new();
    for [id, name, slug, deleted_at] in rows {
        tenants.push(SourceTenant { id: key(id), name, slug, is_deleted: deleted_at.is_some() });
    }
    Ok(Some(tenants))
}

async fn read_definitions(
    db: &ForeignDatabase,
    table: &str,
    team_column: &str,
) -> Result<Vec<Definition>> {
    let Some(table) = db.table(table).await? else { return Ok(Vec::new()) };
    let id_column = table.first_of(["id", "uuid"]).unwrap_or("id");
    table.require(&[id_column, "name"])?;

    let rows = db.rows(&table, [id_column, "name", "guard_name", team_column]).await?;
    let mut definitions = Vec::new();
    for [id, name, guard, team] in rows {
        definitions.push(Definition {
            id: key(id),
            name: name.unwrap_or_default().trim().into(),
            guard,
            team: optional_key(team),
        });
    }
    Ok(definitions)
}

async fn read_role_permissions(db: &ForeignDatabase) -> Result<Vec<RolePermission>> {
    let Some(table) = db.table("role_has_permissions").await? else { return Ok(Vec::new()) };
    let columns = ["role_id", "permission_id"];
    table.require(&columns)?;

    let mut links = Vec::new();
    for [role_id, permission_id] in db.rows(&table, columns).await? {
        links.push(RolePermission { role_id: key(role_id), permission_id: key(permission_id) });
    }
    Ok(links)
}

async fn read_assignments(db: &ForeignDatabase, team_column: &str) -> Result<Vec<Assignment>> {
    let tables = [("model_has_roles", "role_id"), ("model_has_permissions", "permission_id")];
    let mut assignments = Vec::new();
    for (table, id_column) in tables {
        let Some(table) = db.table(table).await? else { continue };
        let user_column = table.first_of(MODEL_KEYS).unwrap_or("model_id");
        table.require(&[id_column, "model_type", user_column])?;

        let rows = db.rows(&table, [id_column, "model_type", user_column, team_column]).await?;
        for [id, model, user, team] in rows {
            assignments.push(Assignment {
                is_role: id_column == "role_id",
                id: key(id),
                model: model.unwrap_or_default(),
                user: key(user),
                team: optional_key(team),
            });
        }
    }
    Ok(assignments)
}

async fn read_tokens(db: &ForeignDatabase) -> Result<Vec<SourceToken>> {
    let Some(table) = db.table("personal_access_tokens").await? else { return Ok(Vec::new()) };
    table.require(&["id", "tokenable_type", "tokenable_id", "token"])?;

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
    let mut tokens = Vec::new();
    for row in db.rows(&table, columns).await? {
        let [id, model, user, digest, name, abilities, last_used_at, expires_at, created_at] = row;
        tokens.push(SourceToken {
            id: key(id),
            model: model.unwrap_or_default(),
            user: key(user),
            name,
            digest: key(digest),
            abilities,
            last_used_at,
            expires_at,
            created_at,
        });
    }
    Ok(tokens)
}

/// Spatie's teams add one column to `model_has_roles`, under a name of the application's choice.
async fn team_column(db: &ForeignDatabase, options: &Options) -> Result<String> {
    let table = db.table("model_has_roles").await?;
    let table = table.unwrap_or(Table { name: "model_has_roles".into(), columns: Vec::new() });
    if let Some(named) = &options.team_column {
        table.require(&[named])?;
        return Ok(named.clone());
    }
    if let Some(column) = table.first_of(["team_id", "tenant_id"]) {
        return Ok(column.into());
    }

    let usual = ["id", "role_id", "model_type", "created_at", "updated_at"];
    let mut others: Vec<&str> = table.columns.iter().map(String::as_str).collect();
    others.retain(|column| !usual.contains(column) && !MODEL_KEYS.contains(column));
    match others[..] {
        [] => Ok("team_id".into()),
        [only] => Ok(only.into()),
        [one, other, ..] => {
            bail!("{one} and {other} could both be the team; name it with --team-column")
        }
    }
}

/// A `CHAR` column may come padded.
fn optional_key(cell: Option<String>) -> Option<String> {
    text::present(cell)
}

fn key(cell: Option<String>) -> String {
    optional_key(cell).unwrap_or_default()
}
