//! Finds tenants by one of their domains or allowed origins.

use std::collections::BTreeSet;

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
    QueryFilter,
};

use super::{
    Connection,
    rows::{Scoped, table},
};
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

pub async fn owner(db: &Connection, host: &str) -> Result<Option<TenantId>> {
    let row = Entity::find().filter(Column::Host.eq(host)).one(&db.orm()).await?;
    Ok(row.map(|row| row.tenant_id))
}

pub async fn replace(db: &Connection, tenant_id: TenantId, hosts: BTreeSet<String>) -> Result<()> {
    Entity::delete_in(tenant_id).exec(&db.orm()).await?;

    let rows = hosts.into_iter().map(|host| Model { host, tenant_id }).collect();
    super::insert_all(db, rows).await
}
