//! What a draft does to each person whom it affects: who gains, who loses, which duties clash,
//! and whether its author may cause that.

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
};

use super::{
    Draft, Mode, Preview,
    version::{self, changed},
    violation,
};
use crate::{
    access::{Difference, Policy, UserAccess, hierarchy},
    domain::{Result, Right, TenantId, UnitId, UserId},
    kernel::{Change, jobs::STEP},
    store::{
        Connection, grants, retired_names,
        users::{self, Person},
    },
};

const MOST_USERS_LISTED: usize = 200;
const MOST_CONFLICTS_LISTED: usize = 1000;

struct Assessment<'a> {
    draft: &'a Draft<'a>,
    mode: Mode,
    /// False where the author could grant whatever the draft does.
    is_guarded: bool,
    /// Permissions under a name that the tenant never had. A pattern promised them to its holders.
    new_permissions: HashSet<&'a str>,
    relocated_units: Vec<UnitId>,
    /// The policy whose violations block nothing.
    baseline: Policy,
    preview: Preview,
    users_listed: usize,
}

/// Whether `assess` would take too long for the tenant's lock.
pub async fn reaches_many(draft: &Draft<'_>, mode: Mode) -> Result<bool> {
    if !needs_assessing(draft, mode) {
        return Ok(false);
    }
    let holders = holders(draft, &draft.change.tx, Some(STEP + 1)).await?;
    Ok(holders.len() > STEP)
}

pub async fn assess(draft: &Draft<'_>, db: &Connection, mode: Mode) -> Result<Preview> {
    if !needs_assessing(draft, mode) {
        return Ok(Preview::default());
    }
    let affected = BTreeSet::from_iter(holders(draft, db, None).await?);
    assess_users(draft, db, &Vec::from_iter(affected), mode).await
}

pub async fn assess_users(
    draft: &Draft<'_>,
    db: &Connection,
    affected: &[UserId],
    mode: Mode,
) -> Result<Preview> {
    let is_guarded = is_guarded(draft);
    let mut assessment = Assessment {
        draft,
        mode,
        is_guarded,
        new_permissions: if is_guarded {
            new_permissions(draft, db).await?
        } else {
            HashSet::new()
        },
        relocated_units: relocated_units(draft, db).await?,
        baseline: baseline(draft).await?,
        preview: Preview::default(),
        users_listed: 0,
    };

    let Change { tenant, now, .. } = &draft.change;
    for ids in affected.chunks(STEP) {
        let present: HashSet<UserId> =
            users::present_among(db, tenant.id, ids.to_vec()).await?.into_iter().collect();
        let held = grants::live_of(db, tenant.id, ids, *now).await?;
        for grants in held.chunk_by(|one, other| one.user_id == other.user_id) {
            // A deleted user holds nothing, but gets it all back if they are restored.
            assessment.check_authority(grants)?;
            if present.contains(&grants[0].user_id) {
                assessment.add_to_preview(grants);
            }
        }
    }
    with_names(db, tenant.id, assessment.preview).await
}

/// The vendor's right to edit shared definitions is the authority over all that they give.
fn is_guarded(draft: &Draft<'_>) -> bool {
    draft.owner != TenantId::SHARED
        && hierarchy::may_act_as_anyone(&draft.author, &draft.change.tenant).is_err()
}

fn needs_assessing(draft: &Draft<'_>, mode: Mode) -> bool {
    mode == Mode::DryRun || is_guarded(draft) || !draft.built.policy.book.rules.is_empty()
}

impl<'a> Assessment<'a> {
    fn difference<'g>(&self, grants: &'g [grants::Model]) -> Difference<'g>
    where
        'a: 'g,
    {
        let before = UserAccess { policy: &self.draft.before.policy, grants };
        let after = UserAccess { policy: &self.draft.built.policy, grants };
        Difference::between(before, after, &self.relocated_units, self.draft.change.now)
    }

    fn check_authority(&self, grants: &[grants::Model]) -> Result<()> {
        if !self.is_guarded {
            return Ok(());
        }

        let author = &self.draft.author;
        let Difference { gains, losses } = self.difference(grants);
        for gain in gains.iter().filter(|gain| !self.new_permissions.contains(gain.permission)) {
            hierarchy::may_give_or_take(author, gain)?;
            hierarchy::must_not_outlast(author, gain)?;
        }
        for loss in &losses {
            hierarchy::may_give_or_take(author, loss)?;
        }

        // Otherwise the author could lower a peer's rank, take over their account, and undo the edit.
        let loses_right = losses.iter().any(|loss| Right::named(loss.permission).is_some());
        if loses_right && !author.is(grants[0].user_id) {
            hierarchy::may_change_holder(author, &self.draft.before.policy, grants)?;
        }
        Ok(())
    }

    fn add_to_preview(&mut self, grants: &[grants::Model]) {
        let user = Person::unnamed(grants[0].user_id);
        let before = UserAccess { policy: &self.baseline, grants };
        let after = UserAccess { policy: &self.draft.built.policy, grants };
        for conflict in violation::caused(&user, before, after, self.draft.change.now) {
            if conflict.blocks || self.preview.conflicts.len() < MOST_CONFLICTS_LISTED {
                self.preview.conflicts.push(conflict);
            }
        }

        if self.mode == Mode::Save || self.users_listed == MOST_USERS_LISTED {
            self.preview.truncated = true;
            return;
        }
        let difference = self.difference(grants);
        if !difference.is_empty() {
            self.preview.add(&self.draft.built.policy, &user, &difference);
            self.users_listed += 1;
        }
    }
}

async fn with_names(db: &Connection, tenant: TenantId, mut preview: Preview) -> Result<Preview> {
    preview.conflicts.sort_by_key(|conflict| !conflict.blocks);
    preview.conflicts.truncate(MOST_CONFLICTS_LISTED);

    let shifted = preview.gains.iter_mut().chain(&mut preview.losses).map(|shift| &mut shift.user);
    let conflicting = preview.conflicts.iter_mut().map(|conflict| &mut conflict.user);
    users::fill_in(db, tenant, shifted.chain(conflicting).collect()).await?;
    Ok(preview)
}

async fn new_permissions<'d>(draft: &'d Draft<'_>, db: &Connection) -> Result<HashSet<&'d str>> {
    let tenant = &draft.change.tenant;
    let mut names = HashSet::new();
    for row in changed(&draft.before.rows.own.permissions, &draft.rows.own.permissions) {
        let (None, Some(created)) = (row.before, row.after) else { continue };
        let as_own = retired_names::Model::of_permission(tenant.id, &created.name);
        let as_shared = retired_names::Model::of_permission(TenantId::SHARED, &created.name);

        let was_own = retired_names::has(db, &as_own).await?;
        let was_shared = retired_names::has(db, &as_shared).await?;
        if !was_own && !was_shared {
            names.insert(created.name.as_str());
        }
    }
    Ok(names)
}

/// The units that were moved, given another code, or made under a code that was used before.
/// A code that is wholly new, or gone, gives nobody anything that existed.
pub async fn relocated_units(draft: &Draft<'_>, db: &Connection) -> Result<Vec<UnitId>> {
    let mut relocated = Vec::new();
    for row in changed(&draft.before.rows.units, &draft.rows.units) {
        let is_relocated = match (row.before, row.after) {
            (Some(old), Some(new)) => old.parent_id != new.parent_id || old.code != new.code,
            (None, Some(new)) => {
                let code = retired_names::Model::of_unit(new.tenant_id, &new.code);
                retired_names::has(db, &code).await?
            }
            (_, None) => false,
        };
        if is_relocated {
            relocated.push(row.id);
        }
    }
    Ok(relocated)
}

/// The old policy, but with the draft's rules and shared roles. A new rule, or the vendor's
/// change, reports what it finds and is not refused for it.
async fn baseline(draft: &Draft<'_>) -> Result<Policy> {
    let Draft { before, built: after, .. } = draft;
    if before.rows.shared == after.rows.shared && before.rows.own.rules == after.rows.own.rules {
        return Ok(before.policy.clone());
    }

    let mut own = before.rows.own.clone();
    own.rules = after.rows.own.rules.clone();
    let book = after.vendor.with_own(own, &draft.change.tenant).await?;
    Ok(Policy { book: Arc::new(book), units: Arc::clone(&before.policy.units) })
}

/// The user of each live grant that gives something else than before, or of the first `most`.
async fn holders(draft: &Draft<'_>, db: &Connection, most: Option<usize>) -> Result<Vec<UserId>> {
    let before = &draft.before.policy;
    let after = &draft.built.policy;
    let altered = version::altered(&before.book, &after.book);
    let mut units = BTreeSet::new();
    for unit in relocated_units(draft, db).await? {
        units.extend(before.units.lineage(unit));
        units.extend(after.units.lineage(unit));
    }

    let Change { tenant, now, .. } = &draft.change;
    grants::holders(db, tenant.id, &altered, &Vec::from_iter(units), *now, most).await
}
