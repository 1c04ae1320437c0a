//! Which origins may read our answers, and which may act with the session cookie.

use axum::{
    http::{HeaderMap, HeaderValue, Method, StatusCode, header},
    response::{IntoResponse, Response},
};

use crate::{
    access::Tenant,
    domain::{Code, Result},
    kernel::Node,
};

const EXPOSED: &str = "Retry-After, RateLimit-Limit, RateLimit-Remaining, RateLimit-Reset, \
    X-Request-ID, Content-Disposition";

pub fn is_preflight(method: &Method, headers: &HeaderMap) -> bool {
    method == Method::OPTIONS
        && headers.contains_key(header::ORIGIN)
        && headers.contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
}

/// The same for every origin. `add_headers` then allows the origin, or does not.
pub fn preflight(request_headers: &HeaderMap) -> Response {
    let headers = [
        (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PATCH, PUT, DELETE"),
        (header::ACCESS_CONTROL_MAX_AGE, "600"),
    ];
    let mut response = (StatusCode::NO_CONTENT, headers).into_response();
    if let Some(wanted) = request_headers.get(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        response.headers_mut().insert(header::ACCESS_CONTROL_ALLOW_HEADERS, wanted.clone());
    }
    response
}

/// Routes that look at no cookie, and that a browser app on any origin needs for OAuth.
pub fn is_open(path: &str) -> bool {
    path.starts_with("/.well-known/")
        || ["/oauth/token", "/oauth/userinfo", "/oauth/revoke"].contains(&path)
}

pub fn open_to_all(headers: &mut HeaderMap) {
    headers.entry(header::ACCESS_CONTROL_ALLOW_ORIGIN).or_insert(HeaderValue::from_static("*"));
    headers.append(
        header::ACCESS_CONTROL_EXPOSE_HEADERS,
        HeaderValue::from_static("WWW-Authenticate"),
    );
}

/// A preflight, or a refusal of the credential, may have no tenant. It holds nothing private, so
/// an origin that any tenant allows may read it.
pub async fn add_headers(
    node: &Node,
    tenant: Option<&Tenant>,
    origin: HeaderValue,
    headers: &mut HeaderMap,
) {
    headers.append(header::VARY, HeaderValue::from_static("Origin"));

    let name = origin.to_str().unwrap_or_default();
    let is_allowed = match tenant {
        Some(tenant) => allows(node, tenant, name),
        None if !name.contains("://") || name.len() > 255 => false,
        None => node.directory.owner_of_host(name).await.is_ok_and(|owner| owner.is_some()),
    };

    if is_allowed {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        headers.insert(header::ACCESS_CONTROL_ALLOW_CREDENTIALS, HeaderValue::from_static("true"));
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static(EXPOSED));
    }
}

/// Refuses a request that another site made the browser send (CSRF). A client that is no browser
/// sends neither `Origin` nor `Sec-Fetch-Site`, and passes.
pub fn require_own_origin(node: &Node, tenant: &Tenant, headers: &HeaderMap) -> Result<()> {
    let site = headers.get("sec-fetch-site");
    // This covers a tenant's own domain, which is not the public URL.
    if site.is_some_and(|site| site == "same-origin") {
        return Ok(());
    }

    let is_own = match headers.get(header::ORIGIN) {
        Some(origin) => allows(node, tenant, origin.to_str().unwrap_or_default()),
        None => site.is_none_or(|site| site == "none"),
    };
    if is_own { Ok(()) } else { Err(Code::OriginNotAllowed.into()) }
}

fn allows(node: &Node, tenant: &Tenant, origin: &str) -> bool {
    origin == node.public_url
        || tenant.settings().allowed_origins.iter().any(|allowed| allowed == origin)
}
