//! Who a user is at another provider.

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
    QueryFilter, QueryOrder,
};

use super::{
    Connection,
    rows::{Scoped, table},
};
use crate::domain::{Digest, IdentityId, ProviderId, Result, TenantId, Timestamp, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "identities")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: IdentityId,
    pub user_id: UserId,
    pub provider_id: ProviderId,
    /// Of issuer and subject, which together are too long to index.
    pub digest: Vec<u8>,
    pub issuer: String,
    pub subject: String,
    pub email: Option<String>,
    pub created_at: Timestamp,
}

table!();

pub fn digest(issuer: &str, subject: &str) -> Vec<u8> {
    Digest::of(format!("{issuer}\n{subject}")).to_vec()
}

pub async fn find(
    db: &Connection,
    tenant: TenantId,
    issuer: &str,
    subject: &str,
) -> Result<Option<Model>> {
    Ok(Entity::of(tenant).filter(Column::Digest.eq(digest(issuer, subject))).one(&db.orm()).await?)
}

pub async fn of_user(db: &Connection, tenant: TenantId, user: UserId) -> Result<Vec<Model>> {
    let query = Entity::of(tenant).filter(Column::UserId.eq(user)).order_by_asc(Column::Id);
    Ok(query.all(&db.orm()).await?)
}

pub async fn delete_of_provider(
    db: &Connection,
    tenant: TenantId,
    provider: ProviderId,
) -> Result<()> {
    Entity::delete_in(tenant).filter(Column::ProviderId.eq(provider)).exec(&db.orm()).await?;
    Ok(())
}
