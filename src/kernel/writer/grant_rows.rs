//! A grant's row, and the events that its start and its end leave.

use std::collections::HashMap;

use super::PERMIT;
use crate::{
    access::Policy,
    domain::{GrantId, PermissionId, Result, RoleId, TenantId, UserId},
    kernel::{
        Change,
        events::{
            DutyExceptionGranted, GrantTerms, Payload, PermissionChange, PermissionGranted,
            PermissionRevoked, RoleAssigned, RoleRevoked,
        },
    },
    store::{access_rows, grants, users},
};

/// A grant with no conditions, made by the change's actor. Nothing is stored yet.
pub fn of_role(change: &Change<'_>, user: UserId, role: RoleId, name: &str) -> grants::Model {
    grants::Model { role_id: Some(role), ..blank(change, user, name) }
}

pub fn of_permission(
    change: &Change<'_>,
    user: UserId,
    id: PermissionId,
    name: &str,
) -> grants::Model {
    grants::Model { permission_id: Some(id), ..blank(change, user, name) }
}

fn blank(change: &Change<'_>, user: UserId, name: &str) -> grants::Model {
    grants::Model {
        tenant_id: change.tenant.id,
        id: GrantId::generate(),
        user_id: user,
        role_id: None,
        permission_id: None,
        name: name.into(),
        unit_id: None,
        unit_code: None,
        starts_at: None,
        expires_at: None,
        amount_limit: None,
        reason: None,
        exception_rule_id: None,
        exception_reason: None,
        granted_by: change.actor.as_ref().and_then(|actor| actor.id.clone()).unwrap_or_default(),
        created_at: change.now,
        ended_at: None,
    }
}

pub(super) fn record_given(
    change: &mut Change<'_>,
    policy: &Policy,
    user: &users::Model,
    grant: &grants::Model,
) {
    let excepted =
        policy.book.rules.iter().find(|rule| Some(rule.row.id) == grant.exception_rule_id);
    if let Some(rule) = excepted {
        let event = DutyExceptionGranted {
            grant_id: grant.id,
            rule: rule.row.name.clone(),
            expires_at: grant.expires_at,
            reason: grant.exception_reason.clone().unwrap_or_default(),
        };
        change.record(event.about(user));
    }

    let terms = GrantTerms::from(grant);
    let name = grant.name.clone();
    let reason = grant.reason.clone();
    if grant.role_id.is_some() {
        change.record(RoleAssigned { role: name, terms, reason }.about(user));
    } else {
        let given = PermissionChange::OfUser { permission: name, terms };
        change.record(PermissionGranted { change: given, reason }.about(user));
    }
}

/// The grant's tenant must be locked.
pub(super) async fn end(
    change: &mut Change<'_>,
    user: &users::Model,
    grant: grants::Model,
) -> Result<()> {
    let terms = GrantTerms::from(&grant);
    let name = grant.name.clone();
    let event = if grant.role_id.is_some() {
        RoleRevoked { role: name, terms }.about(user)
    } else {
        PermissionRevoked { change: PermissionChange::OfUser { permission: name, terms } }
            .about(user)
    };

    change.record_in(grant.tenant_id, event)?;
    let ended = grants::Model { ended_at: Some(change.now), ..grant };
    access_rows::update(&change.tx, PERMIT, &ended).await
}

/// Ends one tenant's grants of roles and permissions that are being deleted.
pub(super) async fn end_all_from(
    change: &mut Change<'_>,
    tenant: TenantId,
    deleted: &grants::Sources,
) -> Result<()> {
    let held = grants::live_from(&change.tx, tenant, deleted, change.now).await?;
    let ids: Vec<UserId> = held.iter().map(|grant| grant.user_id).collect();
    let holders = users::by_ids(&change.tx, tenant, &ids).await?;
    let holders: HashMap<UserId, users::Model> =
        holders.into_iter().map(|user| (user.id, user)).collect();

    for grant in held {
        if let Some(user) = holders.get(&grant.user_id) {
            end(change, user, grant).await?;
        }
    }
    Ok(())
}
