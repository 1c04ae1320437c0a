//! A role that a request policy names gives power beyond its permissions: its holders approve
//! requests, or take emergency access. So granting it needs more than holding those permissions.

use super::{AccountEdit, Authority, grant_rows};
use crate::{
    access::{Caller, Entitlement, Policy, hierarchy},
    domain::{Code, Result, RoleId, UserId},
    kernel::Change,
    store::{self, grants, request_policies},
};

pub async fn check(
    change: &Change<'_>,
    authority: Authority<'_>,
    policy: &Policy,
    edits: &[AccountEdit],
) -> Result<()> {
    let Authority::Admin(admin) = authority else { return Ok(()) };
    let mut given = Vec::new();
    for edit in edits {
        given.extend(
            edit.given.iter().filter(|grant| !edit.is_default(grant) && !grant.is_borrowed()),
        );
    }
    if given.is_empty() || hierarchy::may_act_as_anyone(admin, &change.tenant).is_ok() {
        return Ok(());
    }

    let request_policies = store::all_of(&change.tx, change.tenant.id).await?;
    for grant in given {
        if let Some(role) = grant.role_id
            && !holds_as_much(admin, policy, grant)
        {
            may_empower(admin, policy, &request_policies, role)?;
        }
    }
    Ok(())
}

/// Whether the admin may give others the power that these policies give the holders of `role`.
pub fn may_empower(
    admin: &Caller,
    policy: &Policy,
    request_policies: &[request_policies::Model],
    role: RoleId,
) -> Result<()> {
    for opened in request_policies.iter().filter(|row| row.empowers(role)) {
        if let Some(opened) = policy.book.role(opened.role_id)
            && may_grant_anywhere(admin, policy, opened.id).is_err()
        {
            return Err(Code::Forbidden.saying(format!(
                "Holders of this role can give access to {}, which you may not grant",
                opened.name
            )));
        }
    }
    Ok(())
}

/// Whether the admin could grant the role for the whole tenant, for good and without limit.
pub fn may_grant_anywhere(admin: &Caller, policy: &Policy, role: RoleId) -> Result<()> {
    let unconditional = grant_rows::of_role_by(admin, UserId::generate(), role, "");
    hierarchy::may_grant(admin, policy, &unconditional)
}

/// Whether the admin holds that very role, in the grant's unit, for its dates and its limit.
fn holds_as_much(admin: &Caller, policy: &Policy, grant: &grants::Model) -> bool {
    let session = admin.local_session().filter(|session| session.credential.is_unrestricted());
    let wanted = Entitlement::of_terms(grant);
    session.into_iter().flat_map(|session| &session.account.grants).any(|own| {
        own.role_id == grant.role_id
            && !own.is_borrowed()
            && policy.units.covers(own.unit_id, grant.unit_id)
            && wanted.is_within_dates_of(own, admin.now)
            && wanted.is_within_limit(own.amount_limit.as_deref().copied())
    })
}
