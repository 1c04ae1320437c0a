//! The permissions that the vendor or a tenant has defined. The built-in rights have no rows.

use sea_orm::{DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait};
use serde::{Deserialize, Serialize};

use super::rows::table;
use crate::domain::{PermissionId, TenantId};

// `revisions` keeps earlier rows as JSON, so a field that is added needs a default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, DeriveEntityModel)]
#[sea_orm(table_name = "permissions")]
pub struct Model {
    /// `TenantId::SHARED` for the vendor's catalogue.
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: PermissionId,
    pub name: String,
    pub description: Option<String>,
    pub category: Option<String>,
    pub monetary: bool,
}

table!(access);
