//! Other identity providers that a tenant's people sign in through.

use sea_orm::{
    DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
    QueryOrder,
};
use serde::{Deserialize, Serialize};

use super::{
    Connection, Packed,
    rows::{Scoped, table},
};
use crate::domain::{ProviderId, Result, RoleId, TenantId, Timestamp, event::Party, text};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "providers")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: ProviderId,
    pub slug: String,
    pub kind: ProviderKind,
    pub name: String,
    pub issuer: String,
    pub client_id: String,
    pub sealed_secret: Vec<u8>,
    pub trusted_domains: Packed<Vec<String>>,
    pub default_roles: Packed<Vec<RoleId>>,
    pub creates_users: bool,
    pub is_enabled: bool,
    pub created_at: Timestamp,
}

table!();

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    EnumIter,
    DeriveActiveEnum,
    Serialize,
    Deserialize,
    utoipa::ToSchema,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "snake_case")]
pub enum ProviderKind {
    #[default]
    Oidc = 1,
    Google = 2,
    Entra = 3,
    Github = 4,
}

impl From<&Model> for Party {
    fn from(provider: &Model) -> Self {
        Self::new("provider", provider.id, &provider.name)
    }
}

/// Oldest first.
pub async fn all(db: &Connection, tenant: TenantId) -> Result<Vec<Model>> {
    Ok(Entity::of(tenant).order_by_asc(Column::Id).all(&db.orm()).await?)
}

/// By id or slug.
pub async fn find(db: &Connection, tenant: TenantId, reference: &str) -> Result<Option<Model>> {
    let key = text::key(reference);
    let mut all = all(db, tenant).await?.into_iter();
    Ok(all.find(|provider| provider.slug == key || provider.id.to_string() == key))
}
