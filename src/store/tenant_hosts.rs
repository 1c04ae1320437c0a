//! Finds tenants by one of their domains or allowed origins.

use sea_orm::{
    ColumnTrait, ConnectionTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter,
    PrimaryKeyTrait, QueryFilter,
};

use super::{Scoped, rows::table};
use crate::domain::{Result, TenantId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "tenant_hosts")]
pub struct Model {
    /// A domain, or an origin, which has a scheme.
    #[sea_orm(primary_key, auto_increment = false)]
    pub host: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
}

table!();

pub async fn owner(db: &impl ConnectionTrait, host: &str) -> Result<Option<TenantId>> {
    Ok(Entity::find().filter(Column::Host.eq(host)).one(db).await?.map(|row| row.tenant_id))
}

pub async fn replace(
    db: &impl ConnectionTrait,
    tenant_id: TenantId,
    hosts: std::collections::BTreeSet<String>,
) -> Result<()> {
    Entity::delete_in(tenant_id).exec(db).await?;
    super::insert_all(db, hosts.into_iter().map(|host| Model { host, tenant_id }).collect()).await
}
