//! The routes that a reverse proxy asks before it lets a request through.

use axum::{
    http::{HeaderMap, Method, Uri},
    response::{IntoResponse, Response},
};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Deserialize;
use url::form_urlencoded;
use utoipa::IntoParams;
use validator::Validate;

use crate::{
    access::Caller,
    api::{
        answer::Done,
        cors,
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment, refuse_near_misses},
        forwarded::GuardedRequest,
    },
    domain::Result,
    kernel::Node,
    services::access::forward::{self, Gate},
    store::credentials::CredentialKind,
};

/// So that a role's name can neither break the header nor pass for two roles.
const UNSAFE_IN_A_LIST: &AsciiSet = &CONTROLS.add(b',').add(b'%');

pub fn routes() -> Routes {
    // A proxy may pass on the method of the request that it guards.
    routes![any_method: forward_auth, gate_for_users, gate_for_permission, gate_for_unit]
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct Preflights {
    /// `allow` lets a CORS preflight, which never has a credential, pass as nobody. The proxy
    /// must then set `X-Forwarded-Method`.
    preflight: Option<String>,
}

/// Guard a page behind a reverse proxy
///
/// For nginx `auth_request`, Traefik and Caddy; takes any method. Answers 200, 401 or 403.
#[utoipa::path(get, path = "/api/v1/access/forward",
    params(Gate, Preflights), responses((status = 200, body = Done, headers(
        ("X-Auth-User" = String, description = "The user's id"),
        ("X-Auth-Tenant" = String, description = "The tenant's slug"),
        ("X-Auth-Roles" = String, description = "Roles held with no unit or limit: comma-separated, percent-encoded"),
    ))))]
async fn forward_auth(
    node: NodeState,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    caller: Result<Caller>,
    preflights: Result<Query<Preflights>>,
    gate: Result<Query<Gate>>,
) -> Result<Response> {
    let request = GuardedRequest { method: &method, headers: &headers };
    let opts_in = preflights.is_ok_and(|Query(given)| given.preflight.as_deref() == Some("allow"));
    if opts_in && request.is_preflight() && !request.page_has("preflight", "allow") {
        return Ok(allowed(String::new(), String::new(), &[]));
    }

    let caller = caller?;
    let Query(gate) = gate?;
    // A misspelt `permission` would be ignored, and the gate would let every user pass.
    let pairs = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes());
    let own_names = pairs
        .filter(|(name, value)| !request.page_has(name, value))
        .map(|(name, _)| name.into_owned());
    refuse_near_misses(&Vec::from_iter(own_names), &["permission", "unit"])?;

    // A permission that is also in the page's own query may be the visitor's choice. The proxy then
    // meant the gate without a permission, so the caller must pass that one too.
    if let Some(permission) = &gate.permission
        && request.page_has("permission", permission)
    {
        forward::admit(&node, &caller, Gate::default()).await?;
    }
    admit(&node, &caller, &request, gate).await
}

/// Guard a page for any user
///
/// Like `/forward`, but the query is ignored, so the page's own cannot change the gate.
#[utoipa::path(get, path = "/api/v1/access/gate", responses((status = 200, body = Done)))]
async fn gate_for_users(
    node: NodeState,
    method: Method,
    headers: HeaderMap,
    caller: Caller,
) -> Result<Response> {
    let request = GuardedRequest { method: &method, headers: &headers };
    admit(&node, &caller, &request, Gate::default()).await
}

/// Guard a page by a permission
///
/// Like `/forward`, but the query is ignored, so the page's own cannot change the gate.
#[utoipa::path(get, path = "/api/v1/access/gate/{permission}",
    responses((status = 200, body = Done)))]
async fn gate_for_permission(
    node: NodeState,
    method: Method,
    headers: HeaderMap,
    caller: Caller,
    Segment(permission): Segment<String>,
) -> Result<Response> {
    let gate = Gate { permission: Some(permission), unit: None };
    let request = GuardedRequest { method: &method, headers: &headers };
    admit(&node, &caller, &request, gate).await
}

/// Guard a page by a permission in a unit
///
/// Like `/forward`, but the query is ignored, so the page's own cannot change the gate.
#[utoipa::path(get, path = "/api/v1/access/gate/{permission}/{unit}",
    responses((status = 200, body = Done)))]
async fn gate_for_unit(
    node: NodeState,
    method: Method,
    headers: HeaderMap,
    caller: Caller,
    Segment((permission, unit)): Segment<(String, String)>,
) -> Result<Response> {
    let gate = Gate { permission: Some(permission), unit: Some(unit) };
    let request = GuardedRequest { method: &method, headers: &headers };
    admit(&node, &caller, &request, gate).await
}

async fn admit(
    node: &Node,
    caller: &Caller,
    request: &GuardedRequest<'_>,
    gate: Gate,
) -> Result<Response> {
    let by_cookie =
        caller.session().filter(|session| session.credential.row.kind == CredentialKind::Session);
    if let Some(session) = by_cookie
        && request.may_change()
    {
        cors::require_own_origin(node, &session.home, request.headers)?;
    }

    let roles = forward::admit(node, caller, gate).await?;
    Ok(allowed(caller.party().id.unwrap_or_default(), caller.tenant.slug.clone(), &roles))
}

/// Always has all three headers, so that a proxy which copies them replaces the visitor's own.
fn allowed(user: String, tenant: String, roles: &[String]) -> Response {
    let roles: Vec<String> =
        roles.iter().map(|role| utf8_percent_encode(role, UNSAFE_IN_A_LIST).collect()).collect();
    let headers =
        [("x-auth-user", user), ("x-auth-tenant", tenant), ("x-auth-roles", roles.join(","))];
    (headers, Done::saying("Allowed")).into_response()
}
