//! Where the tenant blocks self-grants, nobody widens their own business access.

use super::{Draft, impact};
use crate::{
    access::{Account, Caller, Difference, Entitlement, Policy, UserAccess},
    domain::{Code, Error, Result, Right, Timestamp},
    store::{grants, users},
};

/// A grant that narrows or repeats what they hold passes.
pub fn check_grant(
    admin: &Caller,
    policy: &Policy,
    account: &Account,
    grant: &grants::Model,
) -> Result<()> {
    if !applies(admin, &account.user) {
        return Ok(());
    }

    // A copy of one of these would shed the strings that are attached to it.
    let counts = |held: &grants::Model| !held.is_borrowed() && held.review_due_at.is_none();
    let own = UserAccess { policy, grants: &account.grants };
    for slot in policy.conferred(grant).filter(|slot| slot.right().is_none()) {
        let wanted = Entitlement::new(policy, grant, slot);
        if own.shortfall_among(counts, &wanted, admin.now).is_some() {
            return Err(refusal(wanted.permission));
        }
    }
    Ok(())
}

/// Staying longer is holding everything for longer.
pub fn check_leaving_date(
    admin: &Caller,
    user: &users::Model,
    new: Option<Timestamp>,
) -> Result<()> {
    let is_later = user.leaves_at.is_some_and(|old| new.is_none_or(|new| new > old));
    if is_later && applies(admin, user) {
        return Err(Code::Forbidden.saying("Another admin must put off your leaving date"));
    }
    Ok(())
}

/// Editing a role, a permission or a unit can widen the author's own grants.
pub async fn check_draft(draft: &Draft<'_>) -> Result<()> {
    let session = draft.author.local_session();
    let Some(session) = session.filter(|_| draft.change.tenant.settings().blocks_self_grants())
    else {
        return Ok(());
    };

    let grants = &session.account.grants;
    let before = UserAccess { policy: &draft.before.policy, grants };
    let after = UserAccess { policy: &draft.built.policy, grants };
    let relocated = impact::relocated_units(draft, &draft.change.tx).await?;
    let gains = Difference::between(before, after, &relocated, draft.change.now).gains;
    match gains.iter().find(|gain| Right::named(gain.permission).is_none()) {
        Some(gain) => Err(refusal(gain.permission)),
        None => Ok(()),
    }
}

fn applies(admin: &Caller, user: &users::Model) -> bool {
    admin.tenant.settings().blocks_self_grants() && admin.is(user.id)
}

fn refusal(permission: &str) -> Error {
    Code::Forbidden.saying(format!(
        "This would give you more of {permission}. Nobody here may widen their own access, so ask \
         another admin"
    ))
}
