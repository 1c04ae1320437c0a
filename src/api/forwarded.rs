//! What a reverse proxy tells of the request that it guards.

use axum::http::{HeaderMap, Method, header};
use url::form_urlencoded;

use super::cors;

/// Traefik and Caddy send the first of each pair; nginx set-ups send either.
const METHOD_HEADERS: [&str; 2] = ["x-forwarded-method", "x-original-method"];
const URI_HEADERS: [&str; 2] = ["x-forwarded-uri", "x-original-uri"];

pub struct GuardedRequest<'a> {
    /// Of the proxy's own request, which most proxies make with GET.
    pub method: &'a Method,
    pub headers: &'a HeaderMap,
}

/// The routes that a proxy asks. They get every method, and whatever query a visitor typed.
pub fn is_gate(path: &str) -> bool {
    path.starts_with("/api/v1/access/forward") || path.starts_with("/api/v1/access/gate")
}

impl GuardedRequest<'_> {
    /// A proxy sets one of these headers and passes on the visitor's own value of the other, so
    /// every value counts. None stands for one that is no method.
    fn forwarded_methods(&self) -> Vec<Option<Method>> {
        let values = METHOD_HEADERS.iter().flat_map(|&name| self.headers.get_all(name));
        values.map(|value| Method::from_bytes(value.as_bytes()).ok()).collect()
    }

    /// Whether it may change something, so that another site must not send it with our cookie.
    pub fn may_change(&self) -> bool {
        let methods = self.forwarded_methods();
        if methods.is_empty() {
            // A browser names the origin on every request that may change something.
            return self.headers.contains_key(header::ORIGIN);
        }

        let is_unsafe = |method: &Option<Method>| !method.as_ref().is_some_and(Method::is_safe);
        methods.iter().any(is_unsafe) || self.headers.contains_key(header::SEC_WEBSOCKET_KEY)
    }

    pub fn is_preflight(&self) -> bool {
        let methods = self.forwarded_methods();
        let is_options = methods.iter().all(|method| *method == Some(Method::OPTIONS));
        let is_known = !methods.is_empty() || self.method == Method::OPTIONS;
        is_known
            && is_options
            && self.method.is_safe()
            && cors::is_preflight(&Method::OPTIONS, self.headers)
    }

    /// Whether the page's own query has this parameter. Caddy passes that query on to us unless
    /// its `uri` has a `?`, so such a parameter may be the visitor's and not the proxy's.
    pub fn page_has(&self, name: &str, value: &str) -> bool {
        let uris = URI_HEADERS.iter().flat_map(|&name| self.headers.get_all(name));
        let mut queries =
            uris.filter_map(|uri| uri.as_bytes().splitn(2, |&byte| byte == b'?').nth(1));
        queries.any(|query| {
            form_urlencoded::parse(query).any(|(key, given)| key == name && given == value)
        })
    }
}
