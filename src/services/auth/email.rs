//! Verifying an email address, and moving an account to a new one.

use sea_orm::{ColumnTrait, QueryFilter};
use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::limits::Limited;
use crate::{
    domain::{
        Code, Email, Result, Secret,
        event::{EventType, Party},
        secret,
    },
    services::{
        Change, Guest, Node,
        letters::{self, Mail},
        one_time::{self, Purpose},
        users::create::check_unique,
    },
    store::{self, Scoped, consents, identities, users},
};

#[derive(Deserialize, Validate, ToSchema)]
pub struct LinkToken {
    #[validate(custom(function = secret::filled))]
    pub token: Secret,
}

/// Mails a link to `email`. If that is not the user's address, opening the link makes it so.
pub async fn send_link(change: &mut Change<'_>, user: &users::Model, email: &str) -> Result<()> {
    one_time::void(change, user.id, Some(Purpose::EmailVerification)).await?;
    let token = one_time::issue(change, user.id, Purpose::EmailVerification, email).await?;
    change.record(EventType::UserVerificationRequested.about(user).with_personal("email", email));
    letters::queue(change, user, Mail::Verification { token: &token, email }).await
}

/// Answers alike whether or not the address has an account.
pub async fn resend(node: &Node, guest: &Guest, email: &str) -> Result<()> {
    Limited::Resend.spend(node, guest).await?;
    let mut change = Change::by_guest(node, guest).await?;
    match users::by_email(&change.tx, guest.tenant.id, email).await? {
        Some(user) if user.is_active() && user.email_verified_at.is_none() => {
            send_link(&mut change, &user, &user.email).await?;
        }
        other => {
            let subject = other.as_ref().map_or_else(|| Party::stranger(Some(email)), Party::from);
            change.record(EventType::UserVerificationRequested.about(subject).with("sent", false));
        }
    }
    change.commit().await
}

pub async fn verify(node: &Node, guest: &Guest, token: &Secret) -> Result<()> {
    let found =
        one_time::find_with_user(&node.db.reader, &guest.tenant, Purpose::EmailVerification, token);
    let (link, user) = found.await?.ok_or(Code::VerificationInvalid)?;
    let email = Email::required(&link.read::<String>()?)?;

    let mut change = Change::by_guest(node, guest).await?;
    let mut user = change.user(user.id).await?;
    if user.email_key == email.key && user.email_verified_at.is_some() {
        return Ok(());
    }
    if !one_time::spend(&change, &link).await? {
        return Err(Code::VerificationInvalid.into());
    }
    change.actor = Some((&user).into());
    if user.email_key != email.key {
        move_to(&mut change, &mut user, email).await?;
    }
    user.email_verified_at = Some(change.now);
    store::update(&change.tx, &user).await?;
    change.record(EventType::UserEmailVerified.about(&user));
    change.commit().await
}

/// For when the address's owner takes over an unverified account. Someone else may have made it,
/// and must keep no way in. The caller ends the credentials and stores the user.
pub async fn hand_to_owner(change: &mut Change<'_>, user: &mut users::Model) -> Result<()> {
    let links = identities::Entity::delete_in(user.tenant_id);
    links.filter(identities::Column::UserId.eq(user.id)).exec(&change.tx).await?;
    let allowed = consents::Entity::delete_in(user.tenant_id);
    allowed.filter(consents::Column::UserId.eq(user.id)).exec(&change.tx).await?;
    user.email_verified_at = Some(change.now);
    change.record(EventType::UserEmailVerified.about(&*user));
    Ok(())
}

/// Gives the user the address at once, voids their links and tells the old address.
pub async fn move_to(change: &mut Change<'_>, user: &mut users::Model, email: Email) -> Result<()> {
    let before = user.clone();
    (user.email, user.email_key) = (email.address, email.key);
    user.derive_keys();
    check_unique(&change.tx, user).await?;
    store::update(&change.tx, &*user).await?;
    one_time::void(change, user.id, None).await?;
    let event = EventType::UserEmailChanged.about(&*user);
    change.record(event.with_personal("before", &before.email).with_personal("after", &user.email));
    letters::queue(change, &before, Mail::EmailChanged { new_email: &user.email }).await
}
