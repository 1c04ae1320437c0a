//! The names of permissions and roles, and the unit codes, that were deleted or renamed away. People
//! and applications may still use one, so the guard against privilege escalation does not treat it
//! as a new name.

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
    QueryFilter,
};

use super::{
    Connection,
    rows::{Scoped, table},
};
use crate::domain::{Digest, Result, TenantId, text};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "retired_names")]
pub struct Model {
    /// `TenantId::SHARED` for the vendor's catalogue.
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    /// Of the kind and the name, which together may be too long to index.
    #[sea_orm(primary_key, auto_increment = false)]
    pub digest: Vec<u8>,
}

table!(access);

impl Model {
    pub fn of_permission(tenant_id: TenantId, name: &str) -> Self {
        let digest = Digest::of(format!("permission {}", text::visible(name)));
        Self { tenant_id, digest: digest.to_vec() }
    }

    pub fn of_role(tenant_id: TenantId, name: &str) -> Self {
        let digest = Digest::of(format!("role {}", text::visible_key(name)));
        Self { tenant_id, digest: digest.to_vec() }
    }

    pub fn of_unit(tenant_id: TenantId, code: &str) -> Self {
        let digest = Digest::of(format!("unit {}", text::visible_key(code)));
        Self { tenant_id, digest: digest.to_vec() }
    }
}

/// Whether this row is stored.
pub async fn has(db: &Connection, name: &Model) -> Result<bool> {
    let stored = Entity::of(name.tenant_id).filter(Column::Digest.eq(name.digest.clone()));
    Ok(stored.one(&db.orm()).await?.is_some())
}
