//! The data key, wrapped by the secret key, and the tenants' signing keys, sealed by the data key.

use sea_orm::{
    ColumnTrait, DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter,
    PrimaryKeyTrait, QueryFilter, QueryOrder,
};

use super::{
    Connection, Packed,
    rows::{Scoped, table},
};
use crate::domain::{KeyId, Result, TenantId, Timestamp};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "crypto_keys")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: KeyId,
    pub purpose: KeyPurpose,
    pub sealed: Vec<u8>,
    /// A JWK; null for the data key.
    pub public_key: Packed<serde_json::Value>,
    pub created_at: Timestamp,
    /// Set when a key is replaced: it verifies until then and signs no more.
    pub published_until: Option<Timestamp>,
}

table!();

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum KeyPurpose {
    Data = 1,
    Rs256 = 2,
    Es256 = 3,
    /// Signs the checkpoints of the audit log.
    Audit = 4,
}

/// Newest first.
pub async fn all(db: &Connection, tenant: TenantId) -> Result<Vec<Model>> {
    Ok(Entity::of(tenant).order_by_desc(Column::Id).all(&db.orm()).await?)
}

/// Leaves the data key wrapped by one secret key only.
pub async fn delete_data_keys_but(db: &Connection, kept: KeyId) -> Result<()> {
    Entity::delete_in(TenantId::SHARED).filter(Column::Id.ne(kept)).exec(&db.orm()).await?;
    Ok(())
}

/// Keys of any tenant that stopped verifying before `time`.
pub async fn retired_before(db: &Connection, time: Timestamp) -> Result<Vec<Model>> {
    Ok(Entity::find().filter(Column::PublishedUntil.lt(time)).all(&db.orm()).await?)
}
