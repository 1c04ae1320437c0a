//! A grant as the API shows it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    access::Policy,
    domain::{GrantId, Limit, RuleId, Timestamp, UserId, text},
    store::{grants, users::Person},
};

#[derive(Serialize, ToSchema)]
pub struct Grant {
    pub id: GrantId,
    pub user_id: UserId,
    /// Null once the person is erased.
    #[schema(required)]
    pub user: Option<Person>,
    #[schema(required, example = "approver")]
    pub role: Option<String>,
    #[schema(required)]
    pub permission: Option<String>,
    /// The unit's code; null for the whole tenant.
    #[schema(required, example = "HAM")]
    pub unit: Option<String>,
    #[schema(required)]
    pub starts_at: Option<Timestamp>,
    #[schema(required)]
    pub expires_at: Option<Timestamp>,
    #[schema(required)]
    pub limit: Option<Limit>,
    #[schema(required)]
    pub reason: Option<String>,
    #[schema(required)]
    pub exception: Option<DutyException>,
    /// The id of the user or operator who made it.
    pub granted_by: String,
    pub created_at: Timestamp,
    #[schema(required)]
    pub ended_at: Option<Timestamp>,
    pub status: GrantStatus,
}

/// Lets a grant break one duty rule until it expires.
#[derive(Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct DutyException {
    /// The rule's name or id.
    #[validate(custom(function = text::name))]
    pub rule: String,
    #[validate(custom(function = text::filled), custom(function = text::note))]
    pub reason: String,
}

#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum GrantStatus {
    Scheduled,
    Active,
    Expired,
    Ended,
}

impl GrantStatus {
    fn of(row: &grants::Model, now: Timestamp) -> Self {
        if row.ended_at.is_some() {
            Self::Ended
        } else if row.is_in_force(now) {
            Self::Active
        } else if row.is_live(now) {
            Self::Scheduled
        } else {
            Self::Expired
        }
    }
}

impl Grant {
    /// Shows current names. A deleted role or permission keeps the name stored in the grant.
    pub fn new(policy: &Policy, row: &grants::Model, user: Option<Person>, now: Timestamp) -> Self {
        let book = &policy.book;
        let or_recorded = |name: Option<&str>| name.unwrap_or(&row.name).to_owned();
        let role_name = |id| or_recorded(book.role(id).map(|role| role.name.as_str()));
        let permission_name = |id| or_recorded(book.slot_of(id).map(|slot| book.name(slot)));
        let rule_name = |id: RuleId| {
            let rule = book.rules.iter().find(|rule| rule.row.id == id);
            rule.map_or_else(|| id.to_string(), |rule| rule.row.name.clone())
        };

        Self {
            id: row.id,
            user_id: row.user_id,
            user,
            role: row.role_id.map(role_name),
            permission: row.permission_id.map(permission_name),
            unit: policy.unit_code(row),
            starts_at: row.starts_at,
            expires_at: row.expires_at,
            limit: row.amount_limit.as_deref().copied(),
            reason: row.reason.clone(),
            exception: row.exception_rule_id.map(|id| DutyException {
                rule: rule_name(id),
                reason: row.exception_reason.clone().unwrap_or_default(),
            }),
            granted_by: row.granted_by.clone(),
            created_at: row.created_at,
            ended_at: row.ended_at,
            status: GrantStatus::of(row, now),
        }
    }
}
