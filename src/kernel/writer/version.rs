//! A tenant's permissions, roles, units and duty rules at one moment, and how two moments differ.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use crate::{
    access::{BuiltInRole, Definitions, Policy, RoleBook, Slot},
    domain::{RoleId, TenantId, UnitId},
    store::{grants::Sources, units},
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
    pub fn of(vendor: &RoleBook, policy: &Policy) -> Self {
        Self {
            shared: vendor.shared_definitions(),
            own: policy.book.own_definitions(),
            units: policy.units.rows(),
        }
    }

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

/// The roles and permissions that are gone. A built-in role stays when its additions go.
pub fn deleted(before: &Definitions, after: &Definitions) -> Sources {
    let roles = before.roles.keys().copied().filter(|id| !after.roles.contains_key(id));
    let permissions =
        before.permissions.keys().copied().filter(|id| !after.permissions.contains_key(id));
    Sources {
        roles: roles.filter(|&id| BuiltInRole::of(id).is_none()).collect(),
        permissions: permissions.collect(),
    }
}

/// The roles and permissions whose grants give something else than before, by name.
pub fn altered(before: &RoleBook, after: &RoleBook) -> Sources {
    let mut altered = Sources::default();
    if std::ptr::eq(before, after) {
        return altered;
    }

    for role in before.roles() {
        if after.role(role.id).is_none() || given_by(before, role.id) != given_by(after, role.id) {
            altered.roles.push(role.id);
        }
    }
    for old in before.permissions() {
        for id in before.ids_of(old) {
            let new_meaning = after.slot_of(id).map(|new| Meaning::of(after, new));
            if new_meaning != Some(Meaning::of(before, old)) {
                altered.permissions.push(id);
            }
        }
    }
    altered
}

/// All about a permission that bears on an answer.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Meaning<'a> {
    name: &'a str,
    is_monetary: bool,
}

impl<'a> Meaning<'a> {
    fn of(book: &'a RoleBook, slot: Slot) -> Self {
        Self { name: book.name(slot), is_monetary: book.is_monetary(slot) }
    }
}

fn given_by(book: &RoleBook, role: RoleId) -> BTreeSet<Meaning<'_>> {
    book.given_by_role(role).map(|slot| Meaning::of(book, slot)).collect()
}
