//! A request policy as the API and policy files spell it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    access::RoleBook,
    domain::{RoleId, UserId, settings::TEN_YEARS, text},
    services::users::people::People,
    store::{
        request_policies::{Model, Step},
        users::Person,
    },
};

/// An unknown field is refused, since a misspelt one would loosen the policy.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "steps": [{"approver": "manager"}, {"approver": "role", "role": "controller"}],
    "max_seconds": 31_536_000
}))]
pub struct NewRequestPolicy {
    /// Each is decided by another person, in this order.
    #[validate(length(min = 1, max = 5))]
    pub steps: Vec<NewStep>,
    /// Decides a step that has nobody else. Without one, an admin does.
    pub fallback_user_id: Option<UserId>,
    /// The longest that the access may last.
    #[validate(range(min = 1, max = TEN_YEARS))]
    pub max_seconds: Option<u32>,
    #[validate(nested)]
    pub emergency: Option<EmergencyPolicy>,
}

#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewStep {
    pub approver: Approver,
    /// With `user`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_id: Option<UserId>,
    /// With `role`: those decide who hold it in the unit asked for, with a limit that is as high.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub role: Option<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Approver {
    Manager,
    User,
    Role,
}

/// Holders of `eligible_role` may take the role at once, and are reviewed afterwards.
#[derive(Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EmergencyPolicy {
    pub eligible_role: String,
    #[validate(range(min = 1, max = TEN_YEARS))]
    pub max_seconds: u32,
    /// The duty rules that it may break.
    #[serde(default)]
    #[validate(custom(function = text::references), length(max = 200))]
    pub overrides: Vec<String>,
}

/// An entry of a policy file.
#[derive(Serialize, Deserialize)]
pub struct ListedPolicy {
    pub role: String,
    pub fallback_user_id: Option<UserId>,
    pub max_seconds: Option<u32>,
    pub steps: Vec<NewStep>,
    pub emergency: Option<EmergencyPolicy>,
}

#[derive(Serialize, ToSchema)]
pub struct RequestPolicy {
    pub role: String,
    pub steps: Vec<PolicyStep>,
    #[schema(required)]
    pub fallback_user_id: Option<UserId>,
    #[schema(required)]
    pub fallback: Option<Person>,
    #[schema(required)]
    pub max_seconds: Option<u32>,
    #[schema(required)]
    pub emergency: Option<EmergencyPolicy>,
}

#[derive(Serialize, ToSchema)]
pub struct PolicyStep {
    pub approver: Approver,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub user_id: Option<UserId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub user: Option<Person>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub role: Option<String>,
}

impl NewStep {
    pub fn describing(book: &RoleBook, step: Step) -> Self {
        let blank = Self { approver: Approver::Manager, user_id: None, role: None };
        match step {
            Step::Manager => blank,
            Step::User(id) => Self { approver: Approver::User, user_id: Some(id), ..blank },
            Step::Role(id) => {
                Self { approver: Approver::Role, role: Some(name_of(book, id)), ..blank }
            }
        }
    }
}

impl ListedPolicy {
    /// `None` if its role is gone.
    pub fn describing(book: &RoleBook, row: &Model) -> Option<Self> {
        let emergency = row.emergency.as_deref().map(|emergency| {
            let rules = emergency.overrides.iter().filter_map(|&id| book.rule(id));
            EmergencyPolicy {
                eligible_role: name_of(book, emergency.eligible_role),
                max_seconds: emergency.max_seconds,
                overrides: rules.map(|rule| rule.row.name.clone()).collect(),
            }
        });
        Some(Self {
            role: book.role(row.role_id)?.name.clone(),
            fallback_user_id: row.fallback_id,
            max_seconds: row.max_seconds.and_then(|seconds| seconds.try_into().ok()),
            steps: row.steps.iter().map(|&step| NewStep::describing(book, step)).collect(),
            emergency,
        })
    }
}

impl From<ListedPolicy> for NewRequestPolicy {
    fn from(listed: ListedPolicy) -> Self {
        let ListedPolicy { steps, fallback_user_id, max_seconds, emergency, .. } = listed;
        Self { steps, fallback_user_id, max_seconds, emergency }
    }
}

impl RequestPolicy {
    pub fn new(listed: ListedPolicy, people: &People) -> Self {
        let ListedPolicy { role, steps, fallback_user_id, max_seconds, emergency } = listed;
        let named = |NewStep { approver, user_id, role }| PolicyStep {
            approver,
            user_id,
            user: user_id.and_then(|id| people.person(id)),
            role,
        };
        Self {
            role,
            steps: steps.into_iter().map(named).collect(),
            fallback_user_id,
            fallback: fallback_user_id.and_then(|id| people.person(id)),
            max_seconds,
            emergency,
        }
    }
}

/// The id stands for a role that is gone.
fn name_of(book: &RoleBook, role: RoleId) -> String {
    book.role(role).map_or(role.to_string(), |role| role.name.clone())
}
