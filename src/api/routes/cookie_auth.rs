//! A thin second face on the same services, for browser apps. `refusal` words its errors.

use std::sync::Arc;

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, request::Parts},
};
use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    api::{
        answer::{Answer, Data, Done},
        cookie, cors,
        declare::{Routes, routes},
        extract::{NodeState, Parsed, Unverified, Valid, Visit},
        refusal::quota_headers,
    },
    domain::{Error, Result, Secret, secret, text},
    kernel::{Guest, Node, rate_limits::Limited},
    services::{
        account::profile::{self, ProfilePatch},
        sign_in::{
            SignedIn,
            password::{self, SignIn},
            password_reset::{self, EmailAddress, PasswordReset},
            register::{self, Registration},
            session,
        },
        users::view::User,
    },
};

/// An answer that carries the `RateLimit-*` headers, whether it is a success or not.
type WithQuota<T> = (HeaderMap, Result<T>);

pub fn routes() -> Routes {
    routes![
        cookie_register,
        cookie_signup,
        cookie_login,
        cookie_logout,
        cookie_get_me,
        cookie_update_email,
        cookie_forgot_password,
        cookie_reset_password
    ]
}

/// A guest who asks for the cookie. Another site must not sign a browser in to its own account.
struct OwnSite(Guest);

impl FromRequestParts<Arc<Node>> for OwnSite {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let guest = Guest::from_request_parts(parts, node).await?;
        cors::require_own_origin(node, &guest.tenant, &parts.headers).map(|()| Self(guest))
    }
}

#[derive(Deserialize, Validate, ToSchema)]
struct CookieRegistration {
    #[validate(custom(function = text::filled), custom(function = text::username))]
    #[schema(example = "ann")]
    username: String,
    #[validate(custom(function = text::email))]
    #[schema(example = "ann@example.com")]
    email: String,
    #[validate(custom(function = secret::filled))]
    password: Secret,
    /// By default the username.
    name: Option<String>,
}

#[derive(Deserialize, Validate, ToSchema)]
struct NewEmail {
    #[validate(custom(function = text::email))]
    #[schema(example = "ann@example.org")]
    email: String,
    /// Needed unless the sign-in was within 10 minutes.
    #[validate(custom(function = secret::bounded))]
    current_password: Option<Secret>,
}

/// Register, and get a session cookie
#[utoipa::path(post, path = "/api/auth/register", security(()), request_body = CookieRegistration,
    responses((status = 201, body = Data<User>)))]
async fn cookie_register(
    node: NodeState,
    visit: Visit,
    OwnSite(guest): OwnSite,
    input: Result<Valid<CookieRegistration>>,
) -> WithQuota<Data<User>> {
    let input =
        input.map(|Valid(CookieRegistration { username, email, password, name })| Registration {
            name: name.or_else(|| Some(username.clone())),
            username: Some(username),
            email,
            password,
            cookie: true,
            ..Registration::default()
        });
    let user =
        register::register(&node, &guest, input).await.map(|new| with_cookie(&node, &visit, new));
    let answer = user.map(|user| Data::created(user).saying("User registered successfully"));
    (quota(&node, &guest, Limited::Register).await, answer)
}

/// The same as `/register`
#[utoipa::path(post, path = "/api/auth/signup", security(()), request_body = CookieRegistration,
    responses((status = 201, body = Data<User>)))]
async fn cookie_signup(
    node: NodeState,
    visit: Visit,
    guest: OwnSite,
    input: Result<Valid<CookieRegistration>>,
) -> WithQuota<Data<User>> {
    cookie_register(node, visit, guest, input).await
}

/// Sign in, and get a session cookie
#[utoipa::path(post, path = "/api/auth/login", security(()), request_body = SignIn,
    responses((status = 200, body = Data<User>)))]
async fn cookie_login(
    node: NodeState,
    visit: Visit,
    OwnSite(guest): OwnSite,
    input: Result<Parsed<SignIn>>,
) -> WithQuota<Data<User>> {
    let input = input.and_then(|Parsed(input)| match &input.password {
        Some(password) if password.expose().is_empty() => {
            Err(Error::invalid("password", text::REQUIRED))
        }
        _ => Ok(SignIn { cookie: true, ..input }),
    });
    let signed_in = password::with_password(&node, guest.clone(), input).await;
    let answer =
        signed_in.map(|new| Data::from(with_cookie(&node, &visit, new)).saying("Login successful"));
    (quota(&node, &guest, Limited::Login).await, answer)
}

/// End the session, if there is one, and clear the cookie
#[utoipa::path(post, path = "/api/auth/logout",
    security(()), responses((status = 200, body = Done)))]
async fn cookie_logout(node: NodeState, visit: Visit, caller: Result<Unverified>) -> Result<Done> {
    let ended = async { session::log_out(&node, &caller?.0).await }.await;
    ended.or_else(|error| if error.code.status() == 401 { Ok(()) } else { Err(error) })?;
    visit.set_cookie(cookie::clear(&node));
    Ok(Done::saying("Successfully logged out"))
}

/// The signed-in user
#[utoipa::path(get, path = "/api/auth/me", responses((status = 200, body = Data<User>)))]
async fn cookie_get_me(node: NodeState, Unverified(caller): Unverified) -> Answer<User> {
    Ok(User::of_caller(&node, &caller).await?.into())
}

/// Change my email
#[utoipa::path(post, path = "/api/auth/update-email", request_body = NewEmail,
    responses((status = 200, body = Data<User>)))]
async fn cookie_update_email(
    node: NodeState,
    Unverified(caller): Unverified,
    Valid(input): Valid<NewEmail>,
) -> Answer<User> {
    let (email, current_password) = (Some(input.email), input.current_password);
    let patch = ProfilePatch { email, current_password, ..ProfilePatch::default() };
    Ok(profile::update(&node, &caller.owner()?, patch).await?.into())
}

/// Mail a link to reset the password
#[utoipa::path(post, path = "/api/auth/forgot-password", security(()), request_body = EmailAddress,
    responses((status = 200, body = Done)))]
async fn cookie_forgot_password(
    node: NodeState,
    guest: Guest,
    input: Result<Valid<EmailAddress>>,
) -> WithQuota<Done> {
    let sent = async { password_reset::request(&node, &guest, &input?.0.email).await }.await;
    let answer = sent.map(|()| Done::saying("Password reset link sent to your email"));
    (quota(&node, &guest, Limited::Forgot).await, answer)
}

/// Set a new password with the link's token
#[utoipa::path(post, path = "/api/auth/reset-password", security(()), request_body = PasswordReset,
    responses((status = 200, body = Done)))]
async fn cookie_reset_password(
    node: NodeState,
    guest: Guest,
    Valid(input): Valid<PasswordReset>,
) -> Result<Done> {
    password_reset::reset(&node, &guest, input).await?;
    Ok(Done::saying("Password has been reset successfully"))
}

fn with_cookie(node: &Node, visit: &Visit, signed_in: SignedIn) -> User {
    visit.hand_over(node, &signed_in.credential);
    signed_in.user
}

async fn quota(node: &Node, guest: &Guest, limited: Limited) -> HeaderMap {
    quota_headers(limited.add(node, guest, 0).await.quota)
}
