//! Changing what describes a user.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{UserChange, view::User};
use crate::{
    access::Allowed,
    domain::{Email, Result, UserId, needs, text},
    kernel::{
        Change, Node,
        accounts::{address, new_user},
        events::{Payload, UserUpdated},
    },
    store::users,
};

/// What is left out stays; `null` clears.
#[derive(Default, Deserialize, Validate, ToSchema)]
#[serde(default)]
#[schema(example = json!({"name": "Ann Lee-Park"}))]
pub struct UserPatch {
    #[validate(custom(function = text::name))]
    pub name: Option<String>,
    #[serde(deserialize_with = "text::nullable")]
    #[validate(custom(function = text::label))]
    pub first_name: Option<Option<String>>,
    #[serde(deserialize_with = "text::nullable")]
    #[validate(custom(function = text::label))]
    pub last_name: Option<Option<String>>,
    #[serde(deserialize_with = "text::nullable")]
    #[validate(custom(function = text::username))]
    pub username: Option<Option<String>>,
    #[serde(deserialize_with = "text::nullable")]
    #[validate(custom(function = text::phone))]
    pub phone: Option<Option<String>>,
    #[serde(deserialize_with = "text::nullable")]
    #[validate(custom(function = text::label))]
    pub external_id: Option<Option<String>>,
    /// Takes effect at once, and counts as verified. The old address is told.
    #[validate(custom(function = text::email))]
    pub email: Option<String>,
}

pub async fn update(
    node: &Node,
    admin: &Allowed<needs::ManageUsers>,
    id: UserId,
    mut patch: UserPatch,
) -> Result<User> {
    let UserChange { mut change, account, .. } = UserChange::begin(node, admin, id).await?;
    let mut user = account.user;
    let email = patch.email.take().as_deref().map(Email::required).transpose()?;
    apply(&mut change, &mut user, patch).await?;
    if let Some(email) = email.filter(|email| email.key != user.email_key) {
        super::refuse_if_self(admin, id)?;
        user.email_verified_at = Some(change.now);
        address::move_to(&mut change, &mut user, email).await?;
    }
    User::commit(change, id).await
}

/// Stores and logs all of the patch but its email.
pub(in crate::services) async fn apply(
    change: &mut Change<'_>,
    user: &mut users::Model,
    patch: UserPatch,
) -> Result<()> {
    let before = user.clone();
    let fields = [
        (&mut user.first_name, patch.first_name),
        (&mut user.last_name, patch.last_name),
        (&mut user.username, patch.username),
        (&mut user.phone, patch.phone),
        (&mut user.external_id, patch.external_id),
    ];
    for (field, value) in fields {
        if let Some(value) = value {
            *field = text::present(value);
        }
    }
    let parts_changed =
        (&user.first_name, &user.last_name) != (&before.first_name, &before.last_name);
    let from_parts =
        new_user::full_name(&user.first_name, &user.last_name).filter(|_| parts_changed);
    if let Some(name) = text::present(patch.name).or(from_parts) {
        user.name = name;
    }
    user.derive_keys();
    if *user != before {
        new_user::check_unique(&change.tx, user).await?;
        users::update(&change.tx, &*user).await?;
        let event =
            UserUpdated { password_set: None, before: (&before).into(), after: (&*user).into() };
        change.record(event.about(&*user));
    }
    Ok(())
}
