//! A role that a request policy names gives power beyond its permissions: its holders approve
//! requests, or take emergency access. So granting it needs more than holding those permissions.

use std::collections::{BTreeSet, HashSet};

use super::{AccountEdit, Authority, Draft, grant_rows, impact};
use crate::{
    access::{Caller, Entitlement, Policy, hierarchy},
    domain::{Code, Result, RoleId, UnitId, UserId},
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
    let mut given: Vec<&grants::Model> = Vec::new();
    for edit in edits {
        given.extend(
            edit.given.iter().filter(|grant| !edit.is_default(grant) && !grant.is_borrowed()),
        );
    }
    let is_guarded_self_grant = |grant: &grants::Model| {
        admin.is(grant.user_id) && change.tenant.settings().blocks_self_grants()
    };
    if hierarchy::may_act_as_anyone(admin, &change.tenant).is_ok() {
        given.retain(|&grant| is_guarded_self_grant(grant));
    }
    if given.is_empty() {
        return Ok(());
    }

    let request_policies: Vec<request_policies::Model> =
        store::all_of(&change.tx, change.tenant.id).await?;
    for grant in given {
        if let Some(role) = grant.role_id
            && !holds_as_much(admin, policy, grant)
        {
            may_empower(admin, policy, &request_policies, role)?;
            if is_guarded_self_grant(grant)
                && request_policies.iter().any(|row| row.is_eligible(role))
            {
                return Err(Code::Forbidden.saying(
                    "Holders of this role can take emergency access. Nobody here may widen their own \
                     access, so ask another admin",
                ));
            }
        }
    }
    Ok(())
}

/// Moving a unit below a grant of such a role gives its holder that power there too.
pub async fn check_moved_units(draft: &Draft<'_>) -> Result<()> {
    let Change { tx, tenant, now, .. } = &draft.change;
    let policy = &draft.built.policy;
    let moved = impact::relocated_units(draft, tx).await?;
    if moved.is_empty() {
        return Ok(());
    }
    let above: HashSet<UnitId> =
        moved.iter().flat_map(|&unit| policy.units.lineage(unit).skip(1)).collect();

    let request_policies: Vec<request_policies::Model> = store::all_of(tx, tenant.id).await?;
    let empowered: BTreeSet<RoleId> =
        request_policies.iter().flat_map(|row| row.empowered()).collect();
    for role in empowered {
        let Err(refusal) = may_empower(&draft.author, policy, &request_policies, role) else {
            continue;
        };
        let of_role =
            grants::Filter { role: Some(role), is_live: Some(true), ..grants::Filter::default() };
        let mut holders = grants::ByUser::matching(tenant.id, &of_role, *now);
        while let Some(held) = holders.next(tx).await? {
            if let Some(grant) =
                held.iter().find(|grant| grant.unit_id.is_some_and(|unit| above.contains(&unit)))
            {
                let name = policy.source_name(grant);
                return Err(refusal.saying(format!(
                    "This would let holders of {name} give access in more units, which you may not grant"
                )));
            }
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
    for opened in request_policies.iter().filter(|row| row.empowered().contains(&role)) {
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
