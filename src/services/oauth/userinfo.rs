//! What a client may know of a user.

use serde::Serialize;
use utoipa::ToSchema;

use super::refusal;
use crate::{
    access::Caller,
    domain::{Code, Result, UserId, scope},
    store::users,
};

/// OpenID Connect's standard claims: the names with the scope `profile`, the address with `email`.
#[derive(Serialize, ToSchema)]
#[schema(as = UserInfo)]
pub struct Claims {
    sub: UserId,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, example = "Ann Lee")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    given_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    family_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    preferred_username: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, example = "ann@example.com")]
    email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    email_verified: Option<bool>,
}

impl Claims {
    pub(super) fn of(user: &users::Model, scopes: &[String]) -> Self {
        let within = |wanted| scope::among(scopes, wanted).then_some(user);
        let profile = within(scope::PROFILE);
        let email = within(scope::EMAIL);
        Self {
            sub: user.id,
            name: profile.map(|user| user.name.clone()),
            given_name: profile.and_then(|user| user.first_name.clone()),
            family_name: profile.and_then(|user| user.last_name.clone()),
            preferred_username: profile.and_then(|user| user.username.clone()),
            email: email.map(|user| user.email.clone()),
            email_verified: email.map(|user| user.email_verified_at.is_some()),
        }
    }
}

pub fn of_caller(caller: &Caller) -> Result<Claims> {
    let session = caller.local_session().ok_or(Code::Unauthenticated)?;
    let row = &session.credential.row;
    if row.client_id.is_none() || !scope::among(&row.abilities, scope::OPENID) {
        let description = "This needs an access token with the scope openid";
        return Err(refusal("insufficient_scope", description));
    }
    Ok(Claims::of(&session.account.user, &row.abilities))
}
