//! The last mail to each user that was given up, until one to the same address is accepted.

use sea_orm::{DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait};

use super::{
    Connection,
    rows::{Scoped, all_among, table},
};
use crate::domain::{Result, TenantId, Timestamp, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "mail_bounces")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: UserId,
    pub template: String,
    pub email: String,
    pub reason: String,
    pub bounced_at: Timestamp,
}

table!();

pub async fn of_users(db: &Connection, tenant: TenantId, users: &[UserId]) -> Result<Vec<Model>> {
    all_among(db, Entity::of(tenant), Column::UserId, users).await
}

/// Replaces the user's earlier bounce. Call under the tenant's lock.
pub async fn put(db: &Connection, bounce: Model) -> Result<()> {
    super::delete(db, &bounce).await?;
    super::insert(db, bounce).await
}
