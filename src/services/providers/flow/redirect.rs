//! Sends the browser to a provider, to sign in or to link an account.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::{
    log_failure, sign_in_page,
    trip::{Linking, TRIP_SECONDS, Trip},
};
use crate::{
    access::{Owner, Tenant},
    domain::{Error, Result, Secret, secret, text},
    kernel::{
        Node, Visitor,
        events::{IdentityLinkStarted, Payload},
    },
    services::{
        account::recent,
        oauth,
        providers::{find_enabled, github, oidc},
    },
    store::providers::{self, ProviderKind},
};

/// Leaves room in a cookie of 4 KiB.
const LONGEST_NEXT: usize = 2400;

/// Where to send the browser, and the cookie to set on the way.
pub struct Departure {
    pub url: String,
    /// None if the trip could not begin.
    pub cookie: Option<String>,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Start {
    /// The path on this service to end up at.
    #[validate(custom(function = own_path))]
    pub next: Option<String>,
}

#[derive(Deserialize, Validate, ToSchema)]
pub struct LinkRequest {
    /// A provider's slug or id.
    #[schema(example = "google")]
    pub provider: String,
    /// Needed unless the sign-in was within 10 minutes.
    #[validate(custom(function = secret::bounded))]
    pub current_password: Option<Secret>,
}

fn own_path(path: &str) -> text::Checked {
    let is_plain = path.len() <= LONGEST_NEXT && path.bytes().all(|byte| byte.is_ascii_graphic());
    text::ensure(is_plain && path.starts_with('/'), "Must be a path on this service")
}

/// A provider that cannot be reached leads back to the sign-in page.
pub async fn start(
    node: &Node,
    visitor: &Visitor,
    reference: &str,
    start: Start,
) -> Result<Departure> {
    let provider = find_enabled(&node.db.reader, visitor.tenant.id, reference).await?;
    let provider = provider.ok_or_else(|| Error::not_found("Provider"))?;

    let departure = depart(node, &visitor.tenant, &provider, start.next.clone(), None).await;
    match log_failure(node, visitor, &provider, departure).await {
        Ok(departure) => Ok(departure),
        Err(refusal) => {
            let url = sign_in_page(node, &visitor.tenant, start.next.as_deref(), refusal)?;
            Ok(Departure { url, cookie: None })
        }
    }
}

pub async fn start_link(node: &Node, owner: &Owner, request: LinkRequest) -> Result<Departure> {
    let provider = find_enabled(&node.db.reader, owner.tenant.id, &request.provider).await?;
    let provider =
        provider.ok_or_else(|| Error::invalid("provider", "There is no such provider"))?;

    let linking = Linking { user: owner.id(), credential: owner.session.credential.row.id };
    let departure = depart(node, &owner.tenant, &provider, None, Some(linking)).await?;

    let current_password = request.current_password.as_ref();
    let (mut change, user) = recent::begin_change(node, owner, current_password).await?;
    change.record(IdentityLinkStarted { provider: provider.slug.clone() }.about(&user));
    change.commit().await?;
    Ok(departure)
}

async fn depart(
    node: &Node,
    tenant: &Tenant,
    provider: &providers::Model,
    next: Option<String>,
    linking: Option<Linking>,
) -> Result<Departure> {
    tenant.require_active()?;
    let is_github = provider.kind == ProviderKind::Github;
    let endpoint = if is_github {
        github::authorization_endpoint(&provider.issuer)
    } else {
        oidc::discover(node, provider).await?.authorization_endpoint.clone()
    };

    let trip = Trip {
        provider: provider.id,
        state: secret::random_token(),
        nonce: secret::random_token(),
        verifier: secret::random_token(),
        next,
        linking,
        expires_at: node.now().plus_seconds(TRIP_SECONDS),
    };

    let redirect_uri = node.provider_url(tenant, &provider.slug, "callback");
    let challenge = oauth::challenge_of(&trip.verifier);
    let query = [
        ("response_type", "code"),
        ("client_id", &provider.client_id),
        ("redirect_uri", &redirect_uri),
        ("scope", if is_github { github::SCOPE } else { oidc::SCOPE }),
        ("state", &trip.state),
        ("nonce", &trip.nonce),
        ("code_challenge", &challenge),
        ("code_challenge_method", "S256"),
    ];
    let url = text::with_query(&endpoint, query.map(|(name, value)| (name, Some(value))));
    Ok(Departure { url, cookie: Some(trip.to_cookie(node)?) })
}
