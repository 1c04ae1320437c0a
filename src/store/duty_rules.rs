//! Separation-of-duties rules: two sets of permissions of which nobody should hold both.

use sea_orm::{
    DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
};
use serde::{Deserialize, Serialize};

use super::{Packed, rows::table};
use crate::domain::{PermissionId, RuleId, TenantId};

// `revisions` keeps earlier rows as JSON, so a field that is added needs a default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, DeriveEntityModel)]
#[sea_orm(table_name = "duty_rules")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: RuleId,
    pub name: String,
    pub left_side: Packed<Vec<PermissionId>>,
    pub right_side: Packed<Vec<PermissionId>>,
    pub mode: DutyMode,
}

table!(access);

impl Model {
    pub fn names_any(&self, permissions: &[PermissionId]) -> bool {
        self.left_side.iter().chain(self.right_side.iter()).any(|id| permissions.contains(id))
    }
}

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
pub enum DutyMode {
    #[default]
    Block = 1,
    Report = 2,
}
