//! What no draft may do, whichever edits led to it.

use super::draft::Draft;
use crate::{
    access::{RoleBook, hierarchy},
    domain::{Code, Error, Result, Right, RoleId, TenantId, UnitId},
    kernel::{
        Change,
        writer::version::{RowChange, changed},
    },
    store::grants,
};

const MOST_LEVELS: usize = 16;

pub async fn check(draft: &Draft<'_>) -> Result<()> {
    let (before, after) = (&draft.before, &draft.built);
    for (old, new) in [(&before.vendor, &after.vendor), (&before.policy.book, &after.policy.book)] {
        check_inheritance(old, new)?;
    }
    let edits = [
        (TenantId::SHARED, changed(&before.rows.shared.roles, &after.rows.shared.roles)),
        (draft.change.tenant.id, changed(&before.rows.own.roles, &after.rows.own.roles)),
    ];
    for (owner, roles) in edits {
        for RowChange { id, .. } in roles {
            let rights = [before, after].map(|version| version.book_of(owner).rights_of_role(id));
            hierarchy::may_hand_out(&draft.author, rights[0] | rights[1])?;
        }
    }
    if draft.owner != TenantId::SHARED && !draft.author.holds(Right::ManageGrants) {
        check_widening(draft)?;
    }
    check_deleted_units(draft).await
}

/// A shared role may have made a tenant's chain too long; that blocks only making it longer.
fn check_inheritance(before: &RoleBook, after: &RoleBook) -> Result<()> {
    let levels = after.levels()?;
    if levels > MOST_LEVELS && levels > before.levels()? {
        let message = format!("Roles may inherit through at most {MOST_LEVELS} levels");
        return Err(Error::invalid("inherits", message));
    }
    Ok(())
}

/// Adding to a role that people hold, or lifting limits, hands out business access.
fn check_widening(draft: &Draft<'_>) -> Result<()> {
    let (policy, after) = (&draft.before.policy, &draft.built.policy.book);
    let before = &policy.book;
    for old in before.permissions() {
        let Some(new) = after.slot_of(before.permission(old).id) else { continue };
        let gains = |role: RoleId| after.role_gives(role, new) && !before.role_gives(role, old);
        let loses_limits = before.is_monetary(old) && !after.is_monetary(new);
        if old.right().is_none() && (loses_limits || before.roles().any(|role| gains(role.id))) {
            hierarchy::may_widen(&draft.author, policy, old)?;
        }
    }
    Ok(())
}

/// Losing a scope must never widen access.
async fn check_deleted_units(draft: &Draft<'_>) -> Result<()> {
    let mut deleted: Vec<UnitId> = draft.before.rows.units.keys().copied().collect();
    deleted.retain(|id| !draft.rows.units.contains_key(id));
    let Change { tx, tenant, now, .. } = &draft.change;
    let held = grants::live_on(tx, tenant.id, &deleted, *now).await?;
    match held.first().and_then(|grant| draft.before.rows.units.get(&grant.unit_id?)) {
        Some(unit) => Err(Code::UnitInUse.saying(format!("Unit {} has live grants", unit.code))),
        None => Ok(()),
    }
}
