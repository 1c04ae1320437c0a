//! The changes to permissions, roles, units and duty rules, in words.

use std::collections::{BTreeSet, HashMap};

use serde::de::DeserializeOwned;
use uuid::Uuid;

use super::{Source, archive::Archive, changes::OtherChange};
use crate::{
    adapters::sheets::writing::Row,
    domain::{IdMap, PermissionId, Result, RoleId, RuleId, TenantId, Timeline, Timestamp, UnitId},
    services::{reports::history::History, users::people::People},
    store::{
        duty_rules::{self, DutyMode},
        permissions,
        revisions::{self, Kind},
        roles::{self, RoleEntry},
        units,
    },
};

const ROWS_AT_ONCE: usize = 500;

/// A row that can be told as a name and some facts. A change is the facts that came and went.
trait Defined: DeserializeOwned + Clone {
    const KIND: Kind;
    const NOUN: &str;

    /// Its name, or a unit's code.
    fn reference(&self) -> &str;
    fn facts(&self, history: &History, time: Timestamp) -> BTreeSet<String>;
}

pub async fn write_changes(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let Source { reader, history, .. } = source;
    for owner in [TenantId::SHARED, reader.tenant] {
        write_kind(source, archive, owner, &history.permissions, PermissionId).await?;
        write_kind(source, archive, owner, &history.roles, RoleId).await?;
    }
    write_kind(source, archive, reader.tenant, &history.units, UnitId).await?;
    write_kind(source, archive, reader.tenant, &history.rules, RuleId).await
}

async fn write_kind<K: Eq + std::hash::Hash, D: Defined>(
    source: &Source<'_>,
    archive: &mut Archive,
    owner: TenantId,
    timelines: &IdMap<K, Timeline<D>>,
    id_of: fn(Uuid) -> K,
) -> Result<()> {
    let mut changes = revisions::of_kind(source.reader.db, owner, D::KIND).await?;
    changes.retain(|change| source.period.contains(change.changed_at));
    // Changes of one row in one millisecond show as one, by the last of their authors.
    let last_of: HashMap<(Uuid, Timestamp), i64> = changes
        .iter()
        .map(|change| ((change.subject_id, change.changed_at), change.number))
        .collect();
    changes.retain(|change| last_of[&(change.subject_id, change.changed_at)] == change.number);

    for some in changes.chunks(ROWS_AT_ONCE) {
        let authors = some.iter().filter_map(|change| change.changed_by.parse().ok()).collect();
        let people = People::load(&source.reader, authors).await?;
        let row = |change: &revisions::Model| {
            let by = people.actor_name(&change.changed_by).unwrap_or(change.changed_by.clone());
            describe(&source.history, timelines.get(&id_of(change.subject_id))?, change, by)
                .map(Row::from)
        };
        let rows = some.iter().filter_map(row).collect();
        archive.add_rows(rows).await?;
    }
    Ok(())
}

fn describe<D: Defined>(
    history: &History,
    rows: &Timeline<D>,
    change: &revisions::Model,
    by: String,
) -> Option<OtherChange> {
    let at = change.changed_at;
    let just_before = Timestamp(at.0 - 1);
    let (before, after) = (rows.at(just_before), rows.at(at));
    let old = before.map(|row| row.facts(history, just_before)).unwrap_or_default();
    let new = after.map(|row| row.facts(history, at)).unwrap_or_default();

    let mut details = Vec::new();
    let verb = match (before, after) {
        (Some(before), Some(after)) => {
            details.extend(
                (before.reference() != after.reference())
                    .then(|| format!("renamed from {}", before.reference())),
            );
            "changed"
        }
        (None, _) => "created",
        (_, None) => "deleted",
    };
    details.extend(new.difference(&old).map(|fact| format!("now {fact}")));
    details.extend(old.difference(&new).map(|fact| format!("no longer {fact}")));

    let shared = if change.tenant_id == TenantId::SHARED { "shared " } else { "" };
    let change = format!("{shared}{} {verb}", D::NOUN);
    Some(OtherChange {
        at,
        change,
        user: None,
        what: after.or(before)?.reference().into(),
        by,
        details: details.join("; "),
    })
}

fn permission_name(history: &History, id: PermissionId, time: Timestamp) -> Option<&str> {
    Some(&history.permissions.get(&id)?.at(time)?.name)
}

impl Defined for permissions::Model {
    const KIND: Kind = Kind::Permission;
    const NOUN: &str = "permission";

    fn reference(&self) -> &str {
        &self.name
    }

    fn facts(&self, _: &History, _: Timestamp) -> BTreeSet<String> {
        BTreeSet::from_iter(self.monetary.then(|| "monetary".into()))
    }
}

impl Defined for roles::Model {
    const KIND: Kind = Kind::Role;
    const NOUN: &str = "role";

    fn reference(&self) -> &str {
        &self.name
    }

    fn facts(&self, history: &History, time: Timestamp) -> BTreeSet<String> {
        let holds = self.permissions.iter().filter_map(|entry| match entry {
            RoleEntry::Permission(id) => permission_name(history, *id, time),
            RoleEntry::Pattern(pattern) => Some(pattern.as_str()),
        });
        let parents = self.inherits.iter().filter_map(|id| history.roles.get(id)?.at(time));
        holds
            .map(|name| format!("holds {name}"))
            .chain(parents.map(|parent| format!("inherits {}", parent.name)))
            .collect()
    }
}

impl Defined for units::Model {
    const KIND: Kind = Kind::Unit;
    const NOUN: &str = "unit";

    fn reference(&self) -> &str {
        &self.code
    }

    fn facts(&self, history: &History, time: Timestamp) -> BTreeSet<String> {
        let parent = self.parent_id.and_then(|id| history.units.get(&id)?.at(time));
        let place = parent.map_or("at the top".into(), |parent| format!("below {}", parent.code));
        BTreeSet::from([place, format!("called {}", self.name)])
    }
}

impl Defined for duty_rules::Model {
    const KIND: Kind = Kind::DutyRule;
    const NOUN: &str = "duty rule";

    fn reference(&self) -> &str {
        &self.name
    }

    fn facts(&self, history: &History, time: Timestamp) -> BTreeSet<String> {
        let mode = if self.mode == DutyMode::Block { "blocks" } else { "only reports" };
        let mut facts = BTreeSet::from([mode.to_owned()]);
        for (side, ids) in [("left", &self.left_side), ("right", &self.right_side)] {
            let names = ids.iter().filter_map(|&id| permission_name(history, id, time));
            facts.extend(names.map(|name| format!("has {name} on the {side}")));
        }
        facts
    }
}
