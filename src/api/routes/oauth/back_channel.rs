//! The endpoints that a client calls itself. None of them looks at a cookie.

use axum::{
    Json,
    http::{HeaderMap, StatusCode},
    response::Response,
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    api::{
        answer::json,
        declare::{Routes, routes},
        extract::{ClientCall, NodeState, RequestContext, bearer},
    },
    domain::{Code, Result},
    kernel::credentials::authenticate::{Presented, authenticate},
    services::oauth::{
        Tokens, exchange,
        introspection::{self, Introspection},
        revocation,
        userinfo::{self, Claims},
    },
    store::clients::GrantType,
};

pub fn routes() -> Routes {
    routes![oauth_token, oauth_introspect, oauth_revoke, oauth_userinfo, oauth_userinfo_by_post]
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"grant_type": "client_credentials"}))]
struct TokenRequest {
    grant_type: GrantType,
    code: Option<String>,
    redirect_uri: Option<String>,
    code_verifier: Option<String>,
    refresh_token: Option<String>,
    scope: Option<String>,
    /// With `client_secret`, in place of Basic authentication. A public client sends it alone.
    client_id: Option<String>,
    client_secret: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"token": "eyJ…"}))]
struct TokenNamed {
    token: String,
    /// With `client_secret`, in place of Basic authentication.
    client_id: Option<String>,
    client_secret: Option<String>,
}

/// Token endpoint
#[utoipa::path(post, path = "/oauth/token", security(("client" = [])),
    request_body(content = TokenRequest, content_type = "application/x-www-form-urlencoded"),
    responses((status = 200, body = Tokens)))]
async fn oauth_token(node: NodeState, ClientCall(client, params): ClientCall) -> Result<Response> {
    Ok(json(StatusCode::OK, &exchange::token(&node, client, &params).await?))
}

/// Introspection endpoint
///
/// Takes any bearer token of the tenant: sign-in, personal or OAuth.
#[utoipa::path(post, path = "/oauth/introspect", security(("client" = [])),
    request_body(content = TokenNamed, content_type = "application/x-www-form-urlencoded"),
    responses((status = 200, body = Introspection)))]
async fn oauth_introspect(
    node: NodeState,
    ClientCall(client, params): ClientCall,
) -> Result<Response> {
    Ok(json(StatusCode::OK, &introspection::introspect(&node, &client, &params).await?))
}

/// Revocation endpoint
///
/// A refresh token takes its access tokens with it.
#[utoipa::path(post, path = "/oauth/revoke", security(("client" = [])),
    request_body(content = TokenNamed, content_type = "application/x-www-form-urlencoded"),
    responses((status = 200, description = "The token is not live any more")))]
async fn oauth_revoke(node: NodeState, ClientCall(client, params): ClientCall) -> Result<()> {
    revocation::revoke(&node, &client, &params).await
}

/// UserInfo endpoint
#[utoipa::path(get, path = "/oauth/userinfo", security(("bearer" = [])),
    responses((status = 200, body = Claims)))]
async fn oauth_userinfo(
    node: NodeState,
    context: RequestContext,
    headers: HeaderMap,
) -> Result<Json<Claims>> {
    let token = Presented::Bearer(bearer(&headers).ok_or(Code::Unauthenticated)?);
    let known = authenticate(&node, context.named(), context.source(), token).await?;
    userinfo::of_caller(&known.caller).map(Json)
}

/// UserInfo endpoint: the same as `GET`
#[utoipa::path(post, path = "/oauth/userinfo", security(("bearer" = [])),
    responses((status = 200, body = Claims)))]
async fn oauth_userinfo_by_post(
    node: NodeState,
    context: RequestContext,
    headers: HeaderMap,
) -> Result<Json<Claims>> {
    oauth_userinfo(node, context, headers).await
}
