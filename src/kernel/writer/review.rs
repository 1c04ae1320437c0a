//! What a change would do to people's access: who gains, who loses, and which duties clash.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::violation::Violation;
use crate::{
    access::{Policy, duties},
    domain::{Code, PermissionId, Result, Timestamp, UnitId},
    kernel::Change,
    store::{
        grants,
        users::{self, Person},
    },
};

/// A write that may have been a dry run.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Outcome<T> {
    Saved(T),
    DryRun(Preview),
}

/// What a dry run found. Nothing was changed.
#[derive(Default, Serialize, ToSchema)]
pub struct Preview {
    pub gains: Vec<AccessShift>,
    pub losses: Vec<AccessShift>,
    /// The violations that would be new. If one `blocks`, the write would be refused.
    pub conflicts: Vec<Violation>,
    /// More users are affected than are listed.
    pub truncated: bool,
}

#[derive(Serialize, ToSchema)]
pub struct AccessShift {
    pub user: Person,
    /// The unit's code; null for the whole tenant.
    #[schema(required)]
    pub unit: Option<String>,
    pub permissions: Vec<String>,
}

/// One user's grants under one policy.
#[derive(Clone, Copy)]
pub struct UserAccess<'a> {
    pub policy: &'a Policy,
    pub grants: &'a [grants::Model],
}

impl<T> Outcome<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Outcome<U> {
        match self {
            Self::Saved(saved) => Outcome::Saved(convert(saved)),
            Self::DryRun(preview) => Outcome::DryRun(preview),
        }
    }
}

impl Preview {
    /// `moved` are the units that have a new parent.
    pub fn add_shifts(
        &mut self,
        user: &Person,
        (before, after): (UserAccess<'_>, UserAccess<'_>),
        moved: &[UnitId],
        now: Timestamp,
    ) {
        self.gains.extend(beyond(user, after, before, moved, now));
        self.losses.extend(beyond(user, before, after, moved, now));
    }

    pub fn refuse_if_blocked(&self) -> Result<()> {
        let blocking: Vec<_> =
            self.conflicts.iter().filter(|conflict| conflict.blocks).take(50).collect();
        match blocking.first() {
            Some(first) => {
                Err(Code::DutyConflict.saying(first.to_string()).with("conflicts", &blocking))
            }
            None => Ok(()),
        }
    }
}

/// The preview of a dry run; otherwise nothing, or the refusal of a blocking rule.
pub async fn of_user(
    change: &Change<'_>,
    user: &users::Model,
    before: &[grants::Model],
    after: &[grants::Model],
    dry_run: bool,
) -> Result<Option<Preview>> {
    let (policy, person) = (&change.policy().await?, Person::from(user));
    let holdings = (UserAccess { policy, grants: before }, UserAccess { policy, grants: after });
    let conflicts = new_violations(&person, holdings, change.now);
    let mut preview = Preview { conflicts, ..Preview::default() };
    if !dry_run {
        return preview.refuse_if_blocked().map(|()| None);
    }
    preview.add_shifts(&person, holdings, &[], change.now);
    Ok(Some(preview))
}

/// Violations that were there before do not block a write.
pub fn new_violations(
    user: &Person,
    (before, after): (UserAccess<'_>, UserAccess<'_>),
    now: Timestamp,
) -> Vec<Violation> {
    let mut found = duties::violations(after.policy, after.grants, now);
    if !found.is_empty() {
        let old = duties::violations(before.policy, before.grants, now);
        let old: HashSet<_> = old.iter().map(duties::Violation::key).collect();
        found.retain(|violation| !old.contains(&violation.key()));
    }
    found.iter().map(|violation| Violation::new(after.policy, user.clone(), violation)).collect()
}

/// What `one` allows somewhere, at some time or up to some amount that `other` does not.
fn beyond(
    user: &Person,
    one: UserAccess<'_>,
    other: UserAccess<'_>,
    moved: &[UnitId],
    now: Timestamp,
) -> Vec<AccessShift> {
    let is_matched = |grant: &grants::Model, permission: PermissionId, place: Option<UnitId>| {
        let Policy { book, units } = other.policy;
        book.slot_of(permission).is_some_and(|slot| {
            other.grants.iter().any(|theirs| {
                other.policy.confers(theirs, slot)
                    && units.covers(theirs.unit_id, place)
                    && theirs.spans(grant, now)
                    && (theirs.reaches(grant) || !book.is_monetary(slot))
            })
        })
    };
    let Policy { book, units } = one.policy;
    let mut by_unit: BTreeMap<Option<&str>, BTreeSet<&str>> = BTreeMap::new();
    for grant in one.grants.iter().filter(|grant| grant.is_live(now)) {
        let below = moved.iter().map(|&unit| Some(unit));
        let below =
            below.filter(|&unit| grant.unit_id.is_some() && units.covers(grant.unit_id, unit));
        for place in [grant.unit_id].into_iter().chain(below) {
            let code = place.and_then(|id| units.get(id)).map(|unit| unit.code.as_str());
            for permission in one.policy.conferred(grant).map(|slot| book.permission(slot)) {
                if !is_matched(grant, permission.id, place) {
                    by_unit.entry(code).or_default().insert(&permission.name);
                }
            }
        }
    }
    let shift = |(unit, names): (Option<&str>, BTreeSet<&str>)| AccessShift {
        user: user.clone(),
        unit: unit.map(Into::into),
        permissions: names.into_iter().map(Into::into).collect(),
    };
    by_unit.into_iter().map(shift).collect()
}
