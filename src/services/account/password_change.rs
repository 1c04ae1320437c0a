//! A signed-in user changes their password.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::recent;
use crate::{
    access::Owner,
    domain::{Result, Secret, secret},
    kernel::{
        Change, Node,
        accounts::passwords,
        credentials::ending,
        events::{EndReason, Payload, UserPasswordChanged},
        outbox::mail::{self, Mail},
    },
};

#[derive(Deserialize, Validate, ToSchema)]
pub struct PasswordChange {
    #[validate(custom(function = secret::filled))]
    pub current_password: Secret,
    #[validate(custom(function = secret::filled))]
    pub password: Secret,
    pub password_confirmation: Option<Secret>,
}

/// Ends every credential but the one in use.
pub async fn change(node: &Node, owner: &Owner, input: PasswordChange) -> Result<()> {
    passwords::check_confirmation(&input.password, input.password_confirmation.as_ref())?;
    // This comes first. Otherwise the check against the password history would confirm guesses
    // without counting them.
    let user = recent::confirm_password(node, owner, &input.current_password).await?;
    let hash = passwords::accept(node, &owner.tenant, &user, &input.password).await?;

    let (mut change, mut user) = Change::by_owner(node, owner).await?;
    passwords::replace(&change, &mut user, hash).await?;
    change.record(UserPasswordChanged {}.about(&user));

    let in_use = owner.session.credential.row.id;
    ending::end_all(&mut change, &user, Some(in_use), EndReason::PasswordChanged).await?;
    mail::queue(&mut change, &user, Mail::PasswordChanged).await?;
    change.commit().await
}
