//! The permissions, roles and duty rules that one tenant sees: the vendor's and its own.

use std::{collections::BTreeSet, sync::Arc};

use super::{
    BuiltInRole, Slot, Tenant,
    catalogue::{Definitions, Layer, pattern_covers},
    enforcer::{Enforcer, Gives},
    inheritance, slot,
};
use crate::{
    domain::{Error, PermissionId, Result, Right, Rights, RoleId, RuleId, text},
    store::{
        duty_rules, grants, permissions,
        roles::{self, RoleEntry},
    },
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Left,
    Right,
}

/// One side of one duty rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RuleSide {
    /// The rule's place in `RoleBook::rules`.
    pub rule: usize,
    pub side: Side,
}

/// A duty rule, with its permissions resolved.
pub struct Rule {
    pub row: duty_rules::Model,
    pub left: Vec<Slot>,
    pub right: Vec<Slot>,
}

pub struct RoleBook {
    /// One copy serves all tenants.
    shared: Arc<Layer>,
    own: Layer,
    /// Only the platform sees the `platform.*` rights and the role `super-admin`.
    in_platform: bool,
    gives: Gives,
    pub rules: Vec<Rule>,
    /// Every slot that a rule names, with where it does so. Sorted, for a binary search.
    sides: Vec<(Slot, RuleSide)>,
}

impl RoleBook {
    /// The vendor's definitions alone, as the platform sees them.
    pub async fn of_vendor(shared: Definitions) -> Result<Self> {
        let shared = Arc::new(Layer::shared(shared));
        let book = Self { in_platform: true, ..Self::unresolved(shared, Definitions::default()) };
        book.resolve_roles().await
    }

    /// This book's shared definitions with a tenant's own.
    pub async fn with_own(&self, mut own: Definitions, tenant: &Tenant) -> Result<Self> {
        let rules = std::mem::take(&mut own.rules);
        let mut book = Self::unresolved(Arc::clone(&self.shared), own);
        book.in_platform = tenant.is_platform();

        for row in rules.into_values() {
            book.add_rule(row);
        }
        book.sides.sort_unstable();
        book.resolve_roles().await
    }

    /// A book without duty rules, whose roles give nothing yet.
    fn unresolved(shared: Arc<Layer>, own: Definitions) -> Self {
        let permissions = own.permissions.into_values().collect();
        let roles = own.roles.into_values().collect();
        Self {
            shared,
            own: Layer::index(permissions, roles),
            in_platform: false,
            gives: Gives::default(),
            rules: Vec::new(),
            sides: Vec::new(),
        }
    }

    fn add_rule(&mut self, row: duty_rules::Model) {
        let slots = |ids: &[PermissionId]| ids.iter().filter_map(|&id| self.slot_of(id)).collect();
        let rule = Rule { left: slots(&row.left_side), right: slots(&row.right_side), row };

        for (slots, side) in [(&rule.left, Side::Left), (&rule.right, Side::Right)] {
            let rule_side = RuleSide { rule: self.rules.len(), side };
            self.sides.extend(slots.iter().map(|&slot| (slot, rule_side)));
        }
        self.rules.push(rule);
    }

    /// Has casbin work out what each role gives, on a thread for blocking work.
    async fn resolve_roles(self) -> Result<Self> {
        let resolve = move || {
            let gives = Enforcer::build(&self)?.bit_sets(&self);
            Ok(Self { gives, ..self })
        };
        tokio::task::spawn_blocking(resolve).await.map_err(Error::internal)?
    }

    /// Whether both books stand on the same version of the vendor's definitions.
    pub(super) fn shares_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }

    /// Roughly the bytes that this book holds for itself.
    pub(super) fn weight(&self) -> usize {
        let entries: usize = self.own.roles.values().map(|role| role.permissions.len()).sum();
        1024 + self.own.permissions.len() * 300
            + entries * 24
            + self.gives.len() * (100 + self.slot_count() / 8)
    }

    pub fn own_definitions(&self) -> Definitions {
        Definitions {
            permissions: self.own.permissions.iter().map(|row| (row.id, row.clone())).collect(),
            roles: self.own.roles.values().map(|row| (row.id, row.clone())).collect(),
            rules: self.rules.iter().map(|rule| (rule.row.id, rule.row.clone())).collect(),
        }
    }

    pub fn shared_definitions(&self) -> Definitions {
        let stored_permissions = slot::without_rights(&self.shared.permissions);
        let stored_roles =
            self.shared.roles.values().filter(|row| BuiltInRole::of(row.id).is_none());
        Definitions {
            permissions: stored_permissions.iter().map(|row| (row.id, row.clone())).collect(),
            roles: stored_roles.map(|row| (row.id, row.clone())).collect(),
            ..Definitions::default()
        }
    }

    /// The rights and built-in roles that exist in this tenant, which no table holds.
    pub fn built_in_definitions(&self) -> Definitions {
        let rights =
            Right::ALL.iter().filter_map(|&right| self.unless_hidden(Slot::of_right(right)));
        let roles = BuiltInRole::ALL.into_iter().filter_map(|role| self.role(role.id()));
        Definitions {
            permissions: rights
                .map(|slot| self.permission(slot))
                .map(|row| (row.id, row.clone()))
                .collect(),
            roles: roles.map(|row| (row.id, row.clone())).collect(),
            ..Definitions::default()
        }
    }

    /// The length of the longest chain of inheritance, or the error for a cycle.
    pub fn levels(&self) -> Result<usize> {
        inheritance::levels(self)
    }

    pub(super) fn slot_count(&self) -> usize {
        self.shared.permissions.len() + self.own.permissions.len()
    }

    /// Where the vendor later adds a name that the tenant has too, the two are one permission.
    pub fn slot(&self, name: &str) -> Option<Slot> {
        if let Some(&place) = self.shared.by_name.get(name) {
            return self.unless_hidden(Slot(place));
        }
        let place = self.own.by_name.get(name)?;
        Some(Slot(self.shared.permissions.len() + place))
    }

    pub fn slot_of(&self, id: PermissionId) -> Option<Slot> {
        if let Some(&place) = self.shared.by_id.get(&id) {
            return self.unless_hidden(Slot(place));
        }
        let &place = self.own.by_id.get(&id)?;
        self.slot(&self.own.permissions[place].name)
    }

    /// Like `slot`, or else the permission whose name looks the same.
    pub fn slot_as_typed(&self, name: &str) -> Option<Slot> {
        if let Some(slot) = self.slot(name) {
            return Some(slot);
        }

        let visible = text::visible(name);
        if let Some(slot) = self.slot(&visible) {
            return Some(slot);
        }

        let own = self.own.by_visible_name.get(&visible);
        let &lookalike = own.or(self.shared.by_visible_name.get(&visible))?;
        self.slot_of(lookalike)
    }

    /// By name or by id.
    pub fn find_permission(&self, reference: &str) -> Option<Slot> {
        self.slot_as_typed(reference.trim()).or_else(|| self.slot_of(reference.parse().ok()?))
    }

    pub fn permission(&self, slot: Slot) -> &permissions::Model {
        let shared = &self.shared.permissions;
        shared.get(slot.0).unwrap_or_else(|| &self.own.permissions[slot.0 - shared.len()])
    }

    pub fn name(&self, slot: Slot) -> &str {
        &self.permission(slot).name
    }

    /// A tenant's monetary permission stays so when the vendor adds one of the same name that is
    /// not. Otherwise the limits on its grants would stop applying.
    pub fn is_monetary(&self, slot: Slot) -> bool {
        let permission = self.permission(slot);
        permission.monetary || self.own_named(&permission.name).is_some_and(|own| own.monetary)
    }

    fn own_named(&self, name: &str) -> Option<&permissions::Model> {
        self.own.by_name.get(name).map(|&place| &self.own.permissions[place])
    }

    pub fn permissions(&self) -> impl Iterator<Item = Slot> {
        (0..self.slot_count()).map(Slot).filter(|&slot| self.slot(self.name(slot)) == Some(slot))
    }

    pub fn covered_by<'a>(&'a self, pattern: &'a str) -> impl Iterator<Item = Slot> {
        self.shared
            .names_covered_by(pattern)
            .chain(self.own.names_covered_by(pattern))
            .filter_map(|name| self.slot(name))
    }

    pub fn role(&self, id: RoleId) -> Option<&roles::Model> {
        let exists_here = self.in_platform || id != BuiltInRole::SuperAdmin.id();
        self.shared.roles.get(&id).or_else(|| self.own.roles.get(&id)).filter(|_| exists_here)
    }

    /// By name, by a name that looks the same, or by id. A tenant's role keeps its name when the
    /// vendor later adds one like it.
    pub fn find_role(&self, reference: &str) -> Option<&roles::Model> {
        let layers = [&self.own, &*self.shared];
        let named = |key: &str| layers.iter().find_map(|layer| layer.role_by_key.get(key).copied());
        let lookalike =
            |key: &str| layers.iter().find_map(|layer| layer.role_by_visible_key.get(key).copied());

        let id = named(&text::key(reference)).or_else(|| {
            let key = text::visible_key(reference);
            named(&key).or_else(|| lookalike(&key)).or_else(|| key.parse().ok())
        });
        self.role(id?)
    }

    pub fn roles(&self) -> impl Iterator<Item = &roles::Model> {
        let own = self.own.roles.keys().filter(|id| !self.shared.roles.contains_key(id));
        self.shared.roles.keys().chain(own).filter_map(|&id| self.role(id))
    }

    pub fn rule(&self, id: RuleId) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.row.id == id)
    }

    /// What the role itself holds, with what the tenant has added to a built-in one.
    pub fn entries(&self, role: RoleId) -> impl Iterator<Item = &RoleEntry> {
        [&*self.shared, &self.own]
            .into_iter()
            .filter_map(move |layer| layer.roles.get(&role))
            .flat_map(|row| row.permissions.iter())
    }

    pub fn entry_name<'a>(&'a self, entry: &'a RoleEntry) -> Option<&'a str> {
        match entry {
            RoleEntry::Permission(id) => self.slot_of(*id).map(|slot| self.name(slot)),
            RoleEntry::Pattern(pattern) => Some(pattern),
        }
    }

    pub fn role_gives(&self, role: RoleId, slot: Slot) -> bool {
        self.gives.get(&role).is_some_and(|slots| slots.contains(slot.0))
    }

    pub fn given_by_role(&self, role: RoleId) -> impl Iterator<Item = Slot> {
        self.gives.get(&role).into_iter().flat_map(|slots| slots.ones()).map(Slot)
    }

    pub fn names_given_by(&self, role: RoleId) -> BTreeSet<String> {
        self.given_by_role(role).map(|slot| self.name(slot).into()).collect()
    }

    /// The roles without any permission, like `user` unless the tenant has added to it.
    pub fn empty_roles(&self) -> Vec<RoleId> {
        let is_empty = |role: &RoleId| self.given_by_role(*role).next().is_none();
        self.gives.keys().copied().filter(is_empty).collect()
    }

    pub fn rights_of_role(&self, role: RoleId) -> Rights {
        self.given_by_role(role).filter_map(Slot::right).collect()
    }

    /// Whether the grant's role or permission covers the slot, whatever its conditions. Delegated
    /// and emergency access covers no admin right.
    pub fn gives(&self, grant: &grants::Model, slot: Slot) -> bool {
        if grant.is_borrowed() && slot.right().is_some() {
            return false;
        }
        match (grant.role_id, grant.permission_id) {
            (Some(role), _) => self.role_gives(role, slot),
            (_, permission) => permission.and_then(|id| self.slot_of(id)) == Some(slot),
        }
    }

    /// The roles that give one of the slots, and the ids under which a grant may name one.
    pub fn sources(&self, slots: &[Slot]) -> grants::Sources {
        let gives_one = |role: &RoleId| slots.iter().any(|&slot| self.role_gives(*role, slot));
        grants::Sources {
            roles: self.gives.keys().copied().filter(gives_one).collect(),
            permissions: slots.iter().flat_map(|&slot| self.ids_of(slot)).collect(),
        }
    }

    /// A permission has two ids where the vendor later added a name that the tenant has too.
    pub fn ids_of(&self, slot: Slot) -> impl Iterator<Item = PermissionId> + use<> {
        let id = self.permission(slot).id;
        let own = self.own_named(self.name(slot)).map(|own| own.id);
        std::iter::once(id).chain(own.filter(|&own| own != id))
    }

    /// The sides of duty rules that name the slot.
    pub(super) fn sides_with(&self, slot: Slot) -> impl Iterator<Item = RuleSide> {
        let first = self.sides.partition_point(|&(named, _)| named < slot);
        let matching = self.sides[first..].iter().take_while(move |&&(named, _)| named == slot);
        matching.map(|&(_, rule_side)| rule_side)
    }

    pub fn given_by(&self, grant: &grants::Model) -> impl Iterator<Item = Slot> + use<'_> {
        let is_borrowed = grant.is_borrowed();
        let given = self.given_by_summary(grant.into());
        given.filter(move |slot| !is_borrowed || slot.right().is_none())
    }

    pub fn given_by_summary(&self, grant: grants::Summary) -> impl Iterator<Item = Slot> + use<'_> {
        let by_role = grant.role_id.into_iter().flat_map(|role| self.given_by_role(role));
        by_role.chain(grant.permission_id.and_then(|id| self.slot_of(id)))
    }

    /// A chain of roles from `role` to one that holds the permission itself.
    pub fn path(&self, role: RoleId, slot: Slot) -> Vec<&str> {
        let first = self.role(role).filter(|_| self.role_gives(role, slot));
        let chain = std::iter::successors(first, |role| self.inherited_from(role, slot));
        chain.take(self.gives.len()).map(|role| role.name.as_str()).collect()
    }

    /// The parent through which the role has the permission; `None` if it holds it itself.
    fn inherited_from(&self, role: &roles::Model, slot: Slot) -> Option<&roles::Model> {
        let permission = self.name(slot);
        let mut own_names = self.entries(role.id).filter_map(|entry| self.entry_name(entry));
        if own_names.any(|name| name == permission || pattern_covers(name, permission)) {
            return None;
        }

        let &parent = role.inherits.iter().find(|&&parent| self.role_gives(parent, slot))?;
        self.role(parent)
    }

    /// The `platform.*` rights do not exist for other tenants.
    fn unless_hidden(&self, slot: Slot) -> Option<Slot> {
        (self.in_platform || !slot.right().is_some_and(Right::is_platform)).then_some(slot)
    }
}
