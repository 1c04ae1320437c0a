//! A grant's row, and the events that its start and its end leave.

use super::PERMIT;
use crate::{
    access::{Caller, Policy},
    domain::{GrantId, PermissionId, Result, RoleId, TenantId, Timestamp, UserId},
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

/// Like `of_role`, for planning ahead of a change.
pub fn of_role_by(admin: &Caller, user: UserId, role: RoleId, name: &str) -> grants::Model {
    let granted_by = admin.party().id.unwrap_or_default();
    let blank = unconditional(admin.tenant.id, user, name, granted_by, admin.now);
    grants::Model { role_id: Some(role), ..blank }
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
    let granted_by = change.actor.as_ref().and_then(|actor| actor.id.clone()).unwrap_or_default();
    unconditional(change.tenant.id, user, name, granted_by, change.now)
}

fn unconditional(
    tenant: TenantId,
    user: UserId,
    name: &str,
    granted_by: String,
    now: Timestamp,
) -> grants::Model {
    grants::Model {
        tenant_id: tenant,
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
        granted_by,
        created_at: now,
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

pub(super) async fn end(
    change: &mut Change<'_>,
    user: &users::Model,
    grants: &[grants::Model],
) -> Result<()> {
    for grant in grants {
        record_ended(change, user, grant)?;
    }
    store_ended(change, user.tenant_id, grants, change.now).await
}

/// The grant's tenant must be locked.
pub(super) fn record_ended(
    change: &mut Change<'_>,
    user: &users::Model,
    grant: &grants::Model,
) -> Result<()> {
    let terms = GrantTerms::from(grant);
    let name = grant.name.clone();
    let event = if grant.role_id.is_some() {
        RoleRevoked { role: name, terms }.about(user)
    } else {
        PermissionRevoked { change: PermissionChange::OfUser { permission: name, terms } }
            .about(user)
    };
    change.record_in(grant.tenant_id, event)
}

pub(super) async fn store_ended(
    change: &Change<'_>,
    tenant: TenantId,
    grants: &[grants::Model],
    at: Timestamp,
) -> Result<()> {
    let ids: Vec<GrantId> = grants.iter().map(|grant| grant.id).collect();
    access_rows::end_grants(&change.tx, PERMIT, tenant, &ids, at).await
}
