//! The client's side of OpenID Connect, with the ways in which Google and Entra differ.

use std::{sync::Arc, time::Duration};

use moka::sync::Cache;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::Method;
use serde::Deserialize;
use serde_json::Value;

use super::{Profile, Redemption, failed, failed_at, is_confidential};
use crate::{
    adapters::{jwt, outbound::json_of},
    domain::{Email, Result, Timestamp, text},
    kernel::Node,
    store::providers::{self, ProviderKind},
};

pub const SCOPE: &str = "openid email profile";
const CLOCK_SKEW_SECONDS: i64 = 60;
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
struct Discovered(Cache<String, Arc<Metadata>>);

impl Default for Discovered {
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
    let discovered = node.state::<Discovered>();
    if let Some(known) = discovered.0.get(issuer) {
        return Ok(known);
    }
    let url = format!("{}/.well-known/openid-configuration", issuer.trim_end_matches('/'));
    let fetch = async { json_of::<Metadata>(node.outbound.request(Method::GET, &url)?).await };
    let found = fetch.await.map_err(failed_at("discovery document"))?;
    if found.issuer != issuer {
        let theirs = text::clip(&found.issuer, 200);
        return Err(failed(format!(
            "The provider calls itself {theirs}; the issuer must be just that"
        )));
    }
    let endpoints = [&found.authorization_endpoint, &found.token_endpoint, &found.jwks_uri];
    if !endpoints.into_iter().chain(&found.userinfo_endpoint).all(|url| is_confidential(url)) {
        return Err(failed("The provider names an endpoint without https"));
    }
    let found = Arc::new(found);
    discovered.0.insert(issuer.into(), Arc::clone(&found));
    Ok(found)
}

pub(super) async fn profile(node: &Node, redemption: &Redemption<'_>) -> Result<Profile> {
    let provider = redemption.provider;
    let metadata = discover(node, &provider.issuer).await?;
    let tokens = redeem(node, &metadata, redemption).await?;
    // Fetched each time: sign-ins are rare enough, and a key that was withdrawn is never believed.
    let fetch =
        async { json_of::<Value>(node.outbound.request(Method::GET, &metadata.jwks_uri)?).await };
    let key_set = fetch.await.map_err(failed_at("key set"))?;
    let keys = key_set["keys"].as_array().into_iter().flatten();
    let claims: Option<Value> = jwt::verified(&tokens.id_token, keys);
    let claims = claims.ok_or_else(|| failed("The ID token's signature does not verify"))?;
    check(&claims, provider, redemption.nonce, node.now())?;

    // The standard lets a provider keep the profile out of the ID token; Okta keeps the verdict out.
    let lacks_verdict = provider.kind == ProviderKind::Oidc && claims["email_verified"].is_null();
    let userinfo = metadata.userinfo_endpoint.as_ref().zip(tokens.access_token.as_ref());
    let Some((url, token)) = userinfo.filter(|_| claims["email"].is_null() || lacks_verdict) else {
        return read(&claims, provider.kind);
    };
    let fetch = async {
        json_of::<Value>(node.outbound.request(Method::GET, url)?.bearer_auth(token)).await
    };
    match fetch.await.map_err(failed_at("userinfo endpoint"))? {
        told if told["sub"] == claims["sub"] => read(&told, provider.kind),
        _ => Err(failed("The userinfo endpoint speaks of another subject")),
    }
}

async fn redeem(node: &Node, metadata: &Metadata, redemption: &Redemption<'_>) -> Result<Tokens> {
    let Redemption { provider, client_secret, redirect_uri, code, verifier, .. } = *redemption;
    let mut form = vec![
        ("grant_type", "authorization_code"),
        ("code", code),
        ("redirect_uri", redirect_uri),
        ("code_verifier", verifier),
    ];
    let offers = |method: &str| {
        metadata.token_endpoint_auth_methods_supported.iter().any(|own| own == method)
    };
    let fetch = async {
        let mut request = node.outbound.request(Method::POST, &metadata.token_endpoint)?;
        let is_generic = provider.kind == ProviderKind::Oidc;
        if offers("client_secret_post") && !(is_generic && offers("client_secret_basic")) {
            form.extend([
                ("client_id", provider.client_id.as_str()),
                ("client_secret", client_secret),
            ]);
        } else {
            let encoded = |half| utf8_percent_encode(half, RESERVED);
            request =
                request.basic_auth(encoded(&provider.client_id), Some(encoded(client_secret)));
        }
        json_of(request.form(&form)).await
    };
    fetch.await.map_err(failed_at("token endpoint"))
}

fn check(claims: &Value, provider: &providers::Model, nonce: &str, now: Timestamp) -> Result<()> {
    let (issuer, us) = (claims["iss"].as_str(), Value::from(provider.client_id.as_str()));
    let bare =
        provider.issuer.strip_prefix("https://").filter(|_| provider.kind == ProviderKind::Google);
    let audience =
        claims["aud"].as_array().map_or(std::slice::from_ref(&claims["aud"]), Vec::as_slice);
    let is_for_us = audience.contains(&us)
        && (claims["azp"] == us || (claims["azp"].is_null() && audience.len() == 1));
    let oldest_expiry = now.seconds() - CLOCK_SKEW_SECONDS;
    let demands = [
        (
            issuer.is_some_and(|issuer| issuer == provider.issuer || Some(issuer) == bare),
            "is from another issuer",
        ),
        (is_for_us, "is for another client"),
        (claims["exp"].as_f64().is_some_and(|expiry| expiry > oldest_expiry as f64), "has expired"),
        (claims["nonce"] == nonce, "belongs to another sign-in"),
    ];
    let unmet = demands.into_iter().find(|(holds, _)| !holds);
    unmet.map_or(Ok(()), |(_, fault)| Err(failed(format!("The ID token {fault}"))))
}

fn read(claims: &Value, kind: ProviderKind) -> Result<Profile> {
    let text = |name: &str| claims[name].as_str().map(String::from);
    let is_true =
        |name: &str| claims[name] == true || claims[name] == "true" || claims[name] == "1";
    let email = claims["email"].as_str().and_then(Email::parse);
    let is_gmail = email.as_ref().is_some_and(|email| email.key.ends_with("@gmail.com"));
    Ok(Profile {
        subject: text("sub").ok_or_else(|| failed("The ID token names no subject"))?,
        email_is_verified: match kind {
            // Google answers only for the addresses that it hosts; others may have changed hands.
            ProviderKind::Google => {
                is_true("email_verified") && (is_gmail || claims["hd"].is_string())
            }
            // Entra has no `email_verified`, and a directory's admin can type any address.
            ProviderKind::Entra => is_true("xms_edov"),
            _ => is_true("email_verified"),
        },
        email,
        name: text("name"),
        first_name: text("given_name"),
        last_name: text("family_name"),
    })
}
