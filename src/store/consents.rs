//! The scopes that a user has allowed an OAuth client.

use sea_orm::{
    ConnectionTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
};

use super::{Packed, rows::table};
use crate::domain::{ClientId, Result, TenantId, Timestamp, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "consents")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: UserId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub client_id: ClientId,
    pub scopes: Packed<Vec<String>>,
    pub granted_at: Timestamp,
}

table!();

pub async fn find(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    user: UserId,
    client: ClientId,
) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, user, client)).one(db).await?)
}
