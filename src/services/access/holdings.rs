//! Lists a user's effective access: all their permissions, or the units and limits of one.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::subject::{Subject, policy_for};
use crate::{
    access::{Asked, Caller, Policy, Reason, Slot},
    domain::{Amount, Currency, Limit, Result, Timestamp, UserId, text},
    kernel::Node,
    store::grants,
};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ScopeQuestion {
    #[validate(custom(function = text::filled))]
    #[param(example = "invoices.approve")]
    pub permission: String,
    /// Asks about another user, which needs `iam.access.check`.
    pub user_id: Option<UserId>,
}

#[derive(Default, Serialize, ToSchema)]
pub struct Scopes {
    /// Some grant covers the whole tenant.
    pub tenant_wide: bool,
    /// The codes of the units that grants on a unit cover, descendants included.
    pub units: Vec<String>,
    /// Empty if no amount is limited. Otherwise one entry a grant: a row must fit one of them.
    pub limits: Vec<ScopeLimit>,
}

#[derive(Serialize, ToSchema)]
pub struct ScopeLimit {
    /// The grant's unit; null for the whole tenant.
    #[schema(required)]
    pub unit: Option<String>,
    /// That unit and all below it.
    pub units: Vec<String>,
    /// Null for any amount.
    #[schema(required)]
    pub amount: Option<Amount>,
    #[schema(required)]
    pub currency: Option<Currency>,
}

#[derive(Serialize, ToSchema)]
pub struct Holdings {
    pub permissions: Vec<Holding>,
}

#[derive(Serialize, ToSchema)]
pub struct Holding {
    #[schema(example = "invoices.approve")]
    pub name: String,
    #[schema(required)]
    pub description: Option<String>,
    /// Any one of these is enough.
    pub conditions: Vec<HeldWhere>,
}

#[derive(Default, Serialize, ToSchema)]
pub struct HeldWhere {
    #[schema(required)]
    pub role: Option<String>,
    /// A unit's code; null for the whole tenant.
    #[schema(required)]
    pub unit: Option<String>,
    #[schema(required)]
    pub limit: Option<Limit>,
    #[schema(required)]
    pub expires_at: Option<Timestamp>,
}

impl ScopeLimit {
    fn new(policy: &Policy, grant: &grants::Model, slot: Slot) -> Self {
        let covered = grant.unit_id.map(|unit| policy.units.subtree(unit)).unwrap_or_default();
        let limit = policy.limit_on(grant, slot);
        Self {
            unit: policy.unit_code(grant),
            units: covered.iter().map(|unit| unit.code.clone()).collect(),
            amount: limit.map(|limit| limit.amount),
            currency: limit.map(|limit| limit.currency),
        }
    }
}

pub async fn scopes(node: &Node, caller: &Caller, input: ScopeQuestion) -> Result<Scopes> {
    let subject = Subject::require(node, caller, input.user_id).await?;
    let policy = policy_for(node, caller).await?;
    let Some(slot) = policy.book.slot_as_typed(&input.permission) else {
        return Ok(Scopes::default());
    };

    let mut tenant_wide = subject.decide(&policy, &Asked::plainly(slot), &[], caller.now).allowed;
    let mut codes = BTreeSet::new();
    let mut limits = Vec::new();
    for grant in subject.grants() {
        if !is_usable(&subject, &policy, grant, slot, caller.now) {
            continue;
        }
        let limit = ScopeLimit::new(&policy, grant, slot);
        tenant_wide |= grant.unit_id.is_none();
        codes.extend(limit.units.iter().cloned());
        limits.push(limit);
    }

    if limits.iter().all(|limit| limit.amount.is_none()) {
        limits.clear();
    }
    Ok(Scopes { tenant_wide, units: Vec::from_iter(codes), limits })
}

/// What the caller holds now, by name.
pub async fn own(node: &Node, caller: &Caller) -> Result<Holdings> {
    let subject = Subject::require(node, caller, None).await?;
    let policy = policy_for(node, caller).await?;

    let mut held: BTreeMap<Slot, Vec<HeldWhere>> = BTreeMap::new();
    for grant in subject.grants() {
        for slot in policy.conferred(grant) {
            if !is_usable(&subject, &policy, grant, slot, caller.now) {
                continue;
            }
            held.entry(slot).or_default().push(HeldWhere {
                role: policy.role_name(grant),
                unit: policy.unit_code(grant),
                limit: policy.limit_on(grant, slot),
                expires_at: grant.expires_at,
            });
        }
    }
    if let Subject::Outsider(_) = subject {
        let slots = caller.rights().iter().filter_map(|right| policy.book.slot(right.name()));
        held.extend(slots.map(|slot| (slot, vec![HeldWhere::default()])));
    }

    let holding = |(slot, conditions)| {
        let permission = policy.book.permission(slot);
        Holding {
            name: permission.name.clone(),
            description: permission.description.clone(),
            conditions,
        }
    };
    let mut permissions: Vec<Holding> = held.into_iter().map(holding).collect();
    permissions.sort_by(|one, other| one.name.cmp(&other.name));
    Ok(Holdings { permissions })
}

/// Whether the subject would be allowed, by this grant, in its own unit and up to its own limit.
fn is_usable(
    subject: &Subject<'_>,
    policy: &Policy,
    grant: &grants::Model,
    slot: Slot,
    now: Timestamp,
) -> bool {
    let limit = policy.limit_on(grant, slot);
    let asked = Asked {
        slot,
        unit: grant.unit_id,
        amount: limit.map(|limit| limit.amount),
        currency: limit.map(|limit| limit.currency),
    };
    policy.judge(grant, &asked, now) == Reason::Granted
        && subject.decide(policy, &asked, &[], now).allowed
}
