//! Prevents privilege escalation: a caller may not change a user who outranks them, nor give access
//! that they do not hold themselves.

use super::{
    Account, BuiltInRole, Caller, Entitlement, Policy, Shortfall, Slot, Tenant, UserAccess,
};
use crate::{
    domain::{Code, Error, Result, Right, Rights, Timestamp},
    store::grants,
};

/// Follows from rights and not from role names, so a home-made admin role ranks like ours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    User,
    /// Holds some `iam.*`.
    Manager,
    /// Holds all `iam.*`.
    TenantAdmin,
    /// Holds some `platform.*`.
    PlatformStaff,
    SuperAdmin,
}

impl Rank {
    fn of(rights: Rights) -> Self {
        if rights == Rights::all() {
            Self::SuperAdmin
        } else if rights.iter().any(Right::is_platform) {
            Self::PlatformStaff
        } else if rights == Rights::in_a_tenant() {
            Self::TenantAdmin
        } else if rights == Rights::default() {
            Self::User
        } else {
            Self::Manager
        }
    }

    pub fn of_account(policy: &Policy, account: &Account, now: Timestamp) -> Self {
        Self::of(rights_from(policy, &account.grants, now))
    }
}

/// Grants that start later count: whoever takes over the account now has them then.
fn rights_from(policy: &Policy, grants: &[grants::Model], now: Timestamp) -> Rights {
    let live = grants.iter().filter(|grant| grant.is_live(now));
    live.flat_map(|grant| policy.conferred(grant)).filter_map(Slot::right).collect()
}

/// A token ranks by what its abilities allow, not by what its owner holds.
fn rights_of_caller(caller: &Caller) -> Rights {
    Right::ALL.iter().copied().filter(|&right| caller.holds_somewhere(right)).collect()
}

/// The caller must hold every right that the target holds, and have a higher rank. Tenant admins
/// and super-admins may also change their equals.
pub fn may_change(caller: &Caller, policy: &Policy, target: &Account) -> Result<()> {
    may_change_holder(caller, policy, &target.grants)
}

/// `may_change` for the user who has these grants.
pub fn may_change_holder(caller: &Caller, policy: &Policy, grants: &[grants::Model]) -> Result<()> {
    let own_rights = rights_of_caller(caller);
    let their_rights = rights_from(policy, grants, caller.now);
    let own = Rank::of(own_rights);
    let theirs = Rank::of(their_rights);

    let may_change_equals = matches!(own, Rank::TenantAdmin | Rank::SuperAdmin);
    let outranks = own > theirs || (own == theirs && may_change_equals);
    if !outranks || their_rights.beyond(own_rights).is_some() {
        return Err(Code::Forbidden.saying(
            "This user has admin permissions, so only someone of a higher rank may change them",
        ));
    }
    Ok(())
}

/// The caller must hold all of these rights for the whole tenant.
pub fn may_hand_out(caller: &Caller, rights: Rights) -> Result<()> {
    match rights.beyond(caller.rights()) {
        Some(right) => Err(not_yours(right.name(), "")),
        None => Ok(()),
    }
}

/// For settings with which the caller could take over any account, like a provider or the page
/// that reset links open. They must hold every right that the tenant has.
pub fn may_act_as_anyone(caller: &Caller, tenant: &Tenant) -> Result<()> {
    may_hand_out(caller, if tenant.is_platform() { Rights::all() } else { Rights::in_a_tenant() })
}

/// Whether the caller may make this grant.
pub fn may_grant(caller: &Caller, policy: &Policy, grant: &grants::Model) -> Result<()> {
    may_end(caller, policy, grant)?;
    for slot in policy.conferred(grant) {
        must_not_outlast(caller, &Entitlement::new(policy, grant, slot))?;
    }
    Ok(())
}

/// Whether the caller may end this grant.
pub fn may_end(caller: &Caller, policy: &Policy, grant: &grants::Model) -> Result<()> {
    if has_full_authority(caller) {
        return may_hand_out(caller, policy.book.given_by(grant).filter_map(Slot::right).collect());
    }

    let delegation = Slot::of_right(Right::DelegateAccess);
    for slot in std::iter::once(delegation).chain(policy.book.given_by(grant)) {
        require_own(caller, &Entitlement::new(policy, grant, slot))?;
    }
    Ok(())
}

/// Whether the caller may get hold of a credential of this account: they must be able to grant
/// all that the account holds, apart from the role `user`, which everybody gets.
pub fn may_open(caller: &Caller, policy: &Policy, account: &Account) -> Result<()> {
    let is_default = |grant: &grants::Model| {
        !account.user.is_service && grant.role_id == Some(BuiltInRole::User.id())
    };
    for grant in &account.grants {
        if grant.is_live(caller.now) && !is_default(grant) {
            may_grant(caller, policy, grant)?;
        }
    }
    Ok(())
}

/// Whether the caller may give or end this by editing a role, a permission or a unit.
pub fn may_give_or_take(caller: &Caller, entitlement: &Entitlement<'_>) -> Result<()> {
    let needed = Right::named(entitlement.permission).unwrap_or(Right::ManageGrants);
    if caller.holds(needed) {
        return Ok(());
    }
    require_own(caller, entitlement)
}

/// Refuses a right that would last longer than the caller's own, or a stand-in could make theirs
/// permanent. Whoever can take over any account is exempt, since no date would hold them.
pub fn must_not_outlast(caller: &Caller, given: &Entitlement<'_>) -> Result<()> {
    let Some(session) = caller.session() else { return Ok(()) };
    if Right::named(given.permission).is_none() || may_act_as_anyone(caller, &caller.tenant).is_ok()
    {
        return Ok(());
    }

    let own = UserAccess { policy: &session.policy, grants: &session.account.grants };
    if own.covers(given, caller.now) {
        return Ok(());
    }
    let permission = given.permission;
    let message = format!("You cannot give {permission} for longer than you hold it yourself");
    Err(Code::Forbidden.saying(message))
}

/// Whether the caller may give a permission to whoever holds a role, wherever they hold it.
pub fn may_widen(caller: &Caller, permission: &str) -> Result<()> {
    let everywhere = Entitlement {
        permission,
        unit: None,
        starts_at: None,
        expires_at: None,
        limit: None,
        is_monetary: true,
    };
    may_give_or_take(caller, &everywhere)
}

/// Whether the caller may grant any business access, whatever they hold themselves.
pub fn has_full_authority(caller: &Caller) -> bool {
    caller.holds(Right::ManageGrants) && caller.holds(Right::DelegateAccess)
}

/// Refuses unless one of the caller's own grants, and their credential, cover the entitlement.
fn require_own(caller: &Caller, entitlement: &Entitlement<'_>) -> Result<()> {
    let permission = entitlement.permission;
    let session = caller.local_session().filter(|session| session.credential.allows(permission));
    let Some(session) = session else { return Err(not_yours(permission, "")) };

    let own = UserAccess { policy: &session.policy, grants: &session.account.grants };
    let shortfall = own.shortfall_among(|grant| !grant.is_borrowed(), entitlement, caller.now);
    if shortfall.is_some() && own.covers(entitlement, caller.now) {
        let message = format!(
            "You hold {permission} only as a deputy or for an emergency, so you cannot pass it on"
        );
        return Err(Code::Forbidden.saying(message));
    }

    let condition = match (shortfall, entitlement.unit) {
        (None, _) => return Ok(()),
        (Some(Shortfall::Permission), _) => String::new(),
        (Some(Shortfall::Unit), Some(unit)) => format!(" in the unit {unit}"),
        (Some(Shortfall::Unit), None) => " in every unit".into(),
        (Some(Shortfall::Dates), _) => " for all of the time in question".into(),
        (Some(Shortfall::Limit), _) => " with as high a limit in the same currency".into(),
    };
    Err(not_yours(permission, &condition))
}

fn not_yours(permission: &str, condition: &str) -> Error {
    Code::Forbidden.saying(format!("This involves {permission}, which you do not hold{condition}"))
}
