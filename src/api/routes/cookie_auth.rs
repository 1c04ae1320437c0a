//! The `/api/auth` routes: the sign-in services again, for browser apps that use a session cookie.
//! `refusal` gives their errors a wording of their own.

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
        extract::{NodeState, Parsed, RequestContext, Unverified, Valid},
        refusal::quota_headers,
    },
    domain::{Error, Result, Secret, secret, text},
    kernel::{Node, Visitor, rate_limits::Limited},
    services::{
        account::profile::{self, ProfilePatch},
        sign_in::{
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

/// A visitor who asks for the cookie. Another site must not sign a browser in to its own account.
struct OwnSite(Visitor);

impl FromRequestParts<Arc<Node>> for OwnSite {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let visitor = Visitor::from_request_parts(parts, node).await?;
        cors::require_own_origin(node, &visitor.tenant, &parts.headers)?;
        Ok(Self(visitor))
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

impl CookieRegistration {
    fn into_registration(self) -> Registration {
        Registration {
            name: self.name.or_else(|| Some(self.username.clone())),
            username: Some(self.username),
            email: self.email,
            password: self.password,
            cookie: true,
            ..Registration::default()
        }
    }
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
    context: RequestContext,
    OwnSite(visitor): OwnSite,
    input: Result<Valid<CookieRegistration>>,
) -> WithQuota<Data<User>> {
    let input = input.map(|Valid(input)| input.into_registration());
    let signed_in = register::register(&node, &visitor, input).await;

    let answer = signed_in.map(|signed_in| {
        context.set_cookie_of(&node, &signed_in.credential);
        Data::created(signed_in.user).saying("User registered successfully")
    });
    (quota(&node, &visitor, Limited::Register).await, answer)
}

/// The same as `/register`
#[utoipa::path(post, path = "/api/auth/signup", security(()), request_body = CookieRegistration,
    responses((status = 201, body = Data<User>)))]
async fn cookie_signup(
    node: NodeState,
    context: RequestContext,
    visitor: OwnSite,
    input: Result<Valid<CookieRegistration>>,
) -> WithQuota<Data<User>> {
    cookie_register(node, context, visitor, input).await
}

/// Sign in, and get a session cookie
#[utoipa::path(post, path = "/api/auth/login", security(()), request_body = SignIn,
    responses((status = 200, body = Data<User>)))]
async fn cookie_login(
    node: NodeState,
    context: RequestContext,
    OwnSite(visitor): OwnSite,
    input: Result<Parsed<SignIn>>,
) -> WithQuota<Data<User>> {
    let input = input.and_then(|Parsed(input)| match &input.password {
        Some(password) if password.expose().is_empty() => {
            Err(Error::invalid("password", text::REQUIRED))
        }
        _ => Ok(SignIn { cookie: true, ..input }),
    });
    let signed_in = password::with_password(&node, visitor.clone(), input).await;

    let answer = signed_in.map(|signed_in| {
        context.set_cookie_of(&node, &signed_in.credential);
        Data::from(signed_in.user).saying("Login successful")
    });
    (quota(&node, &visitor, Limited::Login).await, answer)
}

/// End the session, if there is one, and clear the cookie
#[utoipa::path(post, path = "/api/auth/logout",
    security(()), responses((status = 200, body = Done)))]
async fn cookie_logout(
    node: NodeState,
    context: RequestContext,
    caller: Result<Unverified>,
) -> Result<Done> {
    let ended = match caller {
        Ok(Unverified(caller)) => session::log_out(&node, &caller).await,
        Err(error) => Err(error),
    };
    // A 401 means that there is no session to end.
    if let Err(error) = ended
        && error.code.status() != 401
    {
        return Err(error);
    }

    context.set_cookie(cookie::clear(&node));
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
    let patch = ProfilePatch {
        email: Some(input.email),
        current_password: input.current_password,
        ..ProfilePatch::default()
    };
    Ok(profile::update(&node, &caller.owner()?, patch).await?.into())
}

/// Mail a link to reset the password
#[utoipa::path(post, path = "/api/auth/forgot-password", security(()), request_body = EmailAddress,
    responses((status = 200, body = Done)))]
async fn cookie_forgot_password(
    node: NodeState,
    visitor: Visitor,
    input: Result<Valid<EmailAddress>>,
) -> WithQuota<Done> {
    let answer = mail_reset_link(&node, &visitor, input).await;
    (quota(&node, &visitor, Limited::Forgot).await, answer)
}

async fn mail_reset_link(
    node: &Node,
    visitor: &Visitor,
    input: Result<Valid<EmailAddress>>,
) -> Result<Done> {
    let Valid(input) = input?;
    password_reset::request(node, visitor, &input.email).await?;
    Ok(Done::saying("Password reset link sent to your email"))
}

/// Set a new password with the link's token
#[utoipa::path(post, path = "/api/auth/reset-password", security(()), request_body = PasswordReset,
    responses((status = 200, body = Done)))]
async fn cookie_reset_password(
    node: NodeState,
    visitor: Visitor,
    Valid(input): Valid<PasswordReset>,
) -> Result<Done> {
    password_reset::reset(&node, &visitor, input).await?;
    Ok(Done::saying("Password has been reset successfully"))
}

/// Reads the quota without using any of it.
async fn quota(node: &Node, visitor: &Visitor, limited: Limited) -> HeaderMap {
    quota_headers(limited.add(node, visitor, 0).await.quota)
}
