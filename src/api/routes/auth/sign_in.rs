use axum::http::HeaderMap;

use crate::{
    api::{
        answer::{Answer, Data, Done},
        cookie, cors,
        declare::{Routes, routes},
        extract::{NodeState, Parsed, RequestContext, Unverified, Valid},
    },
    domain::Result,
    kernel::{Node, Visitor},
    services::sign_in::{
        NewCredential, SignedIn,
        entrance::{self, Entrance},
        invitations::{self, Acceptance},
        password::{self, SignIn},
        register::{self, Registration},
        session,
        verification::LinkToken,
    },
    store::credentials::CredentialKind,
};

pub fn routes() -> Routes {
    routes![
        get_entrance,
        register,
        login,
        logout,
        logout_by_delete,
        refresh,
        check_invitation,
        accept_invitation
    ]
}

/// What a sign-in page needs to know of the tenant
#[utoipa::path(get, path = "/api/v1/auth/tenant", security(()),
    responses((status = 200, body = Data<Entrance>)))]
async fn get_entrance(node: NodeState, visitor: Visitor) -> Answer<Entrance> {
    Ok(entrance::entrance(&node, &visitor.tenant).await?.into())
}

/// Register
///
/// Where the tenant requires a verified email, the token reaches only `/me`, `/email/*`,
/// `/refresh` and `/logout` until then.
#[utoipa::path(post, path = "/api/v1/auth/register", security(()), request_body = Registration,
    responses((status = 201, body = Data<SignedIn>)))]
async fn register(
    node: NodeState,
    context: RequestContext,
    visitor: Visitor,
    headers: HeaderMap,
    input: Result<Parsed<Registration>>,
) -> Answer<SignedIn> {
    let input = input.map(|Parsed(input)| input);
    if input.as_ref().is_ok_and(|input| input.cookie) {
        cors::require_own_origin(&node, &visitor.tenant, &headers)?;
    }
    let signed_in = register::register(&node, &visitor, input).await?;
    context.set_cookie_of(&node, &signed_in.credential);
    Ok(Data::created(signed_in).saying("User registered successfully"))
}

/// Sign in
///
/// Refusals, in order: `TooManyAttempts`; `ValidationFailed`; `AccountLocked` with `locked_until`;
/// `InvalidCredentials` with `attempts_remaining`; `UserSuspended`; `EmailNotVerified`;
/// `MfaRequired` or `MfaEnrolmentRequired` with `mfa_token`; `PasswordExpired` with a
/// `reset_token` for `/password/reset`.
#[utoipa::path(post, path = "/api/v1/auth/login", security(()), request_body = SignIn,
    responses((status = 200, body = Data<SignedIn>)))]
async fn login(
    node: NodeState,
    context: RequestContext,
    visitor: Visitor,
    headers: HeaderMap,
    input: Result<Parsed<SignIn>>,
) -> Answer<SignedIn> {
    let input = input.map(|Parsed(input)| input);
    if input.as_ref().is_ok_and(|input| input.cookie) {
        cors::require_own_origin(&node, &visitor.tenant, &headers)?;
    }
    let signed_in = password::with_password(&node, visitor, input).await?;
    Ok(welcome(&node, &context, signed_in))
}

/// Sign out: ends this credential only
#[utoipa::path(post, path = "/api/v1/auth/logout", responses((status = 200, body = Done)))]
async fn logout(
    node: NodeState,
    context: RequestContext,
    Unverified(caller): Unverified,
) -> Result<Done> {
    session::log_out(&node, &caller).await?;
    if caller.require_session()?.credential.row.kind == CredentialKind::Session {
        context.set_cookie(cookie::clear(&node));
    }
    Ok(Done::saying("Successfully logged out"))
}

/// Sign out: the same as `POST`
#[utoipa::path(delete, path = "/api/v1/auth/logout", responses((status = 200, body = Done)))]
async fn logout_by_delete(
    node: NodeState,
    context: RequestContext,
    caller: Unverified,
) -> Result<Done> {
    logout(node, context, caller).await
}

/// Swap this credential for a new one
///
/// Of calls that race, one wins. A sign-in token gets a fresh lifetime; any other keeps its expiry.
#[utoipa::path(post, path = "/api/v1/auth/refresh",
    responses((status = 200, body = Data<NewCredential>)))]
async fn refresh(
    node: NodeState,
    context: RequestContext,
    Unverified(caller): Unverified,
) -> Answer<NewCredential> {
    let credential = session::refresh(&node, &caller).await?;
    context.set_cookie_of(&node, &credential);
    Ok(Data::from(credential).saying("Token refreshed successfully"))
}

/// Would this invitation work?
#[utoipa::path(post, path = "/api/v1/auth/invitations/check",
    security(()), request_body = LinkToken,
    responses((status = 200, body = Done)))]
async fn check_invitation(
    node: NodeState,
    visitor: Visitor,
    Valid(link): Valid<LinkToken>,
) -> Result<Done> {
    invitations::check_link(&node, &visitor, link).await?;
    Ok(Done::saying("The link works"))
}

/// Accept an invitation: choose a password and sign in
#[utoipa::path(post, path = "/api/v1/auth/invitations/accept",
    security(()), request_body = Acceptance,
    responses((status = 200, body = Data<SignedIn>)))]
async fn accept_invitation(
    node: NodeState,
    context: RequestContext,
    visitor: Visitor,
    headers: HeaderMap,
    Valid(input): Valid<Acceptance>,
) -> Answer<SignedIn> {
    if input.cookie {
        cors::require_own_origin(&node, &visitor.tenant, &headers)?;
    }
    let signed_in = invitations::accept(&node, &visitor, input).await?;
    Ok(welcome(&node, &context, signed_in))
}

pub(super) fn welcome(
    node: &Node,
    context: &RequestContext,
    signed_in: SignedIn,
) -> Data<SignedIn> {
    context.set_cookie_of(node, &signed_in.credential);
    Data::from(signed_in).saying("Login successful")
}
