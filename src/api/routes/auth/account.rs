use axum::{
    body::Bytes,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    access::Owner,
    api::{
        answer::{Answer, Data, Done, json_as_is},
        declare::{Routes, routes},
        extract::{NodeState, Query, RequestContext, Unverified, Valid},
    },
    domain::{Page, Paging, Result, event::Event, text},
    kernel::Visitor,
    services::{
        account::profile::{self, ProfilePatch},
        audit,
        sign_in::verification::{self, LinkToken},
        users::view::User,
    },
};

pub fn routes() -> Routes {
    routes![get_me, update_me, get_me_short, verify_email, resend_verification, list_own_sign_ins]
}

#[derive(Deserialize, Validate, ToSchema)]
struct Resend {
    /// Needed without a credential.
    #[validate(custom(function = text::email))]
    #[schema(example = "ann@example.com")]
    email: Option<String>,
}

/// The signed-in user
#[utoipa::path(get, path = "/api/v1/auth/me", responses((status = 200, body = Data<User>)))]
async fn get_me(node: NodeState, Unverified(caller): Unverified) -> Result<Response> {
    let Some(session) = caller.session() else {
        return Ok(Data::from(User::of_caller(&node, &caller).await?).into_response());
    };

    let render = || Ok(serde_json::to_vec(&Data::from(User::of_session(session, caller.now)))?);
    let body = session.rendered(caller.now, render)?;
    Ok(json_as_is(StatusCode::OK, Bytes::from_owner(body)))
}

/// The same as `/api/v1/auth/me`
#[utoipa::path(get, path = "/api/v1/me", responses((status = 200, body = Data<User>)))]
async fn get_me_short(node: NodeState, caller: Unverified) -> Result<Response> {
    get_me(node, caller).await
}

/// Change my profile or email
#[utoipa::path(patch, path = "/api/v1/auth/me", request_body = ProfilePatch,
    responses((status = 200, body = Data<User>)))]
async fn update_me(
    node: NodeState,
    Unverified(caller): Unverified,
    patch: Result<Valid<ProfilePatch>>,
) -> Answer<User> {
    let owner = caller.owner()?;
    let Valid(patch) = patch?;
    Ok(profile::update(&node, &owner, patch).await?.into())
}

/// Verify an email address with the link's token
#[utoipa::path(post, path = "/api/v1/auth/email/verify", security(()), request_body = LinkToken,
    responses((status = 200, body = Done)))]
async fn verify_email(
    node: NodeState,
    visitor: Visitor,
    Valid(input): Valid<LinkToken>,
) -> Result<Done> {
    verification::verify(&node, &visitor, &input.token).await?;
    Ok(Done::saying("Email verified successfully"))
}

/// Mail the verification link again
///
/// To the given address, or else to the caller's. No mail goes to one that is already verified.
#[utoipa::path(post, path = "/api/v1/auth/email/resend",
    security((), ("bearer" = []), ("cookie" = [])),
    request_body = Option<Resend>, responses((status = 200, body = Done)))]
async fn resend_verification(
    node: NodeState,
    context: RequestContext,
    caller: Result<Unverified>,
    Valid(input): Valid<Resend>,
) -> Result<Done> {
    if let Some(address) = input.email {
        let visitor = match caller {
            Ok(Unverified(caller)) => Visitor::from(&caller),
            Err(_) => context.visitor(&node).await?,
        };
        verification::resend(&node, &visitor, &address).await?;
    } else {
        let Unverified(caller) = caller?;
        let owner = caller.owner()?;
        let address = &owner.session.account.user.email;
        verification::resend(&node, &Visitor::from(&*owner), address).await?;
    }
    Ok(Done::saying("Verification link sent"))
}

/// My sign-ins and failed attempts, newest first
#[utoipa::path(get, path = "/api/v1/auth/history", params(Paging),
    responses((status = 200, body = Page<Event>)))]
async fn list_own_sign_ins(
    node: NodeState,
    owner: Owner,
    Query(paging): Query<Paging>,
) -> Result<Page<Event>> {
    audit::query::history(&node, &owner, &paging).await
}
