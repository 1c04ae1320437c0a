//! What a grant allows, by the permission names and unit codes that an application asks with.
//!
//! Ids would hide a change: after two renames, the same ids answer other questions.

use std::collections::HashMap;

use super::{Policy, Slot};
use crate::{
    domain::{GrantId, Limit, Timestamp, UnitId},
    store::grants,
};

/// One permission, in one unit and all below it, for some dates and up to some limit.
#[derive(Clone, Copy)]
pub struct Entitlement<'a> {
    pub permission: &'a str,
    /// The unit's code; `None` for the whole tenant.
    pub unit: Option<&'a str>,
    pub starts_at: Option<Timestamp>,
    pub expires_at: Option<Timestamp>,
    /// `None` for any amount, and for a permission that is not monetary.
    pub limit: Option<Limit>,
    pub is_monetary: bool,
}

/// One user's grants under one policy.
#[derive(Clone, Copy)]
pub struct UserAccess<'a> {
    pub policy: &'a Policy,
    pub grants: &'a [grants::Model],
}

/// Who may do what after a change that they could not before, and the reverse.
pub struct Difference<'a> {
    pub gains: Vec<Entitlement<'a>>,
    pub losses: Vec<Entitlement<'a>>,
}

/// The first condition at which a grant fails to cover an entitlement, in the order of checking.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shortfall {
    Permission,
    Unit,
    Dates,
    Limit,
}

impl<'a> Entitlement<'a> {
    /// What the grant gives of one permission, in its own unit.
    pub fn new(policy: &'a Policy, grant: &'a grants::Model, slot: Slot) -> Self {
        let unit = grant.unit_id.map(|id| match policy.units.get(id) {
            Some(unit) => unit.code.as_str(),
            None => grant.unit_code.as_deref().unwrap_or_default(),
        });
        Self {
            permission: policy.book.name(slot),
            unit,
            starts_at: grant.starts_at,
            expires_at: grant.expires_at,
            limit: policy.limit_on(grant, slot),
            is_monetary: policy.book.is_monetary(slot),
        }
    }

    /// The grant's dates and limit alone, whatever it gives.
    pub fn of_terms(grant: &grants::Model) -> Self {
        Self {
            permission: "",
            unit: None,
            starts_at: grant.starts_at,
            expires_at: grant.expires_at,
            limit: grant.amount_limit.as_deref().copied(),
            is_monetary: true,
        }
    }

    /// Whether the grant holds at every time, from `now` on, at which this does.
    pub fn is_within_dates_of(&self, grant: &grants::Model, now: Timestamp) -> bool {
        let own_start = self.starts_at.map_or(now, |start| start.max(now));
        let starts_in_time = grant.starts_at.is_none_or(|start| start <= own_start);
        let lasts = grant
            .expires_at
            .is_none_or(|end| self.expires_at.is_some_and(|own_end| own_end <= end));
        grant.is_live(now) && starts_in_time && lasts
    }

    pub fn is_within_limit(&self, limit: Option<Limit>) -> bool {
        limit.is_none_or(|limit| self.limit.is_some_and(|own| limit.includes(&own)))
    }
}

impl<'a> UserAccess<'a> {
    /// Whether one grant allows all that the entitlement does.
    pub fn covers(&self, wanted: &Entitlement<'_>, now: Timestamp) -> bool {
        self.shortfall(wanted, now).is_none()
    }

    /// Where the grant that comes closest falls short. None if one covers the entitlement.
    pub fn shortfall(&self, wanted: &Entitlement<'_>, now: Timestamp) -> Option<Shortfall> {
        self.shortfall_among(|_| true, wanted, now)
    }

    /// Like `shortfall`, but only the grants for which `counts` holds are looked at.
    pub fn shortfall_among(
        &self,
        counts: impl Fn(&grants::Model) -> bool,
        wanted: &Entitlement<'_>,
        now: Timestamp,
    ) -> Option<Shortfall> {
        let Policy { book, units } = self.policy;
        let Some(slot) = book.slot(wanted.permission) else { return Some(Shortfall::Permission) };
        // Only a grant for the whole tenant covers a code that this policy does not know.
        let unit = wanted.unit.and_then(|code| units.find(code)).map(|unit| unit.id);

        let mut closest = Shortfall::Permission;
        for grant in self.grants.iter().filter(|grant| book.gives(grant, slot) && counts(grant)) {
            let shortfall = if !units.covers(grant.unit_id, unit) {
                Shortfall::Unit
            } else if !wanted.is_within_dates_of(grant, now) {
                Shortfall::Dates
            } else if !wanted.is_within_limit(self.policy.limit_on(grant, slot)) {
                Shortfall::Limit
            } else {
                return None;
            };
            closest = closest.max(shortfall);
        }
        Some(closest)
    }

    /// What this allows and `other` does not.
    fn beyond(
        &self,
        other: &UserAccess<'_>,
        relocated: &[UnitId],
        now: Timestamp,
    ) -> Vec<Entitlement<'a>> {
        let policy = self.policy;
        let others: HashMap<GrantId, &grants::Model> =
            other.grants.iter().map(|grant| (grant.id, grant)).collect();

        let mut found = Vec::new();
        for grant in self.grants.iter().filter(|grant| grant.is_live(now)) {
            // Mostly the same grant covers it there too, which spares a search through all.
            let same = others.get(&grant.id).map_or(&[][..], |&same| std::slice::from_ref(same));
            let same = UserAccess { policy: other.policy, grants: same };
            let is_covered =
                |wanted: &Entitlement<'_>| same.covers(wanted, now) || other.covers(wanted, now);

            let is_below = |unit: &&UnitId| {
                grant.unit_id.is_some_and(|own| own != **unit)
                    && policy.units.covers(grant.unit_id, Some(**unit))
            };
            let below: Vec<_> =
                relocated.iter().filter(is_below).filter_map(|&id| policy.units.get(id)).collect();

            for slot in policy.conferred(grant) {
                let in_own_unit = Entitlement::new(policy, grant, slot);
                let in_relocated =
                    below.iter().map(|unit| Entitlement { unit: Some(&unit.code), ..in_own_unit });
                let all = std::iter::once(in_own_unit).chain(in_relocated);
                found.extend(all.filter(|entitlement| !is_covered(entitlement)));
            }
        }
        found
    }
}

impl<'a> Difference<'a> {
    /// `relocated` are the units whose code stands elsewhere in the tree than before. Below a
    /// grant's own unit, only they can differ.
    pub fn between(
        before: UserAccess<'a>,
        after: UserAccess<'a>,
        relocated: &[UnitId],
        now: Timestamp,
    ) -> Self {
        Self {
            gains: after.beyond(&before, relocated, now),
            losses: before.beyond(&after, relocated, now),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.gains.is_empty() && self.losses.is_empty()
    }
}
