//! Events about people's places, requests, emergencies, delegations and reviews.

use serde::Serialize;
use utoipa::ToSchema;

use super::payloads;
use crate::{
    access::{Policy, RoleBook},
    domain::{
        Amount, Currency, DelegationId, GrantId, Limit, RequestId, ReviewId, RoleId, RuleId,
        Timestamp, UserId,
    },
    store::{
        request_policies::{self, Step},
        review_items::ItemDecision,
        reviews::OnSilence,
        users,
    },
};

payloads! {
    /// A user got another manager, or another unit to work in.
    struct UserPlaced { before: Place, after: Place }

    /// A user's leaving date was set, changed or removed.
    struct UserLeavingSet { leaves_at: Option<Timestamp> }

    /// A role became requestable.
    struct RequestPolicyCreated { after: PolicySnapshot }

    /// The rules for requesting a role were changed.
    struct RequestPolicyUpdated { before: PolicySnapshot, after: PolicySnapshot }

    /// A role is no longer requestable.
    struct RequestPolicyDeleted { before: PolicySnapshot }

    /// Access was asked for. The subject is who would get it.
    struct RequestCreated {
        request_id: RequestId,
        role: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        unit: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        limit: Option<Limit>,
        #[serde(skip_serializing_if = "Option::is_none")]
        starts_at: Option<Timestamp>,
        #[serde(skip_serializing_if = "Option::is_none")]
        expires_at: Option<Timestamp>,
        emergency: bool,
    } personal {
        reason: Option<String>,
    }

    /// One step of a request was approved.
    struct RequestApproved {
        request_id: RequestId,
        role: String,
        /// From 1.
        step: usize,
        /// It was the last step, so the access is granted.
        complete: bool,
    }

    /// A request was rejected.
    struct RequestRejected { request_id: RequestId, role: String }

    /// A request was withdrawn, or emergency access given up early.
    struct RequestCancelled { request_id: RequestId, role: String }

    /// An approver went through what emergency access was used for.
    struct EmergencySignedOff { request_id: RequestId, role: String, approved: bool }

    /// A check was allowed that only emergency access allows.
    struct AccessUsed {
        request_id: RequestId,
        grant_id: GrantId,
        permission: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        unit: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        amount: Option<Amount>,
        #[serde(skip_serializing_if = "Option::is_none")]
        currency: Option<Currency>,
    }

    /// The subject was made somebody's deputy.
    struct DelegationCreated {
        delegation_id: DelegationId,
        from_user_id: UserId,
        #[serde(skip_serializing_if = "Option::is_none")]
        starts_at: Option<Timestamp>,
        expires_at: Timestamp,
        #[serde(skip_serializing_if = "Option::is_none")]
        limit: Option<Limit>,
    }

    /// A delegation was ended early.
    struct DelegationEnded { delegation_id: DelegationId, from_user_id: UserId }

    /// Delegated access gives nothing from this time, since its owner will not hold it.
    struct DelegationPaused { delegation_id: DelegationId, from: Timestamp }

    /// Delegated access counts again.
    struct DelegationResumed { delegation_id: DelegationId }

    /// A review took its snapshot.
    struct ReviewOpened { due_at: Timestamp, on_silence: OnSilence, items: i64 }

    /// A reviewer kept or revoked one of the subject's grants.
    struct ReviewDecided {
        review_id: ReviewId,
        grant_id: GrantId,
        /// Of the role or permission.
        name: String,
        decision: ItemDecision,
    }

    /// A review ended.
    struct ReviewClosed { kept: i64, revoked: i64, not_reviewed: i64 }

    /// A review will not be repeated.
    struct ReviewRepeatStopped {}
}

/// Whom a user reports to, and where they work.
#[derive(Serialize, ToSchema)]
pub struct Place {
    manager_id: Option<UserId>,
    /// The unit's code.
    unit: Option<String>,
}

impl Place {
    pub fn of(policy: &Policy, user: &users::Model) -> Self {
        let unit = user.unit_id.and_then(|id| policy.units.get(id));
        Self { manager_id: user.manager_id, unit: unit.map(|unit| unit.code.clone()) }
    }
}

#[derive(Serialize, ToSchema)]
pub struct PolicySnapshot {
    /// Each like `manager`, `role controller`, or `user` and an id.
    steps: Vec<String>,
    fallback_user_id: Option<UserId>,
    max_seconds: Option<i64>,
    emergency_role: Option<String>,
    emergency_max_seconds: Option<u32>,
    emergency_overrides: Vec<String>,
    /// The role's admin permissions that an approver need not hold.
    admin_permissions: Vec<String>,
}

impl PolicySnapshot {
    pub fn new(book: &RoleBook, row: &request_policies::Model) -> Self {
        let role_name = |id: RoleId| book.role(id).map_or(id.to_string(), |role| role.name.clone());
        let rule_name = |&id: &RuleId| Some(book.rule(id)?.row.name.clone());
        let step = |step: &Step| match step {
            Step::Manager => "manager".into(),
            Step::User(id) => format!("user {id}"),
            Step::Role(id) => format!("role {}", role_name(*id)),
        };

        let emergency = row.emergency.as_deref();
        let overrides = emergency.into_iter().flat_map(|emergency| &emergency.overrides);
        Self {
            steps: row.steps.iter().map(step).collect(),
            fallback_user_id: row.fallback_id,
            max_seconds: row.max_seconds,
            emergency_role: emergency.map(|emergency| role_name(emergency.eligible_role)),
            emergency_max_seconds: emergency.map(|emergency| emergency.max_seconds),
            emergency_overrides: overrides.filter_map(rule_name).collect(),
            admin_permissions: row.rights.to_vec(),
        }
    }
}
