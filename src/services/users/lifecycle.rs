//! Suspending, deleting, restoring and otherwise helping or stopping a user.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{change, view::User};
use crate::{
    access::{Account, Allowed},
    domain::{Code, Result, UserId, event::NewEvent, needs, text},
    kernel::{
        Change, Node,
        accounts::{address, lockout, new_user, second_factor},
        credentials::ending,
        events::{
            EndReason, MfaReset, Payload, UnlockedBy, UserDeleted, UserRestored, UserResumed,
            UserSuspended,
        },
        one_time::{self, Purpose},
        writer::{
            last_admin,
            review::{self, Outcome},
        },
    },
    store::{self, credentials::Selection},
};

type Admin = Allowed<needs::ManageUsers>;

#[derive(Default, Deserialize, Validate, ToSchema)]
pub struct Suspension {
    /// For the audit log.
    #[validate(custom(function = text::note))]
    #[schema(example = "On leave")]
    pub reason: Option<String>,
}

pub async fn suspend(node: &Node, admin: &Admin, id: UserId, input: Suspension) -> Result<User> {
    let (mut change, mut account) = change(node, admin, id).await?;
    account.require_not_deleted()?;
    if account.user.suspended_at.is_none() {
        last_admin::require_another(&change, &account, &account.grants).await?;
        account.user.suspended_at = Some(change.now);
        let event = UserSuspended { reason: input.reason }.about(&account.user);
        save(&mut change, &account, event).await?;
        ending::end_all(&mut change, &account.user, None, EndReason::Suspended).await?;
    }
    User::commit(change, id).await
}

pub async fn resume(node: &Node, admin: &Admin, id: UserId) -> Result<User> {
    let (mut change, mut account) = change(node, admin, id).await?;
    account.require_not_deleted()?;
    if account.user.suspended_at.take().is_some() {
        save(&mut change, &account, UserResumed {}.about(&account.user)).await?;
    }
    User::commit(change, id).await
}

pub async fn delete(node: &Node, admin: &Admin, id: UserId) -> Result<User> {
    let (mut change, mut account) = change(node, admin, id).await?;
    if account.user.deleted_at.is_none() {
        last_admin::require_another(&change, &account, &account.grants).await?;
        account.user.deleted_at = Some(change.now);
        save(&mut change, &account, UserDeleted {}.about(&account.user)).await?;
        ending::end_all(&mut change, &account.user, None, EndReason::Deleted).await?;
    }
    User::commit(change, id).await
}

/// Their grants come back with them, so the duty rules have a say.
pub async fn restore(
    node: &Node,
    admin: &Admin,
    id: UserId,
    dry_run: bool,
) -> Result<Outcome<User>> {
    let (mut change, mut account) = change(node, admin, id).await?;
    let was_deleted = account.user.deleted_at.take().is_some();
    let before = if was_deleted { &[] } else { &account.grants[..] };
    let preview = review::of_user(&change, &account.user, before, &account.grants, dry_run).await?;
    if let Some(preview) = preview {
        return Ok(Outcome::DryRun(preview));
    }
    if was_deleted {
        new_user::check_room(&change, 1).await?;
        save(&mut change, &account, UserRestored {}.about(&account.user)).await?;
    }
    User::commit(change, id).await.map(Outcome::Saved)
}

pub async fn unlock(node: &Node, admin: &Allowed<needs::UnlockUsers>, id: UserId) -> Result<User> {
    let (mut change, account) = change(node, admin, id).await?;
    lockout::lift(&mut change, &account.user, UnlockedBy::Admin).await?;
    User::commit(change, id).await
}

pub async fn invite(node: &Node, admin: &Admin, id: UserId) -> Result<User> {
    let (mut change, mut account) = change(node, admin, id).await?;
    if account.user.password_hash.is_some() || !account.user.is_active() {
        return Err(Code::Conflict.saying("Only an active user with no password can be invited"));
    }
    account.user.invited_at = Some(change.now);
    store::update(&change.tx, &account.user).await?;
    one_time::void(&change, id, Some(Purpose::Invitation)).await?;
    address::invite(&mut change, &account.user).await?;
    User::commit(change, id).await
}

pub async fn reset_second_factor(node: &Node, admin: &Admin, id: UserId) -> Result<User> {
    let (mut change, Account { mut user, .. }) = change(node, admin, id).await?;
    super::refuse_if_self(admin, id)?;
    if user.totp_secret.is_some() {
        user.forget_second_factor();
        second_factor::save(&mut change, &user, MfaReset {}, "reset").await?;
    }
    User::commit(change, id).await
}

pub async fn sign_out(node: &Node, admin: &Admin, id: UserId) -> Result<()> {
    let (mut change, account) = change(node, admin, id).await?;
    // Sign-ins under way end too. Links in mail stay, or an invitation would be lost.
    for purpose in [Purpose::MfaChallenge, Purpose::MfaEnrolment, Purpose::AuthorizationCode] {
        one_time::void(&change, id, Some(purpose)).await?;
    }
    ending::end(&mut change, &account.user, Selection::All, EndReason::Admin).await?;
    change.commit().await
}

async fn save(change: &mut Change<'_>, account: &Account, event: NewEvent) -> Result<()> {
    change.record(event);
    store::update(&change.tx, &account.user).await
}
