//! The client's side of OpenID Connect, with the ways in which Google and Entra differ.

use std::{sync::Arc, time::Duration};

use moka::sync::Cache;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::Method;
use serde::Deserialize;
use serde_json::Value;

use super::{Profile, Redemption, failed, failed_at, get_json, is_secure_url};
use crate::{
    adapters::{jwt, outbound::json_of},
    domain::{Email, Result, Timestamp, text},
    kernel::Node,
    store::providers::{self, ProviderKind},
};

pub const SCOPE: &str = "openid email profile";
const CLOCK_SKEW_SECONDS: i64 = 60;
/// What is escaped in the client's id and secret for HTTP Basic (RFC 6749, section 2.3.1).
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'*');

#[derive(Deserialize)]
pub struct Metadata {
    issuer: String,
    pub(super) authorization_endpoint: String,
    token_endpoint: String,
    jwks_uri: String,
    userinfo_endpoint: Option<String>,
    #[serde(default)]
    token_endpoint_auth_methods_supported: Vec<String>,
}

/// The discovery documents that this node has fetched lately, by issuer.
struct DiscoveryCache(Cache<String, Arc<Metadata>>);

impl Default for DiscoveryCache {
    fn default() -> Self {
        let lifetime = Duration::from_secs(1800);
        Self(Cache::builder().max_capacity(1000).time_to_live(lifetime).build())
    }
}

#[derive(Deserialize)]
struct Tokens {
    id_token: String,
    access_token: Option<String>,
}

pub(super) async fn discover(node: &Node, issuer: &str) -> Result<Arc<Metadata>> {
    let cache = node.state::<DiscoveryCache>();
    if let Some(cached) = cache.0.get(issuer) {
        return Ok(cached);
    }

    let url = format!("{}/.well-known/openid-configuration", issuer.trim_end_matches('/'));
    let metadata: Metadata =
        get_json(node, &url, None).await.map_err(failed_at("discovery document"))?;
    if metadata.issuer != issuer {
        let theirs = text::clip(&metadata.issuer, 200);
        let message = format!("The provider calls itself {theirs}; the issuer must be just that");
        return Err(failed(message));
    }
    let endpoints =
        [&metadata.authorization_endpoint, &metadata.token_endpoint, &metadata.jwks_uri];
    if !endpoints.into_iter().chain(&metadata.userinfo_endpoint).all(|url| is_secure_url(url)) {
        return Err(failed("The provider names an endpoint without https"));
    }

    let metadata = Arc::new(metadata);
    cache.0.insert(issuer.into(), Arc::clone(&metadata));
    Ok(metadata)
}

pub(super) async fn profile(node: &Node, redemption: &Redemption<'_>) -> Result<Profile> {
    let provider = redemption.provider;
    let metadata = discover(node, &provider.issuer).await?;
    let tokens = redeem(node, &metadata, redemption).await?;
    let claims = verify_signature(node, &metadata, &tokens.id_token).await?;
    check_claims(&claims, provider, redemption.nonce, node.now())?;

    // The standard lets a provider keep the profile out of the ID token, and Okta leaves out
    // `email_verified`. The userinfo endpoint has them.
    let is_incomplete = claims["email"].is_null()
        || (provider.kind == ProviderKind::Oidc && claims["email_verified"].is_null());
    if is_incomplete
        && let Some(url) = &metadata.userinfo_endpoint
        && let Some(token) = &tokens.access_token
    {
        let userinfo: Value =
            get_json(node, url, Some(token)).await.map_err(failed_at("userinfo endpoint"))?;
        if userinfo["sub"] != claims["sub"] {
            return Err(failed("The userinfo endpoint speaks of another subject"));
        }
        return read_profile(&userinfo, provider.kind);
    }
    read_profile(&claims, provider.kind)
}

async fn redeem(node: &Node, metadata: &Metadata, redemption: &Redemption<'_>) -> Result<Tokens> {
    let Redemption { provider, client_secret, redirect_uri, code, verifier, .. } = *redemption;
    let mut form = vec![
        ("grant_type", "authorization_code"),
        ("code", code),
        ("redirect_uri", redirect_uri),
        ("code_verifier", verifier),
    ];

    let request = node.outbound.request(Method::POST, &metadata.token_endpoint);
    let mut request = request.map_err(failed_at("token endpoint"))?;
    if takes_secret_in_form(metadata, provider.kind) {
        form.push(("client_id", &provider.client_id));
        form.push(("client_secret", client_secret));
    } else {
        let encoded = |part| utf8_percent_encode(part, RESERVED);
        request = request.basic_auth(encoded(&provider.client_id), Some(encoded(client_secret)));
    }
    json_of(request.form(&form)).await.map_err(failed_at("token endpoint"))
}

/// Where a provider offers both, a generic one gets HTTP Basic, and Google and Entra the form.
fn takes_secret_in_form(metadata: &Metadata, kind: ProviderKind) -> bool {
    let methods = &metadata.token_endpoint_auth_methods_supported;
    let offers = |method: &str| methods.iter().any(|offered| offered == method);
    let prefers_basic = kind == ProviderKind::Oidc && offers("client_secret_basic");
    offers("client_secret_post") && !prefers_basic
}

/// Returns the ID token's claims. The keys are fetched each time: sign-ins are rare enough, and a
/// key that was withdrawn is never trusted.
async fn verify_signature(node: &Node, metadata: &Metadata, id_token: &str) -> Result<Value> {
    let key_set: Value =
        get_json(node, &metadata.jwks_uri, None).await.map_err(failed_at("key set"))?;
    let keys = key_set["keys"].as_array().into_iter().flatten();
    jwt::verified(id_token, keys).ok_or_else(|| failed("The ID token's signature does not verify"))
}

fn check_claims(
    claims: &Value,
    provider: &providers::Model,
    nonce: &str,
    now: Timestamp,
) -> Result<()> {
    if !is_issued_by(claims, provider) {
        return Err(failed("The ID token is from another issuer"));
    }
    if !is_issued_to(claims, &provider.client_id) {
        return Err(failed("The ID token is for another client"));
    }

    let oldest_expiry = now.seconds() - CLOCK_SKEW_SECONDS;
    let is_live = claims["exp"].as_f64().is_some_and(|expiry| expiry > oldest_expiry as f64);
    if !is_live {
        return Err(failed("The ID token has expired"));
    }
    if claims["nonce"] != nonce {
        return Err(failed("The ID token belongs to another sign-in"));
    }
    Ok(())
}

/// Google may leave the scheme out of `iss`.
fn is_issued_by(claims: &Value, provider: &providers::Model) -> bool {
    let Some(issuer) = claims["iss"].as_str() else { return false };
    let without_scheme = provider.issuer.strip_prefix("https://");
    issuer == provider.issuer
        || (provider.kind == ProviderKind::Google && Some(issuer) == without_scheme)
}

/// `azp` must name this client too. It may be absent if the client is the only audience.
fn is_issued_to(claims: &Value, client_id: &str) -> bool {
    let client_id = Value::from(client_id);
    let audience = match &claims["aud"] {
        Value::Array(several) => several.as_slice(),
        one => std::slice::from_ref(one),
    };
    let is_authorized_party =
        claims["azp"] == client_id || (claims["azp"].is_null() && audience.len() == 1);
    audience.contains(&client_id) && is_authorized_party
}

fn read_profile(claims: &Value, kind: ProviderKind) -> Result<Profile> {
    let text = |name: &str| claims[name].as_str().map(String::from);
    let email = claims["email"].as_str().and_then(Email::parse);
    Ok(Profile {
        subject: text("sub").ok_or_else(|| failed("The ID token names no subject"))?,
        email_is_verified: is_verified(email.as_ref(), claims, kind),
        email,
        name: text("name"),
        first_name: text("given_name"),
        last_name: text("family_name"),
    })
}

fn is_verified(email: Option<&Email>, claims: &Value, kind: ProviderKind) -> bool {
    let is_true =
        |name: &str| claims[name] == true || claims[name] == "true" || claims[name] == "1";
    match kind {
        // Google answers only for the addresses that it hosts; others may have changed hands.
        ProviderKind::Google => {
            let is_gmail = email.is_some_and(|email| email.key.ends_with("@gmail.com"));
            is_true("email_verified") && (is_gmail || claims["hd"].is_string())
        }
        // Entra has no `email_verified`, and a directory's admin can type any address.
        ProviderKind::Entra => is_true("xms_edov"),
        _ => is_true("email_verified"),
    }
}
