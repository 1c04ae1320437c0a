//! A tenant keeps one administrator who can sign in and whose role never runs out.

use crate::{
    access::{Account, BuiltInRole},
    domain::{Code, Result},
    kernel::Change,
    store::{grants, users},
};

/// Refuses if the account losing `lost` would leave the tenant without one.
pub async fn require_another(
    change: &Change<'_>,
    account: &Account,
    lost: &[grants::Model],
) -> Result<()> {
    let user = &account.user;
    let role: BuiltInRole = change.tenant.admin_role();
    let counts =
        |grant: &grants::Model| grant.role_id == Some(role.id()) && !grant.has_conditions();
    let keeps_one = account.grants.iter().any(|grant| counts(grant) && !lost.contains(grant));
    let is_one = user.is_active() && user.invited_at.is_none() && !user.is_service;
    if !is_one || keeps_one || !lost.iter().any(counts) {
        return Ok(());
    }
    if users::has_other_holder(&change.tx, user, role.id()).await? {
        Ok(())
    } else {
        Err(Code::LastAdmin.into())
    }
}
