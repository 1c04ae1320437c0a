//! A tenant's permissions, roles, units and duty rules at one moment, and how two moments differ.

use std::{collections::BTreeMap, sync::Arc};

use crate::{
    access::{Definitions, Policy, RoleBook},
    domain::{TenantId, UnitId},
    store::units,
};

/// All that can be edited.
#[derive(Clone, PartialEq)]
pub struct Rows {
    pub shared: Definitions,
    pub own: Definitions,
    pub units: BTreeMap<UnitId, units::Model>,
}

/// Rows, with what is built from them.
#[derive(Clone)]
pub struct Version {
    pub rows: Rows,
    pub vendor: Arc<RoleBook>,
    pub policy: Policy,
}

/// A row that was added, altered or removed.
pub struct RowChange<'a, K, V> {
    pub id: K,
    pub before: Option<&'a V>,
    pub after: Option<&'a V>,
}

impl Rows {
    pub fn definitions_of(&self, owner: TenantId) -> &Definitions {
        if owner == TenantId::SHARED { &self.shared } else { &self.own }
    }
}

impl Version {
    /// The book in which `owner`'s definitions are looked up.
    pub fn book_of(&self, owner: TenantId) -> &RoleBook {
        if owner == TenantId::SHARED { &self.vendor } else { &self.policy.book }
    }
}

/// The rows that differ: first those that were there before, then the new ones.
pub fn changed<'a, K: Ord + Copy, V: PartialEq>(
    before: &'a BTreeMap<K, V>,
    after: &'a BTreeMap<K, V>,
) -> Vec<RowChange<'a, K, V>> {
    let added = after.keys().filter(|id| !before.contains_key(id));
    before
        .keys()
        .chain(added)
        .map(|&id| RowChange { id, before: before.get(&id), after: after.get(&id) })
        .filter(|row| row.before != row.after)
        .collect()
}
