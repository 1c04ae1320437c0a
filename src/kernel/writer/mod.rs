//! The rules that every write of access passes.

pub mod definition_events;
pub mod last_admin;
pub mod review;
pub mod version;
pub mod violation;

use self::review::Preview;
use super::{
    Change,
    events::{
        GrantTerms, Payload, PermissionChange, PermissionGranted, PermissionRevoked, RoleAssigned,
        RoleRevoked,
    },
};
use crate::{
    access::{Account, Caller, hierarchy},
    domain::{GrantId, PermissionId, Result, RoleId, UserId},
    store::{self, grants::Model, users},
};

/// A grant with no conditions, made by the change's actor.
pub fn of_role(change: &Change<'_>, user: UserId, role: RoleId, name: &str) -> Model {
    Model { role_id: Some(role), ..blank(change, user, name) }
}

pub fn of_permission(change: &Change<'_>, user: UserId, id: PermissionId, name: &str) -> Model {
    Model { permission_id: Some(id), ..blank(change, user, name) }
}

fn blank(change: &Change<'_>, user: UserId, name: &str) -> Model {
    Model {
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

/// Gives a newcomer the roles that the tenant has decided everyone like them gets.
pub async fn give_defaults(
    change: &mut Change<'_>,
    user: &users::Model,
    roles: &[RoleId],
) -> Result<()> {
    let policy = change.policy().await?;
    let roles = roles.iter().filter_map(|&id| policy.book.role(id));
    let given = roles.map(|role| of_role(change, user.id, role.id, &role.name)).collect();
    give(change, &Account::new(user.clone()), given).await
}

/// Stores grants that their giver may make, unless a duty rule blocks them.
pub async fn give(change: &mut Change<'_>, account: &Account, given: Vec<Model>) -> Result<()> {
    exchange(change, account, given, Vec::new(), false).await.map(drop)
}

/// Gives some grants and ends others, or for a dry run only tells what that would do.
async fn exchange(
    change: &mut Change<'_>,
    account: &Account,
    given: Vec<Model>,
    ended: Vec<Model>,
    dry_run: bool,
) -> Result<Option<Preview>> {
    last_admin::require_another(change, account, &ended).await?;
    let kept = account.grants.iter().filter(|grant| !ended.contains(grant));
    let after: Vec<Model> = kept.chain(&given).cloned().collect();
    let preview = review::of_user(change, &account.user, &account.grants, &after, dry_run).await?;
    if preview.is_none() {
        given.iter().for_each(|grant| record_given(change, &account.user, grant));
        store::insert_all(&change.tx, given).await?;
        for grant in ended {
            end(change, &account.user, grant).await?;
        }
    }
    Ok(preview)
}

/// Like `exchange`, for an admin who must outrank the user and may not go beyond their own access.
pub async fn exchange_as(
    change: &mut Change<'_>,
    admin: &Caller,
    account: &Account,
    (given, ended): (Vec<Model>, Vec<Model>),
    dry_run: bool,
) -> Result<Option<Preview>> {
    let policy = change.policy().await?;
    hierarchy::may_change(admin, &policy, account)?;
    given.iter().chain(&ended).try_for_each(|grant| hierarchy::may_grant(admin, &policy, grant))?;
    if !given.is_empty() {
        account.require_not_deleted()?;
    }
    exchange(change, account, given, ended, dry_run).await
}

pub async fn end(change: &mut Change<'_>, user: &users::Model, grant: Model) -> Result<()> {
    let terms = GrantTerms::from(&grant);
    let name = grant.name.clone();
    change.record(match grant.role_id {
        Some(_) => RoleRevoked { role: name, terms }.about(user),
        None => PermissionRevoked { change: PermissionChange::OfUser { permission: name, terms } }
            .about(user),
    });
    store::update(&change.tx, &Model { ended_at: Some(change.now), ..grant }).await
}

pub fn record_given(change: &mut Change<'_>, user: &users::Model, grant: &Model) {
    let terms = GrantTerms::from(grant);
    let name = grant.name.clone();
    let reason = grant.reason.clone();
    change.record(match grant.role_id {
        Some(_) => RoleAssigned { role: name, terms, reason }.about(user),
        None => PermissionGranted {
            change: PermissionChange::OfUser { permission: name, terms },
            reason,
        }
        .about(user),
    });
}
