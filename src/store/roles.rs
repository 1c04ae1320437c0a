//! The roles that the vendor or a tenant has defined, with what they hold and inherit.

use sea_orm::{DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait};
use serde::{Deserialize, Serialize};

use super::{Packed, rows::table};
use crate::domain::{PermissionId, RoleId, TenantId};

/// A tenant's row with the id of a built-in role holds what the tenant added to that role.
// `revisions` keeps earlier rows as JSON, so a field that is added needs a default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, DeriveEntityModel)]
#[sea_orm(table_name = "roles")]
pub struct Model {
    /// `TenantId::SHARED` for the vendor's roles.
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: RoleId,
    pub name: String,
    pub description: Option<String>,
    pub permissions: Packed<Vec<RoleEntry>>,
    pub inherits: Packed<Vec<RoleId>>,
}

table!(access);

/// Entries hold ids, so a deleted permission never comes back with a new one of the same name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum RoleEntry {
    Permission(PermissionId),
    /// Ends in `.*`.
    Pattern(String),
}
