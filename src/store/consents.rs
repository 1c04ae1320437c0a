//! The scopes that a user has allowed an OAuth client.

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
    QueryFilter,
};

use super::{
    Connection, Packed,
    rows::{Scoped, table},
};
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
    db: &Connection,
    tenant: TenantId,
    user: UserId,
    client: ClientId,
) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, user, client)).one(&db.orm()).await?)
}

pub async fn of_user(db: &Connection, tenant: TenantId, user: UserId) -> Result<Vec<Model>> {
    Ok(Entity::of(tenant).filter(Column::UserId.eq(user)).all(&db.orm()).await?)
}

pub async fn delete_of_user(db: &Connection, tenant: TenantId, user: UserId) -> Result<()> {
    Entity::delete_in(tenant).filter(Column::UserId.eq(user)).exec(&db.orm()).await?;
    Ok(())
}

pub async fn delete_of_client(db: &Connection, tenant: TenantId, client: ClientId) -> Result<()> {
    Entity::delete_in(tenant).filter(Column::ClientId.eq(client)).exec(&db.orm()).await?;
    Ok(())
}
