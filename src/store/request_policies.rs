//! Which roles people may ask for, and who decides.

use std::collections::BTreeSet;

use sea_orm::{DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait};
use serde::{Deserialize, Serialize};

use super::{Connection, Packed, rows::table};
use crate::domain::{Result, RoleId, RuleId, TenantId, UserId};

/// The row of a role that is gone stays, and means nothing.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "request_policies")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub role_id: RoleId,
    pub steps: Packed<Vec<Step>>,
    pub fallback_id: Option<UserId>,
    pub max_seconds: Option<i64>,
    pub emergency: Option<Packed<Emergency>>,
    /// The admin rights that the role had when this was written. Its author vouched for no others.
    pub rights: Packed<Vec<String>>,
    /// Where its author could grant only what they held: all that the role gave then.
    pub bounded_by: Option<Packed<BTreeSet<String>>>,
    pub written_by: String,
}

table!();

/// Who decides one step of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    Manager,
    User(UserId),
    Role(RoleId),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Emergency {
    pub eligible_role: RoleId,
    pub max_seconds: u32,
    pub overrides: Vec<RuleId>,
}

impl Step {
    pub fn user(self) -> Option<UserId> {
        match self {
            Self::User(id) => Some(id),
            _ => None,
        }
    }
}

impl Model {
    /// The users whom it names.
    pub fn people(&self) -> Vec<UserId> {
        self.steps.iter().filter_map(|step| step.user()).chain(self.fallback_id).collect()
    }

    /// The roles whose holders decide requests under this policy, or may declare an emergency.
    pub fn empowered(&self) -> Vec<RoleId> {
        let approvers = self.steps.iter().filter_map(|step| match step {
            Step::Role(role) => Some(*role),
            _ => None,
        });
        approvers.chain(self.emergency.as_ref().map(|emergency| emergency.eligible_role)).collect()
    }

    pub fn is_eligible(&self, role: RoleId) -> bool {
        self.emergency.as_ref().is_some_and(|emergency| emergency.eligible_role == role)
    }
}

pub async fn find(db: &Connection, tenant: TenantId, role: RoleId) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, role)).one(&db.orm()).await?)
}
