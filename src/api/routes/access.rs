use axum::{response::IntoResponse, routing::any};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::{
    access::{Allowed, Caller, Decision, Question},
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Query, Valid},
    },
    domain::{Page, Paging, Result, needs::ReviewAccess},
    services::access::{
        check::{self, Check, Checks, Explanation},
        forward::{self, Gate},
        holdings::{self, Holdings, ScopeQuestion, Scopes},
        who::{self, Holder},
    },
};

/// So that a role's name can neither break the header nor pass for two roles.
const UNSAFE_IN_A_LIST: &AsciiSet = &CONTROLS.add(b',').add(b'%');

pub fn routes() -> Routes {
    routes![
        check_access,
        check_access_batch,
        get_scopes,
        get_own_access,
        explain_access,
        list_holders
    ]
    // A proxy may pass on the method of the request that it guards.
    .with::<__path_forward_auth>(any(forward_auth), || utoipa_axum::routes!(forward_auth))
}

/// May I do this?
///
/// Answers 200 either way. An unknown permission or unit is denied, and `reason` says so.
#[utoipa::path(post, path = "/api/v1/access/check", request_body = Check,
    responses((status = 200, body = Data<Decision>)))]
async fn check_access(
    node: NodeState,
    caller: Caller,
    Valid(input): Valid<Check>,
) -> Answer<Decision> {
    Ok(check::check(&node, &caller, input).await?.into())
}

/// Up to 1,000 checks at once, answered in order
#[utoipa::path(post, path = "/api/v1/access/check/batch", request_body = Checks,
    responses((status = 200, body = Data<Vec<Decision>>)))]
async fn check_access_batch(
    node: NodeState,
    caller: Caller,
    Valid(input): Valid<Checks>,
) -> Answer<Vec<Decision>> {
    Ok(check::batch(&node, &caller, input).await?.into())
}

/// Where may I?
///
/// The units and limits of one permission, ready for a `WHERE` clause.
#[utoipa::path(get, path = "/api/v1/access/scopes", params(ScopeQuestion),
    responses((status = 200, body = Data<Scopes>)))]
async fn get_scopes(
    node: NodeState,
    caller: Caller,
    Query(input): Query<ScopeQuestion>,
) -> Answer<Scopes> {
    Ok(holdings::scopes(&node, &caller, input).await?.into())
}

/// All that I hold, with its conditions
#[utoipa::path(get, path = "/api/v1/access/me", responses((status = 200, body = Data<Holdings>)))]
async fn get_own_access(node: NodeState, caller: Caller) -> Answer<Holdings> {
    Ok(holdings::own(&node, &caller).await?.into())
}

/// Why is this allowed, or not?
#[utoipa::path(post, path = "/api/v1/access/explain", request_body = Check,
    responses((status = 200, body = Data<Explanation>)))]
async fn explain_access(
    node: NodeState,
    caller: Caller,
    Valid(input): Valid<Check>,
) -> Answer<Explanation> {
    Ok(check::explain(&node, &caller, input).await?.into())
}

/// Who can?
///
/// Needs `iam.access.review`.
#[utoipa::path(get, path = "/api/v1/access/who", params(Question, Paging),
    responses((status = 200, body = Page<Holder>)))]
async fn list_holders(
    node: NodeState,
    admin: Allowed<ReviewAccess>,
    Query(question): Query<Question>,
    Query(paging): Query<Paging>,
) -> Result<Page<Holder>> {
    who::who(&node, &admin, &question, &paging).await
}

/// Guard a page behind a reverse proxy
///
/// For nginx `auth_request`, Traefik and Caddy; takes any method. Answers 200, 401 or 403.
#[utoipa::path(get, path = "/api/v1/access/forward",
    params(Gate), responses((status = 200, body = Done, headers(
    ("X-Auth-User" = String, description = "The user's id"),
    ("X-Auth-Tenant" = String, description = "The tenant's slug"),
    ("X-Auth-Roles" = String, description = "Roles held with no unit or limit: comma-separated, percent-encoded"),
))))]
async fn forward_auth(
    node: NodeState,
    caller: Caller,
    Query(gate): Query<Gate>,
) -> Result<impl IntoResponse> {
    let roles = forward::admit(&node, &caller, gate).await?;
    let roles: Vec<String> =
        roles.iter().map(|role| utf8_percent_encode(role, UNSAFE_IN_A_LIST).collect()).collect();
    let headers = [
        ("x-auth-user", caller.party().id.unwrap_or_default()),
        ("x-auth-tenant", caller.tenant.slug.clone()),
        ("x-auth-roles", roles.join(",")),
    ];
    Ok((headers, Done::saying("Allowed")))
}
