//! Stores what a draft changed, with an event for each row.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use super::{
    draft::{Draft, Version, changed},
    duty_rules::NewRule,
    permissions::NewPermission,
    roles::NewRole,
    units::NewUnit,
};
use crate::{
    access::{BuiltInRole, Definitions},
    domain::{
        Result, TenantId, UserId,
        event::{EventType, NewEvent, Party, Touch},
    },
    kernel::{Change, writer},
    store::{self, grants, users},
};

pub async fn differences(draft: &mut Draft<'_>) -> Result<()> {
    let (change, versions) = (&mut draft.change, [&draft.before, &draft.built]);
    let [before, after] = versions;

    let shared = [&before.rows.shared, &after.rows.shared];
    let mut events = definitions(change, TenantId::SHARED, versions, shared).await?;
    for event in &events {
        change.record_in_platform(event.clone().touching(Touch::Shared)).await?;
    }
    let gone = deleted(shared);
    if !gone.roles.is_empty() || !gone.permissions.is_empty() {
        grants::end_everywhere(&change.tx, gone, change.now).await?;
    }

    let own = [&before.rows.own, &after.rows.own];
    let mut own_events = definitions(change, change.tenant.id, versions, own).await?;
    let units = [&before.rows.units, &after.rows.units];
    rows(change, units).await?;
    let kinds = [EventType::UnitCreated, EventType::UnitUpdated, EventType::UnitDeleted];
    own_events.extend(describe(kinds, "unit", versions, units, |version, id| {
        let unit = version.rows.units.get(&id)?;
        Some((unit.code.clone(), json!(NewUnit::describing(&version.policy.units, unit))))
    }));
    own_events.iter().for_each(|event| change.record(event.clone()));
    end_grants(change, deleted(own)).await?;
    events.extend(own_events);
    draft.events.extend(events);
    Ok(())
}

async fn definitions(
    change: &Change<'_>,
    owner: TenantId,
    versions: [&Version; 2],
    [before, after]: [&Definitions; 2],
) -> Result<Vec<NewEvent>> {
    use EventType::*;
    let permissions = [&before.permissions, &after.permissions];
    let (roles, rules) = ([&before.roles, &after.roles], [&before.rules, &after.rules]);
    rows(change, permissions).await?;
    rows(change, roles).await?;
    rows(change, rules).await?;

    let kinds = [PermissionCreated, PermissionUpdated, PermissionDeleted];
    let mut events = describe(kinds, "permission", versions, permissions, |version, id| {
        let defined =
            if owner == TenantId::SHARED { &version.rows.shared } else { &version.rows.own };
        defined.permissions.get(&id).map(|row| (row.name.clone(), json!(NewPermission::from(row))))
    });
    let kinds = [RoleCreated, RoleUpdated, RoleDeleted];
    let role_events = describe(kinds, "role", versions, roles, |version, id| {
        let (book, is_stored) = (version.book_of(owner), BuiltInRole::of(id).is_none());
        let role = book.role(id).filter(|role| !is_stored || role.tenant_id == owner)?;
        Some((role.name.clone(), json!(NewRole::describing(book, role))))
    });
    events.extend(role_events.into_iter().flat_map(with_permission_events));
    let kinds = [DutyRuleCreated, DutyRuleUpdated, DutyRuleDeleted];
    events.extend(describe(kinds, "duty_rule", versions, rules, |version, id| {
        let book = &version.policy.book;
        let rule = book.rules.iter().find(|rule| rule.row.id == id)?;
        Some((rule.row.name.clone(), json!(NewRule::describing(book, rule))))
    }));
    Ok(events)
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
    changes.sort_by_key(|(_, _, new)| new.is_some());
    for (_, old, new) in changes {
        match (old, new) {
            (Some(old), None) => store::delete(&change.tx, old).await?,
            (Some(_), Some(new)) => store::update(&change.tx, new).await?,
            (None, new) => added.extend(new.cloned()),
        }
    }
    store::insert_all(&change.tx, added).await
}

/// An event for each changed row. `look` gives a row's name and description in one version.
fn describe<K: Ord + Copy + ToString, M: PartialEq>(
    [created, updated, deleted]: [EventType; 3],
    kind: &str,
    versions: [&Version; 2],
    [before, after]: [&BTreeMap<K, M>; 2],
    look: impl Fn(&Version, K) -> Option<(String, Value)>,
) -> Vec<NewEvent> {
    let event = |id: K| {
        let about = |event: EventType, name: &str| event.about(Party::new(kind, id, name));
        Some(match versions.map(|version| look(version, id)) {
            [None, Some((name, new))] => about(created, &name).with("after", new),
            [Some((name, old)), None] => about(deleted, &name).with("before", old),
            [Some((_, old)), Some((name, new))] => {
                about(updated, &name).with("before", old).with("after", new)
            }
            [None, None] => return None,
        })
    };
    changed(before, after).into_iter().filter_map(|(id, ..)| event(id)).collect()
}

/// Adds events for the permissions that a role was given and lost, which auditors search by.
fn with_permission_events(role: NewEvent) -> Vec<NewEvent> {
    let held = |side: &str| {
        let names = role.data.get(side).and_then(|role| role["permissions"].as_array());
        std::collections::BTreeSet::from_iter(names.into_iter().flatten().filter_map(Value::as_str))
    };
    let (before, after) = (held("before"), held("after"));
    let shifts = [
        (EventType::PermissionGranted, &after - &before),
        (EventType::PermissionRevoked, &before - &after),
    ];
    let shifts = shifts
        .into_iter()
        .filter(|(_, names)| !names.is_empty() && role.kind != EventType::RoleDeleted);
    let event = |(kind, names): (EventType, _)| {
        kind.about(role.subject.clone()).with("permissions", names).touching(Touch::Nothing)
    };
    [role.clone()].into_iter().chain(shifts.map(event)).collect()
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
