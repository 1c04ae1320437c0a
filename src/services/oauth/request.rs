//! Reading an authorization request.

use std::sync::Arc;

use serde_json::Value;

use super::{Params, client_auth, redirect_uris, refusal, scopes};
use crate::{
    access::{Policy, Tenant},
    domain::{Code, Error, Result, Timestamp, scope, text},
    kernel::Node,
    store::clients::{self, GrantType},
};

/// Stands in for `prompt=login` and `max_age` once the user has been sent to sign in, so that
/// they are not sent again. A client checks `auth_time`, as it must anyway.
const SIGNED_IN_SINCE: &str = "signed_in_since";
const LONGEST_NONCE: usize = 1000;

/// A client with one of its redirect URIs: from here on, errors go back to the client.
pub struct Destination {
    pub client: Arc<clients::Model>,
    pub uri: String,
    state: Option<String>,
    issuer: String,
}

pub struct Request {
    pub scopes: Vec<String>,
    pub nonce: Option<String>,
    pub code_challenge: Option<String>,
    prompts: Vec<String>,
    /// A sign-in before this is too old.
    signed_in_since: Timestamp,
}

impl Destination {
    pub async fn of(node: &Node, tenant: &Tenant, params: &Params) -> Result<Self> {
        let id = params.required("client_id")?.parse().ok();
        let clients = tenant.clients(&node.db).await?;
        let client = id.and_then(|id| clients.get(&id));
        let client = client.ok_or_else(|| refusal("invalid_request", "The client is unknown"))?;

        let uri = params.required("redirect_uri")?;
        if !client.redirect_uris.iter().any(|own| redirect_uris::matches(own, uri)) {
            return Err(refusal("invalid_request", "The redirect URI is not one of this client's"));
        }

        let state = params.optional("state").unwrap_or_default().map(Into::into);
        Ok(Self { client: Arc::clone(client), uri: uri.into(), state, issuer: node.url_of(tenant) })
    }

    pub fn with_code(&self, code: &str) -> String {
        self.with(&[("code", Some(code))])
    }

    /// The redirect that tells the client of a fault in its request. Any other error is passed on.
    pub fn with_error(&self, error: Error) -> Result<String> {
        let code = error.extra.get(super::ERROR_CODE).and_then(Value::as_str);
        let code = match error.code {
            Code::BadRequest => code.unwrap_or("invalid_request"),
            Code::TenantSuspended => "access_denied",
            _ => return Err(error),
        };
        Ok(self.with(&[("error", Some(code)), ("error_description", Some(&error.message))]))
    }

    fn with(&self, answer: &[(&str, Option<&str>)]) -> String {
        let always = [("state", self.state.as_deref()), ("iss", Some(self.issuer.as_str()))];
        text::with_query(&self.uri, answer.iter().copied().chain(always))
    }
}

impl Request {
    pub fn read(
        params: &Params,
        client: &clients::Model,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<Self> {
        check_flow(params)?;
        client_auth::require_grant(client, GrantType::AuthorizationCode)?;

        let mut scopes = scopes::parse(policy, params.optional("scope")?.unwrap_or_default())?;
        let may_refresh = client.grant_types.contains(&GrantType::RefreshToken);
        scopes.retain(|name| may_refresh || name != scope::OFFLINE);
        if scopes.is_empty() {
            return Err(refusal("invalid_scope", "Name at least one scope"));
        }

        let prompts = params.optional("prompt")?.unwrap_or_default().split_ascii_whitespace();
        let by_age = params.number("max_age")?.map(|age| now.plus_seconds(-age));
        let nonce = params.optional("nonce")?.map(Into::into);
        let code_challenge = code_challenge(params, client)?;
        let by_prompt = params.number(SIGNED_IN_SINCE)?.map(Timestamp);
        let request = Self {
            scopes,
            nonce,
            code_challenge,
            prompts: prompts.map(Into::into).collect(),
            signed_in_since: by_age.max(by_prompt).unwrap_or_default(),
        };

        if request.prompts("none") && request.prompts.len() > 1 {
            return Err(refusal("invalid_request", "prompt=none goes with no other prompt"));
        }
        if request.nonce.as_ref().is_some_and(|nonce| nonce.len() > LONGEST_NONCE) {
            return Err(refusal("invalid_request", "The nonce is longer than 1000 bytes"));
        }
        Ok(request)
    }

    pub fn prompts(&self, prompt: &str) -> bool {
        self.prompts.iter().any(|asked| asked == prompt)
    }

    pub fn accepts_sign_in_at(&self, at: Timestamp) -> bool {
        at >= self.signed_in_since && !self.prompts("login") && !self.prompts("select_account")
    }

    /// The same request, for after a sign-in from `since` on.
    pub fn after_sign_in(&self, params: &Params, since: Timestamp) -> Params {
        let mut params = params.clone();
        params.set("prompt", self.prompts("consent").then(|| "consent".into()));
        params.set("max_age", None);
        params.set(SIGNED_IN_SINCE, Some(since.0.to_string()));
        params
    }
}

fn check_flow(params: &Params) -> Result<()> {
    // Refuses a repeated `state`, which `Destination::of` ignores.
    params.optional("state")?;
    if params.required("response_type")? != "code" {
        return Err(refusal("unsupported_response_type", "The only response type is code"));
    }
    if params.optional("response_mode")?.is_some_and(|mode| mode != "query") {
        return Err(refusal("invalid_request", "The only response mode is query"));
    }

    let request_object = params.optional("request")?;
    let request_uri = params.optional("request_uri")?;
    if request_object.is_some() {
        return Err(refusal("request_not_supported", "Request objects are not supported"));
    }
    if request_uri.is_some() {
        return Err(refusal("request_uri_not_supported", "Request objects are not supported"));
    }
    Ok(())
}

fn code_challenge(params: &Params, client: &clients::Model) -> Result<Option<String>> {
    let is_digest = |text: &str| {
        text.len() == 43
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    match (params.optional("code_challenge")?, params.optional("code_challenge_method")?) {
        (Some(challenge), Some("S256")) if is_digest(challenge) => Ok(Some(challenge.into())),
        (None, None) if !client.is_public() => Ok(None),
        _ => {
            Err(refusal("invalid_request", "Send a code_challenge with code_challenge_method S256"))
        }
    }
}
