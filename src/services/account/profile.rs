//! A user's own name, phone and email.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::recent;
use crate::{
    access::Owner,
    domain::{Email, Result, Secret, secret, text},
    kernel::{
        Change, Node, Visitor,
        accounts::{address, new_user::check_unique},
        rate_limits::Limited,
    },
    services::users::{
        edit::{self, UserPatch},
        view::User,
    },
    store,
};

/// What is left out stays; `null` clears.
#[derive(Default, Deserialize, Validate, ToSchema)]
#[serde(default)]
#[schema(example = json!({"name": "Ann Lee-Park", "phone": "+49 40 123456"}))]
pub struct ProfilePatch {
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
    /// Takes effect once verified, or at once where the tenant needs no verification.
    #[validate(custom(function = text::email))]
    pub email: Option<String>,
    /// Needed for a new email unless the sign-in was within 10 minutes.
    #[validate(custom(function = secret::bounded))]
    pub current_password: Option<Secret>,
}

pub async fn update(node: &Node, owner: &Owner, patch: ProfilePatch) -> Result<User> {
    let ProfilePatch { name, first_name, last_name, username, phone, email, .. } = patch;
    let email = email.as_deref().map(Email::required).transpose()?;
    let new_email = email.filter(|email| email.key != owner.session.account.user.email_key);
    let (mut change, mut user) = match new_email {
        Some(_) => {
            // It mails any address that is typed.
            Limited::Resend.spend(node, &Visitor::from(&**owner)).await?;
            recent::change(node, owner, patch.current_password.as_ref()).await?
        }
        None => Change::by_owner(node, owner).await?,
    };
    let details = UserPatch { name, first_name, last_name, username, phone, ..Default::default() };
    edit::apply(&mut change, &mut user, details).await?;
    if let Some(email) = new_email {
        let address = email.address.clone();
        if change.tenant.settings().require_verified_email {
            check_unique(&change.tx, &store::users::Model { email_key: email.key, ..user.clone() })
                .await?;
        } else {
            user.email_verified_at = None;
            address::move_to(&mut change, &mut user, email).await?;
        }
        address::send_link(&mut change, &user, &address).await?;
    }
    User::commit(change, user.id).await
}
