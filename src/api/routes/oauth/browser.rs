//! The endpoints that a client sends the user's browser to.

use axum::{
    http::{HeaderMap, StatusCode, Uri, header},
    response::{Html, IntoResponse, Redirect, Response},
};
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use crate::{
    api::{
        cookie,
        declare::{Routes, routes},
        extract::{CookieCaller, Form, NodeState, RequestContext},
    },
    domain::{Code, Result},
    kernel::{Node, Visitor},
    services::oauth::{Params, authorize, logout},
};

pub fn routes() -> Routes {
    routes![oauth_authorize, oauth_authorize_by_form, oauth_logout, oauth_logout_by_form]
}

#[derive(Serialize, IntoParams, ToSchema)]
#[into_params(parameter_in = Query)]
struct AuthorizationRequest {
    #[schema(example = "code")]
    #[param(example = "code")]
    response_type: String,
    client_id: String,
    redirect_uri: String,
    /// Permission names, `openid`, `profile`, `email` and `offline_access`, with spaces between.
    scope: String,
    state: Option<String>,
    nonce: Option<String>,
    /// Required of a public client.
    code_challenge: Option<String>,
    /// `S256`.
    code_challenge_method: Option<String>,
    /// `none`, `login`, `consent` or `select_account`.
    prompt: Option<String>,
    max_age: Option<u32>,
    login_hint: Option<String>,
}

#[derive(Serialize, IntoParams, ToSchema)]
#[into_params(parameter_in = Query)]
struct LogoutRequest {
    /// Without it the user is asked first.
    #[schema(example = "eyJ…")]
    id_token_hint: Option<String>,
    client_id: Option<String>,
    post_logout_redirect_uri: Option<String>,
    state: Option<String>,
}

/// Authorization endpoint
///
/// Leads through sign-in and consent back to the client. An unknown client or redirect URI is
/// answered here and never redirected to.
#[utoipa::path(get, path = "/oauth/authorize", security(()), params(AuthorizationRequest),
    responses((status = 303, description = "To the sign-in page, the consent page or the client")))]
async fn oauth_authorize(
    node: NodeState,
    visitor: Visitor,
    CookieCaller(caller): CookieCaller,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response> {
    let outcome = authorize::authorize(&node, &visitor, caller, &params_of(&uri)).await;
    redirect(outcome, &headers)
}

/// Authorization endpoint, by form
#[utoipa::path(post, path = "/oauth/authorize", security(()),
    request_body(content = AuthorizationRequest, content_type = "application/x-www-form-urlencoded"),
    responses((status = 303, description = "To the same request as GET")))]
async fn oauth_authorize_by_form(
    node: NodeState,
    context: RequestContext,
    Form(params): Form,
) -> Result<Redirect> {
    as_get(&node, &context, "authorize", &params).await
}

/// Logout endpoint
///
/// Ends the browser's session, and the tokens that came with the ID token.
#[utoipa::path(get, path = "/oauth/logout", security(()), params(LogoutRequest),
    responses((status = 303, description = "To the client, or to a page that asks the user")))]
async fn oauth_logout(
    node: NodeState,
    context: RequestContext,
    visitor: Visitor,
    CookieCaller(caller): CookieCaller,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response> {
    let outcome = logout::log_out(&node, &visitor, caller, &params_of(&uri)).await;
    if outcome.as_ref().is_ok_and(|outcome| outcome.session_ended) {
        context.set_cookie(cookie::clear(&node));
    }
    redirect(outcome.map(|outcome| outcome.redirect_to), &headers)
}

/// Logout endpoint, by form
#[utoipa::path(post, path = "/oauth/logout", security(()),
    request_body(content = LogoutRequest, content_type = "application/x-www-form-urlencoded"),
    responses((status = 303, description = "To the same request as GET")))]
async fn oauth_logout_by_form(
    node: NodeState,
    context: RequestContext,
    Form(params): Form,
) -> Result<Redirect> {
    as_get(&node, &context, "logout", &params).await
}

fn params_of(uri: &Uri) -> Params {
    Params::parse(uri.query().unwrap_or_default().as_bytes())
}

/// Another site's POST may come without the session cookie; the GET that follows has it.
async fn as_get(
    node: &Node,
    context: &RequestContext,
    endpoint: &str,
    params: &Params,
) -> Result<Redirect> {
    let issuer = node.url_of(&context.visitor(node).await?.tenant);
    Ok(Redirect::to(&format!("{issuer}/oauth/{endpoint}?{}", params.encode())))
}

fn redirect(outcome: Result<String>, request_headers: &HeaderMap) -> Result<Response> {
    match outcome {
        Ok(url) => {
            Ok(([(header::REFERRER_POLICY, "no-referrer")], Redirect::to(&url)).into_response())
        }
        Err(error) if error.code == Code::BadRequest && accepts_html(request_headers) => {
            Ok(error_page(&error.message))
        }
        Err(error) => Err(error),
    }
}

fn accepts_html(headers: &HeaderMap) -> bool {
    let accepted = headers.get(header::ACCEPT).and_then(|accepted| accepted.to_str().ok());
    accepted.is_some_and(|types| types.contains("text/html"))
}

/// The message is not escaped. It is ours alone, and never quotes the request.
fn error_page(message: &str) -> Response {
    let page = include_str!("refused.html").replace("{message}", message);
    let policy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";
    let headers = [(header::CONTENT_SECURITY_POLICY, policy)];
    (StatusCode::BAD_REQUEST, headers, Html(page)).into_response()
}
