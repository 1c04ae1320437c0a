use axum::{
    http::{HeaderMap, Uri},
    response::{IntoResponse, Redirect, Response},
};

use crate::{
    access::Owner,
    api::{
        answer::{Data, Done},
        cookie,
        declare::{Routes, routes},
        extract::{NodeState, Query, RequestContext, Segment, Valid},
    },
    domain::{IdentityId, Page, Paging, Result},
    kernel::{Node, Visitor},
    services::{
        oauth::{Params, authorize::Onward},
        providers::{
            flow::{self, Departure, LinkRequest, Start},
            identities::{self, LinkedAccount},
        },
    },
};

pub fn routes() -> Routes {
    routes![
        start_provider_sign_in,
        finish_provider_sign_in,
        list_linked_accounts,
        link_account,
        unlink_account
    ]
}

/// Sign in through a provider
///
/// Send the browser here. It comes back with a session cookie.
#[utoipa::path(get, path = "/api/v1/auth/providers/{provider}/start", security(()), params(Start),
    responses((status = 303, description = "To the provider")))]
async fn start_provider_sign_in(
    node: NodeState,
    headers: HeaderMap,
    visitor: Visitor,
    Segment(provider): Segment<String>,
    Query(start): Query<Start>,
) -> Result<(HeaderMap, Redirect)> {
    let departure = flow::start(&node, &visitor, &provider, start).await?;
    Ok((trip_cookies(&node, &headers, &departure), Redirect::to(&departure.url)))
}

/// The redirect URI of a provider
///
/// A refusal leads to the sign-in page, with `error` and any `mfa_token` in the fragment.
#[utoipa::path(get, path = "/api/v1/auth/providers/{provider}/callback", security(()),
    responses((status = 303, description = "To the page first asked for, or to the sign-in page")))]
async fn finish_provider_sign_in(
    node: NodeState,
    context: RequestContext,
    visitor: Visitor,
    Segment(provider): Segment<String>,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response> {
    let params = Params::parse(uri.query().unwrap_or_default().as_bytes());
    let mut trips = cookie::trips(&headers).map(|cookie| cookie.value);
    let trip = trips.find(|trip| flow::is_answered(&node, trip, &params));
    let arrival = flow::finish(&node, &visitor, &provider, &params, trip).await?;

    if let Some(credential) = &arrival.credential {
        context.set_cookie_of(&node, credential);
    }
    let spent = cookie::end_trip(&node, &headers, trip);
    Ok((spent, Redirect::to(&arrival.url)).into_response())
}

/// My linked accounts
#[utoipa::path(get, path = "/api/v1/auth/identities", params(Paging),
    responses((status = 200, body = Page<LinkedAccount>)))]
async fn list_linked_accounts(
    node: NodeState,
    owner: Owner,
    Query(paging): Query<Paging>,
) -> Result<Page<LinkedAccount>> {
    identities::list(&node, &owner, &paging).await
}

/// Begin to link my account at a provider
///
/// Sets a cookie, so the browser that calls this must be the one that goes on.
#[utoipa::path(post, path = "/api/v1/auth/identities", request_body = LinkRequest,
    responses((status = 200, body = Data<Onward>)))]
async fn link_account(
    node: NodeState,
    headers: HeaderMap,
    owner: Owner,
    Valid(request): Valid<LinkRequest>,
) -> Result<(HeaderMap, Data<Onward>)> {
    let departure = flow::start_link(&node, &owner, request).await?;
    let cookies = trip_cookies(&node, &headers, &departure);
    Ok((cookies, Onward { redirect_to: departure.url }.into()))
}

/// Remove a linked account
#[utoipa::path(delete, path = "/api/v1/auth/identities/{id}",
    responses((status = 200, body = Done)))]
async fn unlink_account(
    node: NodeState,
    owner: Owner,
    Segment(id): Segment<IdentityId>,
) -> Result<Done> {
    identities::unlink(&node, &owner, id).await?;
    Ok(Done::saying("Account unlinked"))
}

fn trip_cookies(node: &Node, sent: &HeaderMap, departure: &Departure) -> HeaderMap {
    match &departure.cookie {
        Some(value) => cookie::begin_trip(node, sent, value),
        None => HeaderMap::new(),
    }
}
