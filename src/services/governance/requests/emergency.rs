//! Who may take a role in an emergency, and on which terms.

use super::gained_rights;
use crate::{
    access::{Account, Policy},
    domain::{Code, Error, Result, Timestamp, UserId},
    kernel::Change,
    store::{
        Packed, grants, request_policies,
        requests::{Model, RequestStatus},
    },
};

pub fn check_asker(
    change: &Change<'_>,
    policy: &Policy,
    rules: &request_policies::Model,
    account: &Account,
    asker: UserId,
) -> Result<()> {
    if account.user.id != asker {
        return Err(Error::invalid("user_id", "Emergency access is only for oneself"));
    }
    let blocks_self_grants = change.tenant.settings().blocks_self_grants();
    match why_refused(policy, rules, account, blocks_self_grants, change.now) {
        Some(cause) => Err(Code::Forbidden.saying(cause)),
        None => Ok(()),
    }
}

/// `None` if they may take the role in some unit.
pub fn why_refused(
    policy: &Policy,
    rules: &request_policies::Model,
    account: &Account,
    blocks_self_grants: bool,
    now: Timestamp,
) -> Option<&'static str> {
    if rules.emergency.is_none() {
        Some("This role cannot be taken in an emergency")
    } else if eligible_grants(rules, account, now).next().is_none() {
        Some("You are not among those who may take this role in an emergency")
    } else if gained_rights(policy, rules).iter().next().is_some() {
        Some("This role has gained permissions, so an admin must save its request policy again")
    } else if blocks_self_grants && rules.written_by == account.user.id.to_string() {
        Some("You wrote this request policy, and nobody here may widen their own access")
    } else {
        None
    }
}

/// Turns a request and its grant into an emergency, if the asker is eligible in its unit.
pub fn take(
    change: &Change<'_>,
    policy: &Policy,
    rules: &request_policies::Model,
    account: &Account,
    request: &mut Model,
    grant: &mut grants::Model,
) -> Result<()> {
    let mut eligible = eligible_grants(rules, account, change.now);
    if !eligible.any(|own| policy.units.covers(own.unit_id, request.unit_id)) {
        return Err(Code::Forbidden.saying(
            "You may take this role in an emergency only where you hold the role that allows it",
        ));
    }

    let overrides = rules.emergency.iter().flat_map(|emergency| &emergency.overrides);
    grant.emergency_overrides = Some(Packed(overrides.copied().collect()));
    request.status = RequestStatus::AwaitingReview;
    request.grant_id = Some(grant.id);
    request.lapses_at = None;
    Ok(())
}

fn eligible_grants<'a>(
    rules: &request_policies::Model,
    account: &'a Account,
    now: Timestamp,
) -> impl Iterator<Item = &'a grants::Model> + use<'a> {
    let role = rules.emergency.as_ref().map(|emergency| emergency.eligible_role);
    let own =
        account.grants.iter().filter(move |grant| grant.is_in_force(now) && !grant.is_borrowed());
    own.filter(move |grant| role.is_some() && grant.role_id == role)
}
