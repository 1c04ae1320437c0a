//! What a tenant's permissions, roles, units and duty rules were at every time.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    ops::Bound,
};

use serde::de::DeserializeOwned;
use uuid::Uuid;

use crate::{
    access::{Definitions, pattern_covers},
    domain::{IdMap, PermissionId, Result, RoleId, RuleId, Span, TenantId, Timeline, UnitId},
    kernel::Reader,
    store::{
        duty_rules, permissions,
        revisions::{self, Kind},
        roles::{self, RoleEntry},
        units,
    },
};

/// Further than units can nest. Nodes whose clocks differ may have left a cycle for a moment.
const DEEPEST: usize = 40;

/// The times at which something was so.
pub type Times = Timeline<()>;

pub struct History {
    pub permissions: IdMap<PermissionId, Timeline<permissions::Model>>,
    /// When a permission of each name existed, and whether it was monetary. A check knows
    /// permissions by name, so two with one name are one.
    pub by_name: BTreeMap<String, Timeline<bool>>,
    pub roles: IdMap<RoleId, Timeline<roles::Model>>,
    pub units: IdMap<UnitId, Timeline<units::Model>>,
    pub rules: IdMap<RuleId, Timeline<duty_rules::Model>>,
}

/// The tenant's or the vendor's rows, with their past.
struct Past<'a> {
    reader: &'a Reader<'a>,
    owner: TenantId,
}

impl History {
    /// The reader's policy is older than the revisions that are read here, so none is missed.
    pub async fn load(reader: &Reader<'_>) -> Result<Self> {
        let book = &reader.policy.book;
        let Definitions { permissions, roles, rules } = book.own_definitions();
        let own = Past { reader, owner: reader.tenant };
        let mut history = Self {
            permissions: own.of(Kind::Permission, permissions, PermissionId).await?,
            by_name: BTreeMap::new(),
            roles: own.of(Kind::Role, roles, RoleId).await?,
            units: own.of(Kind::Unit, reader.policy.units.rows(), UnitId).await?,
            rules: own.of(Kind::DutyRule, rules, RuleId).await?,
        };

        let Definitions { permissions, roles, .. } = book.shared_definitions();
        let vendors = Past { reader, owner: TenantId::SHARED };
        history.permissions.extend(vendors.of(Kind::Permission, permissions, PermissionId).await?);
        history.roles.extend(vendors.of(Kind::Role, roles, RoleId).await?);

        history.add_built_ins(book.built_in_definitions());
        history.index_names();
        Ok(history)
    }

    fn add_built_ins(&mut self, built_in: Definitions) {
        for (id, right) in built_in.permissions {
            self.permissions.insert(id, Timeline::of(Span::ALWAYS, right));
        }
        for (id, role) in built_in.roles {
            // The tenant's row for a built-in role holds only what it has added.
            let additions = self.roles.remove(&id).unwrap_or_default();
            let with_additions = additions.filter_map(|added| {
                let mut whole = role.clone();
                whole.permissions.extend(added.permissions.iter().cloned());
                Some(whole)
            });
            self.roles.insert(id, with_additions.or(&Timeline::of(Span::ALWAYS, role)));
        }
    }

    fn index_names(&mut self) {
        for (span, row) in self.permissions.values().flat_map(Timeline::iter) {
            let known = self.by_name.entry(row.name.clone()).or_default();
            let new = Timeline::of(span, row.monetary);
            *known = if row.monetary { new.or(known) } else { std::mem::take(known).or(&new) };
        }
    }

    /// The names that a role's entry stood for in `span`.
    pub fn names_of<'h>(&'h self, entry: &RoleEntry, span: Span) -> Vec<(Span, &'h str)> {
        match entry {
            RoleEntry::Permission(id) => {
                let rows = self.permissions.get(id).into_iter().flat_map(|rows| rows.within(span));
                rows.map(|(span, row)| (span, row.name.as_str())).collect()
            }
            RoleEntry::Pattern(pattern) => {
                let mut names = Vec::new();
                for (name, times) in covered_by(&self.by_name, pattern) {
                    names.extend(times.within(span).map(|(span, _)| (span, name)));
                }
                names
            }
        }
    }

    /// All that the role gave in `span`, itself or through others. A name may come more than once.
    pub fn given_by_role(&self, role: RoleId, span: Span) -> Vec<(Span, &str)> {
        let mut names = Vec::new();
        let mut seen = HashSet::from([(role, span)]);
        let mut unvisited = vec![(role, span)];
        while let Some((role, span)) = unvisited.pop() {
            for (span, row) in self.roles.get(&role).into_iter().flat_map(|rows| rows.within(span))
            {
                names.extend(row.permissions.iter().flat_map(|entry| self.names_of(entry, span)));
                let parents = row.inherits.iter().map(|&parent| (parent, span));
                unvisited.extend(parents.filter(|&parent| seen.insert(parent)));
            }
        }
        names
    }

    /// When, in `span`, one of the two was the other or was below it. `None` is the whole tenant.
    pub fn in_one_place(&self, one: Option<UnitId>, other: Option<UnitId>, span: Span) -> Times {
        match (one, other) {
            (Some(one), Some(other)) => {
                self.covers(one, other, span, 0).or(&self.covers(other, one, span, 0))
            }
            _ => Times::of(span, ()),
        }
    }

    fn covers(&self, outer: UnitId, inner: UnitId, span: Span, depth: usize) -> Times {
        let mut times = Times::default();
        for (span, row) in self.units.get(&inner).into_iter().flat_map(|rows| rows.within(span)) {
            if inner == outer {
                times.push(span, ());
            } else if let Some(parent) = row.parent_id.filter(|_| depth < DEEPEST) {
                times.extend(
                    self.covers(outer, parent, span, depth + 1).iter().map(|(span, _)| (span, ())),
                );
            }
        }
        times
    }
}

/// The entries whose name the pattern covers.
pub fn covered_by<'m, V>(
    by_name: &'m BTreeMap<String, V>,
    pattern: &str,
) -> impl Iterator<Item = (&'m str, &'m V)> {
    let prefix = pattern.strip_suffix('*').unwrap_or(pattern);
    let from_prefix = by_name.range::<str, _>((Bound::Included(prefix), Bound::Unbounded));
    from_prefix
        .map(|(name, value)| (name.as_str(), value))
        .take_while(move |(name, _)| pattern_covers(pattern, name))
}

impl Past<'_> {
    async fn of<K, V>(
        &self,
        kind: Kind,
        today: BTreeMap<K, V>,
        id_of: fn(Uuid) -> K,
    ) -> Result<IdMap<K, Timeline<V>>>
    where
        K: Ord + std::hash::Hash,
        V: Clone + PartialEq + DeserializeOwned,
    {
        let mut changes: HashMap<K, Vec<revisions::Model>> = HashMap::new();
        for revision in revisions::of_kind(self.reader.db, self.owner, kind).await? {
            changes.entry(id_of(revision.subject_id)).or_default().push(revision);
        }

        let mut all = IdMap::default();
        for (id, row) in today {
            let theirs = changes.remove(&id).unwrap_or_default();
            all.insert(id, timeline_of(&theirs, Some(row))?);
        }
        for (deleted, theirs) in changes {
            all.insert(deleted, timeline_of(&theirs, None)?);
        }
        Ok(all)
    }
}

/// One row's past, from what it was before each change and what it is today.
pub fn timeline_of<V: Clone + PartialEq + DeserializeOwned>(
    changes: &[revisions::Model],
    today: Option<V>,
) -> Result<Timeline<V>> {
    let mut timeline = Timeline::default();
    let mut from = Span::ALWAYS.from;
    for change in changes {
        if let Some(json) = &change.previous {
            timeline.push(Span { from, to: change.changed_at }, serde_json::from_str(json)?);
        }
        from = from.max(change.changed_at);
    }
    timeline.extend(today.map(|row| (Span { from, ..Span::ALWAYS }, row)));
    Ok(timeline)
}
