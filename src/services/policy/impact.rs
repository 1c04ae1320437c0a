//! Finds the users whom a draft affects, and reviews their access under it.

use std::{collections::BTreeSet, sync::Arc};

use super::draft::Draft;
use crate::{
    access::{Policy, RoleBook},
    domain::{PermissionId, Result, RoleId, UnitId, UserId},
    kernel::{
        Change,
        writer::{
            review::{self, Preview, UserAccess},
            version::changed,
        },
    },
    store::{
        grants,
        users::{self, Person},
    },
};

const MOST_USERS_LISTED: usize = 200;
const MOST_CONFLICTS_LISTED: usize = 1000;

pub async fn assess(draft: &Draft<'_>, dry_run: bool) -> Result<Preview> {
    let mut preview = Preview::default();
    let (before, after) = (&draft.before.policy, &draft.built.policy);
    if !dry_run && after.book.rules.is_empty() {
        return Ok(preview);
    }
    let Change { tx, tenant, now, .. } = &draft.change;
    let baseline = baseline(draft).await?;
    let mut moved = changed(&draft.before.rows.units, &draft.rows.units);
    moved.retain(|row| {
        row.before.zip(row.after).is_some_and(|(old, new)| old.parent_id != new.parent_id)
    });
    let moved: Vec<UnitId> = moved.into_iter().map(|row| row.id).collect();

    let mut listed = 0;
    for users in affected_users(draft, &moved).await?.chunks(500) {
        let held = grants::live_of(tx, tenant.id, users, *now).await?;
        for grants in held.chunk_by(|one, other| one.user_id == other.user_id) {
            let (user, under) =
                (Person::unnamed(grants[0].user_id), |policy| UserAccess { policy, grants });
            let mut conflicts =
                review::new_violations(&user, (under(&baseline), under(after)), *now);
            conflicts.retain(|new| new.blocks || preview.conflicts.len() < MOST_CONFLICTS_LISTED);
            preview.conflicts.extend(conflicts);
            if dry_run && listed < MOST_USERS_LISTED {
                let shifts = preview.gains.len() + preview.losses.len();
                preview.add_shifts(&user, (under(before), under(after)), &moved, *now);
                listed += usize::from(preview.gains.len() + preview.losses.len() > shifts);
            } else {
                preview.truncated = true;
            }
        }
    }
    preview.conflicts.sort_by_key(|conflict| !conflict.blocks);
    preview.conflicts.truncate(MOST_CONFLICTS_LISTED);
    let shifted = preview.gains.iter_mut().chain(&mut preview.losses).map(|shift| &mut shift.user);
    let people =
        shifted.chain(preview.conflicts.iter_mut().map(|conflict| &mut conflict.user)).collect();
    users::fill_in(tx, tenant.id, people).await.map(|()| preview)
}

/// The policy whose violations block nothing: the old one, but with the draft's rules and shared
/// roles. A new rule, or the vendor's change, reports what it finds and is not refused for it.
async fn baseline(draft: &Draft<'_>) -> Result<Policy> {
    let (before, after) = (&draft.before, &draft.built);
    if before.rows.shared == after.rows.shared && before.rows.own.rules == after.rows.own.rules {
        return Ok(before.policy.clone());
    }
    let mut own = before.rows.own.clone();
    own.rules = after.rows.own.rules.clone();
    let book = after.vendor.with_own(own, draft.change.tenant.is_platform()).await?;
    Ok(Policy { book: Arc::new(book), units: Arc::clone(&before.policy.units) })
}

async fn affected_users(draft: &Draft<'_>, moved: &[UnitId]) -> Result<Vec<UserId>> {
    let (before, after) = (&draft.before.policy, &draft.built.policy);
    let (roles, permissions) = altered(&before.book, &after.book);
    let above = |policy: &Policy| {
        Vec::from_iter(moved.iter().flat_map(|&unit| policy.units.lineage(unit).skip(1)))
    };
    let units = Vec::from_iter(BTreeSet::from_iter([above(before), above(after)].concat()));

    let Change { tx, tenant, now, .. } = &draft.change;
    let sources = grants::Sources { roles, permissions };
    let mut held = grants::live_from(tx, tenant.id, &sources, *now).await?;
    held.extend(grants::live_on(tx, tenant.id, &units, *now).await?);
    let holders: BTreeSet<UserId> = held.into_iter().map(|grant| grant.user_id).collect();
    if holders.is_empty() {
        return Ok(Vec::new());
    }
    let deleted = users::deleted_ids(tx, tenant.id).await?;
    Ok(holders.into_iter().filter(|user| !deleted.contains(user)).collect())
}

/// The roles and permissions whose grants give something else than before.
fn altered(before: &RoleBook, after: &RoleBook) -> (Vec<RoleId>, Vec<PermissionId>) {
    if std::ptr::eq(before, after) {
        return Default::default();
    }
    let meaning = |book: &RoleBook, slot| (book.permission(slot).id, book.is_monetary(slot));
    let gives = |book: &RoleBook, role| {
        BTreeSet::from_iter(book.given_by_role(role).map(|slot| meaning(book, slot)))
    };
    let roles =
        before.roles().map(|role| role.id).filter(|&id| gives(before, id) != gives(after, id));
    let permissions = before.permissions().map(|slot| meaning(before, slot));
    let is_same = |old: (PermissionId, bool)| {
        after.slot_of(old.0).map(|slot| meaning(after, slot)) == Some(old)
    };
    (roles.collect(), permissions.filter(|&old| !is_same(old)).map(|(id, _)| id).collect())
}
