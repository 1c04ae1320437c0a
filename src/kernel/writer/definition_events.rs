//! An event for each permission, role, unit and duty rule that a draft changed.

use super::version::{Version, changed};
use crate::{
    access::BuiltInRole,
    domain::{
        PermissionId, RoleId, RuleId, TenantId, UnitId,
        event::{NewEvent, Party, Touch},
    },
    kernel::events::{
        DutyRuleCreated, DutyRuleDeleted, DutyRuleUpdated, Payload, PermissionChange,
        PermissionCreated, PermissionDeleted, PermissionGranted, PermissionRevoked,
        PermissionSnapshot, PermissionUpdated, RoleCreated, RoleDeleted, RoleSnapshot, RoleUpdated,
        RuleSnapshot, UnitCreated, UnitDeleted, UnitSnapshot, UnitUpdated,
    },
};

/// `owner` is the tenant, or `TenantId::SHARED` for the vendor's definitions.
pub fn of_definitions(before: &Version, after: &Version, owner: TenantId) -> Vec<NewEvent> {
    let old = before.rows.definitions_of(owner);
    let new = after.rows.definitions_of(owner);

    let mut events = Vec::new();
    for row in changed(&old.permissions, &new.permissions) {
        events.extend(of_permission(row.id, row.before.map(Into::into), row.after.map(Into::into)));
    }
    for row in changed(&old.roles, &new.roles) {
        let old_role = role_in(before, owner, row.id);
        let new_role = role_in(after, owner, row.id);
        events.extend(of_role(row.id, old_role, new_role));
    }
    for row in changed(&old.rules, &new.rules) {
        events.extend(of_rule(row.id, rule_in(before, row.id), rule_in(after, row.id)));
    }
    events
}

pub fn of_units(before: &Version, after: &Version) -> Vec<NewEvent> {
    let mut events = Vec::new();
    for row in changed(&before.rows.units, &after.rows.units) {
        let old = row.before.map(|unit| UnitSnapshot::new(&before.policy.units, unit));
        let new = row.after.map(|unit| UnitSnapshot::new(&after.policy.units, unit));
        events.extend(of_unit(row.id, old, new));
    }
    events
}

/// A built-in role exists whether or not the tenant has a row of additions to it.
fn role_in(version: &Version, owner: TenantId, id: RoleId) -> Option<RoleSnapshot> {
    let book = version.book_of(owner);
    let role = book.role(id)?;
    let exists = BuiltInRole::of(id).is_some() || role.tenant_id == owner;
    exists.then(|| RoleSnapshot::new(book, role))
}

fn rule_in(version: &Version, id: RuleId) -> Option<RuleSnapshot> {
    let book = &version.policy.book;
    let rule = book.rules.iter().find(|rule| rule.row.id == id)?;
    Some(RuleSnapshot::new(book, rule))
}

fn of_permission(
    id: PermissionId,
    before: Option<PermissionSnapshot>,
    after: Option<PermissionSnapshot>,
) -> Option<NewEvent> {
    let subject = Party::new("permission", id, &after.as_ref().or(before.as_ref())?.name);
    match (before, after) {
        (Some(before), Some(after)) => Some(PermissionUpdated { before, after }.about(subject)),
        (Some(before), None) => Some(PermissionDeleted { before }.about(subject)),
        (None, after) => Some(PermissionCreated { after: after? }.about(subject)),
    }
}

fn of_unit(
    id: UnitId,
    before: Option<UnitSnapshot>,
    after: Option<UnitSnapshot>,
) -> Option<NewEvent> {
    let subject = Party::new("unit", id, &after.as_ref().or(before.as_ref())?.code);
    match (before, after) {
        (Some(before), Some(after)) => Some(UnitUpdated { before, after }.about(subject)),
        (Some(before), None) => Some(UnitDeleted { before }.about(subject)),
        (None, after) => Some(UnitCreated { after: after? }.about(subject)),
    }
}

fn of_rule(
    id: RuleId,
    before: Option<RuleSnapshot>,
    after: Option<RuleSnapshot>,
) -> Option<NewEvent> {
    let subject = Party::new("duty_rule", id, &after.as_ref().or(before.as_ref())?.name);
    match (before, after) {
        (Some(before), Some(after)) => Some(DutyRuleUpdated { before, after }.about(subject)),
        (Some(before), None) => Some(DutyRuleDeleted { before }.about(subject)),
        (None, after) => Some(DutyRuleCreated { after: after? }.about(subject)),
    }
}

/// The role's own event, then those for the permissions that it was given and lost, which
/// auditors search by.
fn of_role(id: RoleId, before: Option<RoleSnapshot>, after: Option<RoleSnapshot>) -> Vec<NewEvent> {
    let Some(after) = after else {
        let Some(before) = before else { return Vec::new() };
        let subject = Party::new("role", id, &before.name);
        return vec![RoleDeleted { before }.about(subject)];
    };

    let subject = Party::new("role", id, &after.name);
    let held_before = before.as_ref().map_or(&[][..], |role| &role.permissions);
    let given = missing_from(held_before, &after.permissions);
    let lost = missing_from(&after.permissions, held_before);

    let mut events = vec![match before {
        Some(before) => RoleUpdated { before, after }.about(subject.clone()),
        None => RoleCreated { after }.about(subject.clone()),
    }];
    if !given.is_empty() {
        let event = PermissionGranted {
            change: PermissionChange::OfRole { permissions: given },
            reason: None,
        };
        events.push(event.about(subject.clone()).touching(Touch::Nothing));
    }
    if !lost.is_empty() {
        let event = PermissionRevoked {
            change: PermissionChange::OfRole { permissions: lost },
            effective_at: None,
            reason: None,
        };
        events.push(event.about(subject).touching(Touch::Nothing));
    }
    events
}

fn missing_from(sorted: &[String], names: &[String]) -> Vec<String> {
    names.iter().filter(|name| sorted.binary_search(name).is_err()).cloned().collect()
}
