//! Who is asking. A handler names the proof that it needs as an argument.

use std::sync::Arc;

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, header, request::Parts},
};

use super::RequestContext;
use crate::{
    access::{Allowed, Caller, Owner},
    api::{cookie, cors},
    domain::{Code, Error, Requirement, Result},
    kernel::{
        Node, Visitor,
        credentials::authenticate::{Authenticated, OF_ANOTHER_TENANT, Presented, authenticate},
    },
    services::sign_in::SessionCookie,
};

/// A caller who may not have verified their email yet. Few routes take one.
pub struct Unverified(pub Caller);

/// Whoever the browser's session cookie says, if anyone.
pub struct CookieCaller(pub Option<Caller>);

pub fn bearer(headers: &HeaderMap) -> Option<&str> {
    authorization(headers, "bearer")
}

pub(super) fn authorization<'h>(headers: &'h HeaderMap, wanted: &str) -> Option<&'h str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case(wanted).then(|| token.trim())
}

fn presented(headers: &HeaderMap) -> Option<Presented<'_>> {
    if let Some(token) = headers.get("x-admin-token") {
        return Some(Presented::AdminToken(str::from_utf8(token.as_bytes()).ok()?));
    }
    if let Some(token) = bearer(headers) {
        return Some(Presented::Bearer(token));
    }
    cookie::read(headers, cookie::SESSION).map(Presented::Cookie)
}

impl FromRequestParts<Arc<Node>> for Visitor {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let visitor = RequestContext::of(parts)?.visitor(node).await?;
        let has_cookie = cookie::read(&parts.headers, cookie::SESSION).is_some();
        if !parts.method.is_safe() && has_cookie {
            cors::require_own_origin(node, &visitor.tenant, &parts.headers)?;
        }
        Ok(visitor)
    }
}

impl FromRequestParts<Arc<Node>> for Unverified {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let context = RequestContext::of(parts)?;
        let presented = presented(&parts.headers).ok_or(Code::Unauthenticated)?;
        let outcome = authenticate(node, context.named(), context.source(), presented).await;

        let is_dead =
            |error: &Error| error.code.status() == 401 && error.message != OF_ANOTHER_TENANT;
        if matches!(presented, Presented::Cookie(_)) && outcome.as_ref().is_err_and(is_dead) {
            context.set_cookie(cookie::clear(node));
        }

        let Authenticated { caller, renewed } = outcome?;
        let home = caller.session().map_or(&caller.tenant, |session| &session.home);
        context.learn_home(home);

        if let Presented::Cookie(value) = presented {
            if !parts.method.is_safe() {
                cors::require_own_origin(node, home, &parts.headers)?;
            }
            if renewed {
                context.set_cookie(cookie::set(node, &SessionCookie::new(home, value.into())));
            }
        }
        Ok(Self(caller))
    }
}

impl FromRequestParts<Arc<Node>> for CookieCaller {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let Some(cookie) = cookie::read(&parts.headers, cookie::SESSION) else {
            return Ok(Self(None));
        };
        let visitor = RequestContext::of(parts)?.visitor(node).await?;

        let presented = Presented::Cookie(cookie);
        match authenticate(node, Some(&visitor.tenant), visitor.source, presented).await {
            Ok(known) => Ok(Self(Some(known.caller))),
            Err(error) if error.code.status() == 401 => Ok(Self(None)),
            Err(error) => Err(error),
        }
    }
}

impl FromRequestParts<Arc<Node>> for Caller {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let Unverified(caller) = Unverified::from_request_parts(parts, node).await?;
        caller.require_verified()?;
        Ok(caller)
    }
}

impl FromRequestParts<Arc<Node>> for Owner {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        Caller::from_request_parts(parts, node).await?.owner()
    }
}

impl<R: Requirement> FromRequestParts<Arc<Node>> for Allowed<R> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let caller = Caller::from_request_parts(parts, node).await?;
        RequestContext::of(parts)?.learn_admin(&caller);
        node.guard.admit(caller).await
    }
}
