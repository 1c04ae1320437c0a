//! The permissions, roles and duty rules that one tenant sees: the vendor's and its own.

use std::sync::Arc;

use super::{
    catalogue::{BuiltInRole, Definitions, Layer, pattern_covers},
    enforcer::{Enforcer, Gives},
    inheritance,
};
use crate::{
    domain::{Error, PermissionId, Result, Right, Rights, RoleId, text},
    store::{
        duty_rules, grants, permissions,
        roles::{self, RoleEntry},
    },
};

/// A permission's place in one `RoleBook`. It means nothing in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub(super) usize);

impl Slot {
    /// The one exception: a right has the same slot in every book.
    pub fn of_right(right: Right) -> Self {
        Self(right as usize)
    }
    pub fn right(self) -> Option<Right> {
        Right::ALL.get(self.0).copied()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Left,
    Right,
}

pub struct Rule {
    pub row: duty_rules::Model,
    pub left: Vec<Slot>,
    pub right: Vec<Slot>,
}

pub struct RoleBook {
    /// One copy serves all tenants.
    shared: Arc<Layer>,
    own: Layer,
    in_platform: bool,
    gives: Gives,
    pub rules: Vec<Rule>,
    /// Every slot that a rule names, sorted, with the rule's place and the side.
    sides: Vec<(Slot, usize, Side)>,
}

impl RoleBook {
    /// The vendor's definitions alone, as the platform sees them.
    pub async fn of_vendor(shared: Definitions) -> Result<Self> {
        Self::build(Arc::new(Layer::shared(shared)), Definitions::default(), true).await
    }

    /// This book's shared definitions with a tenant's own.
    pub async fn with_own(&self, own: Definitions, in_platform: bool) -> Result<Self> {
        Self::build(Arc::clone(&self.shared), own, in_platform).await
    }

    async fn build(shared: Arc<Layer>, own: Definitions, in_platform: bool) -> Result<Self> {
        let layer = Layer::index(
            own.permissions.into_values().collect(),
            own.roles.into_values().collect(),
        );
        let (gives, rules, sides) = Default::default();
        let mut book = Self { shared, own: layer, in_platform, gives, rules, sides };
        let slots = |ids: &[PermissionId]| ids.iter().filter_map(|&id| book.slot_of(id)).collect();
        book.rules = own
            .rules
            .into_values()
            .map(|row| Rule { left: slots(&row.left_side), right: slots(&row.right_side), row })
            .collect();
        for (place, rule) in book.rules.iter().enumerate() {
            for (slots, side) in [(&rule.left, Side::Left), (&rule.right, Side::Right)] {
                book.sides.extend(slots.iter().map(|&slot| (slot, place, side)));
            }
        }
        book.sides.sort_unstable();
        let resolve = move || {
            let gives = Enforcer::build(&book)?.bit_sets(&book);
            Ok(Self { gives, ..book })
        };
        tokio::task::spawn_blocking(resolve).await.map_err(Error::internal)?
    }

    pub(super) fn shares_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }

    /// Roughly the bytes that this book holds for itself.
    pub(super) fn weight(&self) -> usize {
        let entries: usize = self.own.roles.values().map(|role| role.permissions.len()).sum();
        1024 + self.own.permissions.len() * 300
            + entries * 24
            + self.gives.len() * (100 + self.slots() / 8)
    }

    pub fn own_definitions(&self) -> Definitions {
        Definitions {
            permissions: self.own.permissions.iter().map(|row| (row.id, row.clone())).collect(),
            roles: self.own.roles.values().map(|row| (row.id, row.clone())).collect(),
            rules: self.rules.iter().map(|rule| (rule.row.id, rule.row.clone())).collect(),
        }
    }

    pub fn shared_definitions(&self) -> Definitions {
        let stored_roles =
            self.shared.roles.values().filter(|row| BuiltInRole::of(row.id).is_none());
        Definitions {
            permissions: self
                .shared
                .permissions
                .iter()
                .skip(Right::ALL.len())
                .map(|row| (row.id, row.clone()))
                .collect(),
            roles: stored_roles.map(|row| (row.id, row.clone())).collect(),
            ..Definitions::default()
        }
    }

    /// The length of the longest chain of inheritance, or the error for a cycle.
    pub fn levels(&self) -> Result<usize> {
        inheritance::levels(self)
    }

    pub(super) fn slots(&self) -> usize {
        self.shared.permissions.len() + self.own.permissions.len()
    }

    /// Where the vendor later adds a name that the tenant has too, the two are one permission.
    pub fn slot(&self, name: &str) -> Option<Slot> {
        match self.shared.by_name.get(name) {
            Some(&place) => self.visible(Slot(place)),
            None => {
                self.own.by_name.get(name).map(|place| Slot(self.shared.permissions.len() + place))
            }
        }
    }

    pub fn slot_of(&self, id: PermissionId) -> Option<Slot> {
        match self.shared.by_id.get(&id) {
            Some(&place) => self.visible(Slot(place)),
            None => self.slot(&self.own.permissions[*self.own.by_id.get(&id)?].name),
        }
    }

    /// Like `slot`, or else the permission whose name looks the same.
    pub fn slot_as_typed(&self, name: &str) -> Option<Slot> {
        self.slot(name).or_else(|| {
            let visible = text::visible(name);
            let disguised = self
                .own
                .by_visible_name
                .get(&visible)
                .or(self.shared.by_visible_name.get(&visible));
            self.slot(&visible).or_else(|| self.slot_of(*disguised?))
        })
    }

    /// By name or by id.
    pub fn find_permission(&self, reference: &str) -> Option<Slot> {
        self.slot_as_typed(reference.trim()).or_else(|| self.slot_of(reference.parse().ok()?))
    }

    pub fn permission(&self, slot: Slot) -> &permissions::Model {
        self.shared
            .permissions
            .get(slot.0)
            .unwrap_or_else(|| &self.own.permissions[slot.0 - self.shared.permissions.len()])
    }

    pub fn name(&self, slot: Slot) -> &str {
        &self.permission(slot).name
    }

    /// A tenant's limits keep their force when the vendor takes over the name without the mark.
    pub fn is_monetary(&self, slot: Slot) -> bool {
        let permission = self.permission(slot);
        permission.monetary
            || self
                .own
                .by_name
                .get(&permission.name)
                .is_some_and(|&place| self.own.permissions[place].monetary)
    }

    pub fn permissions(&self) -> impl Iterator<Item = Slot> {
        (0..self.slots()).map(Slot).filter(|&slot| self.slot(self.name(slot)) == Some(slot))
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
        let disguised =
            |key: &str| layers.iter().find_map(|layer| layer.role_by_visible_key.get(key).copied());

        let id = named(&text::key(reference)).or_else(|| {
            let key = text::visible_key(reference);
            named(&key).or_else(|| disguised(&key)).or_else(|| key.parse().ok())
        });
        self.role(id?)
    }

    pub fn roles(&self) -> impl Iterator<Item = &roles::Model> {
        let own = self.own.roles.keys().filter(|id| !self.shared.roles.contains_key(id));
        self.shared.roles.keys().chain(own).filter_map(|&id| self.role(id))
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

    pub fn rights_of_role(&self, role: RoleId) -> Rights {
        self.given_by_role(role).filter_map(Slot::right).collect()
    }

    /// Whether the grant's role or permission covers the slot, whatever its conditions.
    pub fn gives(&self, grant: &grants::Model, slot: Slot) -> bool {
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
        let own =
            self.own.by_name.get(self.name(slot)).map(|&place| self.own.permissions[place].id);
        std::iter::once(id).chain(own.filter(|&own| own != id))
    }

    /// The rules that name the slot, by their place in `rules`.
    pub(super) fn sides_with(&self, slot: Slot) -> impl Iterator<Item = (usize, Side)> {
        let from = &self.sides[self.sides.partition_point(|named| named.0 < slot)..];
        from.iter().take_while(move |named| named.0 == slot).map(|named| (named.1, named.2))
    }

    pub fn given_by(&self, grant: &grants::Model) -> impl Iterator<Item = Slot> + use<'_> {
        self.given_by_summary(grant.into())
    }

    pub fn given_by_summary(&self, grant: grants::Summary) -> impl Iterator<Item = Slot> + use<'_> {
        let by_role = grant.role_id.into_iter().flat_map(|role| self.given_by_role(role));
        by_role.chain(grant.permission_id.and_then(|id| self.slot_of(id)))
    }

    /// A chain of roles from `role` to one that holds the permission itself.
    pub fn path(&self, role: RoleId, slot: Slot) -> Vec<&str> {
        let holds = |role: RoleId| {
            self.entries(role)
                .filter_map(|entry| self.entry_name(entry))
                .any(|name| name == self.name(slot) || pattern_covers(name, self.name(slot)))
        };
        let next = |role: &&roles::Model| match holds(role.id) {
            true => None,
            false => {
                self.role(*role.inherits.iter().find(|&&parent| self.role_gives(parent, slot))?)
            }
        };
        let first = self.role(role).filter(|_| self.role_gives(role, slot));
        std::iter::successors(first, next)
            .take(self.gives.len())
            .map(|role| role.name.as_str())
            .collect()
    }

    fn visible(&self, slot: Slot) -> Option<Slot> {
        (self.in_platform || !slot.right().is_some_and(Right::is_platform)).then_some(slot)
    }
}
