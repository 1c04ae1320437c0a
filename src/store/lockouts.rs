//! Failed sign-ins by account. Names that belong to nobody count and lock like any other.

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, ExprTrait,
    PrimaryKeyTrait, QueryFilter, QuerySelect,
};

use super::{
    Connection,
    rows::{Scoped, table},
};
use crate::domain::{Result, TenantId, Timestamp, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "lockouts")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    /// The user's id, or a keyed hash of the name that was tried.
    #[sea_orm(primary_key, auto_increment = false)]
    pub account: String,
    pub user_id: Option<UserId>,
    pub failures: i32,
    pub failed_at: Timestamp,
    pub locked_until: Option<Timestamp>,
}

table!();

pub async fn find(db: &Connection, tenant: TenantId, account: &str) -> Result<Option<Model>> {
    Ok(Entity::of(tenant).filter(Column::Account.eq(account)).one(&db.orm()).await?)
}

pub async fn of_users(db: &Connection, tenant: TenantId, users: &[UserId]) -> Result<Vec<Model>> {
    let accounts = users.iter().map(UserId::to_string);
    Ok(Entity::of(tenant).filter(Column::Account.is_in(accounts)).all(&db.orm()).await?)
}

/// Users' locks, in all tenants, whose time is over.
pub async fn expired(db: &Connection, now: Timestamp) -> Result<Vec<Model>> {
    let query =
        Entity::find().filter(Column::LockedUntil.lte(now)).filter(Column::UserId.is_not_null());
    Ok(query.limit(500).all(&db.orm()).await?)
}

/// Deletes a batch and returns how many that were.
pub async fn purge_stale(db: &Connection, failed_before: Timestamp, now: Timestamp) -> Result<u64> {
    let unlocked = Column::LockedUntil.is_null().or(Column::LockedUntil.lte(now));
    let stale = Column::FailedAt.lt(failed_before).and(unlocked);
    super::rows::delete_some::<Entity>(db, stale.into()).await
}
