//! What an approver should know before deciding.

use serde::Serialize;
use utoipa::ToSchema;

use super::{approvers::Desk, has_grown, role_name, with_terms};
use crate::{
    access::{Account, Caller, Policy},
    domain::{Result, RoleId, Timestamp},
    kernel::{
        Reader,
        writer::{self, AccountEdit, Violation},
    },
    services::grants::view::Grant,
    store::{
        emergency_uses, grants,
        requests::{Model, RequestStatus},
    },
};

const MOST_USES: u64 = 1000;
const MOST_GRANTS: usize = 200;

#[derive(Serialize, ToSchema)]
pub struct RequestDetails {
    /// The person's live grants that give something, while the request is open.
    pub present_access: Vec<Grant>,
    /// The duty rules that the access would break.
    pub conflicts: Vec<Violation>,
    /// What the role allows.
    pub permissions: Vec<DescribedPermission>,
    /// Why it can no longer be approved.
    #[schema(required)]
    pub obstacle: Option<String>,
    /// The latest 1,000 checks that only this emergency allowed.
    pub uses: Vec<AccessUse>,
    pub use_count: u64,
}

#[derive(Serialize, ToSchema)]
pub struct DescribedPermission {
    pub name: String,
    #[schema(required)]
    pub description: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct AccessUse {
    pub at: Timestamp,
    pub permission: String,
    #[schema(required)]
    pub unit: Option<String>,
    #[schema(required)]
    pub amount: Option<String>,
    #[schema(required)]
    pub currency: Option<String>,
}

impl DescribedPermission {
    /// By name.
    pub fn of_role(policy: &Policy, role: RoleId) -> Vec<Self> {
        let rows = policy.book.given_by_role(role).map(|slot| policy.book.permission(slot));
        let mut all: Vec<Self> = rows
            .map(|row| Self { name: row.name.clone(), description: row.description.clone() })
            .collect();
        all.sort_by(|one, other| one.name.cmp(&other.name));
        all
    }
}

impl From<emergency_uses::Model> for AccessUse {
    fn from(row: emergency_uses::Model) -> Self {
        let emergency_uses::Model { used_at, permission, unit_code, amount, currency, .. } = row;
        Self { at: used_at, permission, unit: unit_code, amount, currency }
    }
}

pub async fn of(desk: &Desk<'_>, caller: &Caller, request: &Model) -> Result<RequestDetails> {
    let Reader { db, tenant, ref policy, now, .. } = *desk.reader;
    // Counted first, so that the count never covers a use that the list lacks.
    let use_count = emergency_uses::count(db, request).await?;
    let uses = emergency_uses::page(db, request, None, MOST_USES).await?;
    let mut details = RequestDetails {
        present_access: Vec::new(),
        conflicts: Vec::new(),
        permissions: DescribedPermission::of_role(policy, request.role_id),
        obstacle: None,
        uses: uses.into_iter().map(AccessUse::from).collect(),
        use_count,
    };
    if !request.is_open(now) {
        return Ok(details);
    }

    if request.status == RequestStatus::Pending {
        details.obstacle = obstacle(desk, request).await?;
    }
    let Some(mut account) = Account::load(db, tenant, request.user_id).await? else {
        return Ok(details);
    };
    let gives_something =
        |grant: &&grants::Model| grant.is_live(now) && policy.conferred(grant).next().is_some();
    let held: Vec<grants::Model> =
        account.grants.iter().filter(gives_something).take(MOST_GRANTS).cloned().collect();
    details.present_access = Grant::all(desk.reader, &held).await?;

    let taken = account.grants.extract_if(.., |grant| Some(grant.id) == request.grant_id).next();
    let asked = || {
        let plain = writer::of_role_by(
            caller,
            request.user_id,
            request.role_id,
            &role_name(policy, request),
        );
        with_terms(plain, policy, request)
    };
    let mut edit = AccountEdit::of(account);
    if let Some(grant) = taken.or_else(|| (!request.is_emergency).then(asked)) {
        edit.give(grant);
    }
    details.conflicts = edit.conflicts(policy, now);
    Ok(details)
}

/// What has changed since it was asked that stands in the way of granting it. The writer of access
/// judges the duty rules.
pub async fn obstacle(desk: &Desk<'_>, request: &Model) -> Result<Option<String>> {
    if let Some(cause) = outdated_terms(desk, request) {
        return Ok(Some(cause.into()));
    }

    let Reader { db, tenant, .. } = *desk.reader;
    for (decision, &step) in desk.decisions_on(request).iter().zip(request.steps.iter()) {
        let approver = Account::load(db, tenant, decision.decided_by).await?;
        let still_may = |account: &Account| {
            desk.could_decide(request, account, &[step])
                && desk.holds_gained_rights(request, account)
        };
        if !approver.as_ref().is_some_and(still_may) {
            return Ok(Some(
                "Someone who approved an earlier step no longer may, so it must be asked for again"
                    .into(),
            ));
        }
    }
    Ok(None)
}

fn outdated_terms(desk: &Desk<'_>, request: &Model) -> Option<&'static str> {
    let Reader { policy, now, .. } = desk.reader;
    let rules = desk.policy_of(request).filter(|_| policy.book.role(request.role_id).is_some());
    let Some(rules) = rules else { return Some("This role can no longer be asked for") };

    let start = request.starts_at.map_or(*now, |start| start.max(*now));
    let is_too_long =
        |seconds: i64| request.expires_at.is_none_or(|end| end > start.plus_seconds(seconds));
    if rules.steps != request.steps || rules.max_seconds.is_some_and(is_too_long) {
        Some("The rules for this role have changed, so it must be asked for again")
    } else if request
        .approved_permissions
        .as_deref()
        .is_some_and(|seen| has_grown(policy, request.role_id, seen))
    {
        Some("The role has grown since an earlier step was approved, so it must be asked for again")
    } else if request.unit_id.is_some_and(|unit| policy.units.get(unit).is_none()) {
        Some("The unit no longer exists")
    } else if !desk.people.is_active_person(request.user_id, *now) {
        Some("The person is suspended or has left")
    } else {
        None
    }
}
