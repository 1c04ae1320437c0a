//! Stores what a draft changed, with an event for each row.

use std::collections::{BTreeMap, HashMap};

use super::draft::Draft;
use crate::{
    access::{BuiltInRole, Definitions},
    domain::{Result, TenantId, UserId, event::Touch},
    kernel::{
        Change,
        writer::{
            self, definition_events,
            version::{RowChange, changed},
        },
    },
    store::{self, grants, users},
};

pub async fn differences(draft: &mut Draft<'_>) -> Result<()> {
    let (change, versions) = (&mut draft.change, [&draft.before, &draft.built]);
    let [before, after] = versions;

    let shared = [&before.rows.shared, &after.rows.shared];
    definitions(change, shared).await?;
    let mut events = definition_events::of_definitions(before, after, TenantId::SHARED);
    for event in &events {
        change.record_in_platform(event.clone().touching(Touch::Shared)).await?;
    }
    let gone = deleted(shared);
    if !gone.roles.is_empty() || !gone.permissions.is_empty() {
        grants::end_everywhere(&change.tx, gone, change.now).await?;
    }

    let own = [&before.rows.own, &after.rows.own];
    definitions(change, own).await?;
    let mut own_events = definition_events::of_definitions(before, after, change.tenant.id);
    let units = [&before.rows.units, &after.rows.units];
    rows(change, units).await?;
    own_events.extend(definition_events::of_units(before, after));
    own_events.iter().for_each(|event| change.record(event.clone()));
    end_grants(change, deleted(own)).await?;
    events.extend(own_events);
    draft.events.extend(events);
    Ok(())
}

async fn definitions(change: &Change<'_>, [before, after]: [&Definitions; 2]) -> Result<()> {
    rows(change, [&before.permissions, &after.permissions]).await?;
    rows(change, [&before.roles, &after.roles]).await?;
    rows(change, [&before.rules, &after.rules]).await
}

/// Deletes first, so that a name which one row gives up is free for another.
async fn rows<K: Ord + Copy, M>(
    change: &Change<'_>,
    [before, after]: [&BTreeMap<K, M>; 2],
) -> Result<()>
where
    M: store::Row + PartialEq,
{
    let (mut changes, mut added) = (changed(before, after), Vec::new());
    changes.sort_by_key(|row| row.after.is_some());
    for RowChange { before: old, after: new, .. } in changes {
        match (old, new) {
            (Some(old), None) => store::delete(&change.tx, old).await?,
            (Some(_), Some(new)) => store::update(&change.tx, new).await?,
            (None, new) => added.extend(new.cloned()),
        }
    }
    store::insert_all(&change.tx, added).await
}

fn deleted([before, after]: [&Definitions; 2]) -> grants::Sources {
    let roles = before.roles.keys().copied().filter(|id| !after.roles.contains_key(id));
    let permissions = before.permissions.keys().copied();
    grants::Sources {
        roles: roles.filter(|&id| BuiltInRole::of(id).is_none()).collect(),
        permissions: permissions.filter(|id| !after.permissions.contains_key(id)).collect(),
    }
}

async fn end_grants(change: &mut Change<'_>, gone: grants::Sources) -> Result<()> {
    let (tx, tenant, now) = (&change.tx, change.tenant.id, change.now);
    let held = grants::live_from(tx, tenant, &gone, now).await?;
    let ids: Vec<UserId> = held.iter().map(|grant| grant.user_id).collect();
    let holders = users::by_ids(tx, tenant, &ids).await?;
    let holders: HashMap<UserId, users::Model> =
        holders.into_iter().map(|user| (user.id, user)).collect();
    for grant in held {
        if let Some(user) = holders.get(&grant.user_id) {
            writer::end(change, user, grant).await?;
        }
    }
    Ok(())
}
