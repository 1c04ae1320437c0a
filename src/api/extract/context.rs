//! What is learnt about a request on its way in, for the way out.

use std::sync::{Arc, OnceLock};

use axum::{
    extract::FromRequestParts,
    http::{HeaderValue, request::Parts},
};
use parking_lot::Mutex;

use crate::{
    access::{Caller, Tenant},
    api::{cookie, log_context},
    domain::{Error, Result, event::RequestSource},
    kernel::{Node, Visitor},
    services::sign_in::NewCredential,
};

#[derive(Clone)]
pub struct RequestContext(Arc<Inner>);

struct Inner {
    /// The tenant that the path, a header or the host names.
    named: Option<Tenant>,
    source: Arc<RequestSource>,
    /// The credential's tenant, or the one that a visitor came to.
    home: OnceLock<Tenant>,
    admin: OnceLock<Box<Caller>>,
    cookie: Mutex<Option<HeaderValue>>,
}

impl RequestContext {
    pub(in crate::api) fn new(named: Option<Tenant>, source: RequestSource) -> Self {
        if let Some(tenant) = &named {
            log_context::learn_tenant(tenant);
        }
        Self(Arc::new(Inner {
            named,
            source: Arc::new(source),
            home: OnceLock::new(),
            admin: OnceLock::new(),
            cookie: Mutex::new(None),
        }))
    }

    pub(super) fn of(parts: &Parts) -> Result<&Self> {
        parts.extensions.get().ok_or_else(|| Error::internal("a request went round the front"))
    }

    pub fn named(&self) -> Option<&Tenant> {
        self.0.named.as_ref()
    }

    pub fn source(&self) -> Arc<RequestSource> {
        Arc::clone(&self.0.source)
    }

    /// The tenant that the request acts in.
    pub fn tenant(&self) -> Option<&Tenant> {
        self.named().or(self.0.home.get())
    }

    /// The tenant whose allowed origins count. When a super-admin enters another tenant, that
    /// tenant's origins must not be able to use their cookie.
    pub fn cors_tenant(&self) -> Option<&Tenant> {
        self.0.home.get().or(self.named())
    }

    pub fn learn_home(&self, home: &Tenant) {
        if self.0.home.set(home.clone()).is_ok() && self.named().is_none() {
            log_context::learn_tenant(home);
        }
    }

    /// Who asked for an administrative route, so that a refusal can be logged.
    pub fn admin(&self) -> Option<&Caller> {
        self.0.admin.get().map(Box::as_ref)
    }

    pub(super) fn learn_admin(&self, admin: &Caller) {
        self.0.admin.get_or_init(|| Box::new(admin.clone()));
    }

    pub fn set_cookie(&self, cookie: Option<HeaderValue>) {
        *self.0.cookie.lock() = cookie;
    }

    /// Does nothing unless the credential is a session cookie.
    pub fn set_cookie_of(&self, node: &Node, credential: &NewCredential) {
        if let Some(session) = &credential.cookie {
            self.set_cookie(cookie::set(node, session));
        }
    }

    pub fn take_cookie(&self) -> Option<HeaderValue> {
        self.0.cookie.lock().take()
    }

    /// Public routes ignore credentials.
    pub async fn visitor(&self, node: &Node) -> Result<Visitor> {
        let tenant = match self.named() {
            Some(named) => named.clone(),
            None => node.directory.open_named(&node.config.default_tenant).await?,
        };
        self.learn_home(&tenant);
        Ok(Visitor { tenant, source: self.source() })
    }
}

impl FromRequestParts<Arc<Node>> for RequestContext {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &Arc<Node>) -> Result<Self> {
        Self::of(parts).cloned()
    }
}
