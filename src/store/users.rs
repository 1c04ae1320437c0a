use sea_orm::{
    ColumnTrait, ConnectionTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter,
    PrimaryKeyTrait, QueryFilter, QuerySelect, Select, Value, sea_query::Expr,
};

use super::{Packed, Scoped, rows::table};
use crate::domain::{Email, Result, TenantId, Timestamp, UserId, event::Party, text};

#[derive(Clone, PartialEq, Debug, DeriveEntityModel)]
#[sea_orm(table_name = "users")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: UserId,
    /// An OAuth client's service account, not a person.
    pub is_service: bool,
    pub name: String,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub email: String,
    pub email_key: String,
    pub username: Option<String>,
    pub username_key: Option<String>,
    pub phone: Option<String>,
    pub external_id: Option<String>,
    pub search_key: String,
    pub password_hash: Option<String>,
    /// Counts changes of the password, but not upgrades of its hash.
    pub password_version: i64,
    pub password_changed_at: Option<Timestamp>,
    /// Hashes of earlier passwords, newest first.
    pub password_history: Packed<Vec<String>>,
    pub totp_secret: Option<Vec<u8>>,
    /// A secret that was shown but is not confirmed yet.
    pub totp_pending: Option<Vec<u8>>,
    pub totp_last_step: i64,
    /// Digests of the codes that are still unused.
    pub recovery_codes: Packed<Vec<String>>,
    pub email_verified_at: Option<Timestamp>,
    /// Set while an invitation waits to be accepted.
    pub invited_at: Option<Timestamp>,
    pub created_at: Timestamp,
    pub suspended_at: Option<Timestamp>,
    pub deleted_at: Option<Timestamp>,
}

table!();

impl Model {
    pub fn new(tenant_id: TenantId, name: &str, email: Email, now: Timestamp) -> Self {
        let mut user = Self {
            tenant_id,
            id: UserId::generate(),
            is_service: false,
            name: name.trim().to_owned(),
            first_name: None,
            last_name: None,
            email: email.address,
            email_key: email.key,
            username: None,
            username_key: None,
            phone: None,
            external_id: None,
            search_key: String::new(),
            password_hash: None,
            password_version: 0,
            password_changed_at: None,
            password_history: Packed::default(),
            totp_secret: None,
            totp_pending: None,
            totp_last_step: 0,
            recovery_codes: Packed::default(),
            email_verified_at: None,
            invited_at: None,
            created_at: now,
            suspended_at: None,
            deleted_at: None,
        };
        user.derive_keys();
        user
    }

    /// Call after changing the name, email or username.
    pub fn derive_keys(&mut self) {
        self.email_key = Email::key_of(&self.email);
        self.username_key = self.username.as_deref().map(text::key);
        let username = self.username.as_deref().unwrap_or_default();
        self.search_key = text::key(&format!("{}\n{}\n{username}", self.name, self.email));
    }

    pub fn set_password(&mut self, hash: String, now: Timestamp) {
        (self.password_hash, self.password_changed_at) = (Some(hash), Some(now));
        self.password_version += 1;
    }

    pub fn forget_second_factor(&mut self) {
        (self.totp_secret, self.totp_pending) = (None, None);
        self.recovery_codes.clear();
    }

    pub fn is_active(&self) -> bool {
        self.suspended_at.is_none() && self.deleted_at.is_none()
    }
}

impl From<&Model> for Party {
    fn from(user: &Model) -> Self {
        Self {
            email: Some(user.email.clone()).filter(|_| !user.is_service),
            ..Self::new(Self::USER, user.id, &user.name)
        }
    }
}

/// The tenant's people: no service accounts.
pub fn people(tenant: TenantId) -> Select<Entity> {
    Entity::of(tenant).filter(Column::IsService.eq(false))
}

/// Finds a user, deleted or not, by one of the unique columns.
pub async fn find(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    column: Column,
    value: impl Into<Value>,
) -> Result<Option<Model>> {
    Ok(Entity::of(tenant).filter(column.eq(value.into())).one(db).await?)
}

/// Finds a person, deleted or not, by their address as it was typed.
pub async fn by_email(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    typed: &str,
) -> Result<Option<Model>> {
    Ok(people(tenant).filter(Column::EmailKey.eq(Email::key_of(typed))).one(db).await?)
}

/// Finds many users, in as many queries as the databases' limits on parameters need.
pub async fn find_all<V: Into<Value> + Clone>(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    column: Column,
    values: &[V],
) -> Result<Vec<Model>> {
    let mut found = Vec::new();
    for chunk in values.chunks(500) {
        found.extend(Entity::of(tenant).filter(column.is_in(chunk.iter().cloned())).all(db).await?);
    }
    Ok(found)
}

/// A user's name and email, for lists that need no more.
#[derive(Clone, Debug, serde::Serialize, sea_orm::FromQueryResult, utoipa::ToSchema)]
pub struct Person {
    pub id: UserId,
    #[schema(example = "Ann Lee")]
    pub name: String,
    #[schema(example = "ann@example.com")]
    pub email: String,
}

impl From<&Model> for Person {
    fn from(user: &Model) -> Self {
        Self { id: user.id, name: user.name.clone(), email: user.email.clone() }
    }
}

impl Person {
    /// To be named later, many at once, by `fill_in`.
    pub fn unnamed(id: UserId) -> Self {
        Self { id, name: String::new(), email: String::new() }
    }
}

pub async fn fill_in(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    unnamed: Vec<&mut Person>,
) -> Result<()> {
    let ids: Vec<UserId> = unnamed.iter().map(|person| person.id).collect();
    let named = persons(db, tenant, ids).await?;
    for person in unnamed {
        named.get(&person.id).into_iter().for_each(|found| person.clone_from(found));
    }
    Ok(())
}

pub async fn persons(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    ids: impl IntoIterator<Item = UserId>,
) -> Result<std::collections::HashMap<UserId, Person>> {
    let ids = Vec::from_iter(std::collections::BTreeSet::from_iter(ids));
    let mut found = std::collections::HashMap::new();
    for chunk in ids.chunks(500) {
        let query =
            Entity::of(tenant).filter(Column::Id.is_in(chunk.iter().copied())).select_only();
        let rows = query
            .columns([Column::Id, Column::Name, Column::Email])
            .into_model::<Person>()
            .all(db)
            .await?;
        found.extend(rows.into_iter().map(|person| (person.id, person)));
    }
    Ok(found)
}

/// The ids of the users for whom `condition` holds.
pub async fn ids_where(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    condition: impl sea_orm::sea_query::IntoCondition,
) -> Result<std::collections::HashSet<UserId>> {
    let ids = Entity::of(tenant)
        .filter(condition)
        .select_only()
        .column(Column::Id)
        .into_tuple::<UserId>();
    Ok(ids.all(db).await?.into_iter().collect())
}

/// Deletes the user with all that hangs on them. Their grants end and stay, without free text.
pub async fn remove(db: &impl ConnectionTrait, user: &Model, now: Timestamp) -> Result<()> {
    use super::{consents, credentials, grants, identities, lockouts, mails, one_time_secrets};
    async fn delete_theirs<E: Scoped>(
        db: &impl ConnectionTrait,
        user: &Model,
        column: E::Column,
    ) -> Result<()> {
        E::delete_in(user.tenant_id).filter(column.eq(user.id)).exec(db).await?;
        Ok(())
    }
    delete_theirs::<credentials::Entity>(db, user, credentials::Column::UserId).await?;
    delete_theirs::<consents::Entity>(db, user, consents::Column::UserId).await?;
    delete_theirs::<identities::Entity>(db, user, identities::Column::UserId).await?;
    delete_theirs::<lockouts::Entity>(db, user, lockouts::Column::UserId).await?;
    delete_theirs::<mails::Entity>(db, user, mails::Column::UserId).await?;
    delete_theirs::<one_time_secrets::Entity>(db, user, one_time_secrets::Column::UserId).await?;
    let theirs =
        grants::Entity::update_in(user.tenant_id).filter(grants::Column::UserId.eq(user.id));
    let open = theirs.clone().filter(grants::Column::EndedAt.is_null());
    open.col_expr(grants::Column::EndedAt, Expr::value(now)).exec(db).await?;
    let no_text = || Expr::value(None::<String>);
    let blanked = theirs.col_expr(grants::Column::Reason, no_text());
    blanked.col_expr(grants::Column::ExceptionReason, no_text()).exec(db).await?;
    super::delete(db, user).await
}
