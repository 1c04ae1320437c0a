//! The trip to a provider and back. What must be remembered meanwhile rides in a sealed cookie,
//! which ties the trip to one browser and costs an anonymous visitor no write.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::{Redemption, failed, github, identities, matching, oidc};
use crate::{
    access::{Owner, Tenant},
    domain::{Code, Error, ProviderId, Result, Secret, TenantId, Timestamp, UserId, secret, text},
    kernel::{
        Node, Visitor,
        events::{IdentityLinkStarted, Payload},
    },
    services::{
        account::recent,
        oauth::{self, Params},
        sign_in::NewCredential,
    },
    store::{
        Connection,
        providers::{self, ProviderKind},
    },
};

pub const TRIP_SECONDS: u32 = 15 * Timestamp::MINUTE as u32;
const SEALING: &str = "provider trip";
/// Leaves room in a cookie of 4 KiB.
const LONGEST_NEXT: usize = 2400;

#[derive(Serialize, Deserialize)]
struct Trip {
    provider: ProviderId,
    state: String,
    nonce: String,
    verifier: String,
    next: Option<String>,
    /// The user who asked for a link, and the credential that they asked with.
    linking: Option<(UserId, i64)>,
    expires_at: Timestamp,
}

pub struct Departure {
    pub url: String,
    /// None if the trip could not begin.
    pub cookie: Option<String>,
}

pub struct Arrival {
    pub url: String,
    pub credential: Option<NewCredential>,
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
    let provider = enabled(&node.db.reader, visitor.tenant.id, reference).await?;
    let provider = provider.ok_or_else(|| Error::not_found("Provider"))?;
    let departure = match depart(node, &visitor.tenant, &provider, start.next.clone(), None).await {
        Err(error) if error.code == Code::ProviderFailed => {
            matching::log_failure(node, visitor, &provider, error).await
        }
        other => other,
    };
    departure.or_else(|error| {
        let url = sign_in_page(node, &visitor.tenant, start.next.as_deref(), error)?;
        Ok(Departure { url, cookie: None })
    })
}

pub async fn start_link(node: &Node, owner: &Owner, request: LinkRequest) -> Result<Departure> {
    let provider = enabled(&node.db.reader, owner.tenant.id, &request.provider).await?;
    let provider =
        provider.ok_or_else(|| Error::invalid("provider", "There is no such provider"))?;
    let linking = Some((owner.id(), owner.session.credential.row.id));
    let departure = depart(node, &owner.tenant, &provider, None, linking).await?;
    let (mut change, user) = recent::change(node, owner, request.current_password.as_ref()).await?;
    change.record(IdentityLinkStarted { provider: provider.slug.clone() }.about(&user));
    change.commit().await.map(|()| departure)
}

async fn depart(
    node: &Node,
    tenant: &Tenant,
    provider: &providers::Model,
    next: Option<String>,
    linking: Option<(UserId, i64)>,
) -> Result<Departure> {
    tenant.require_active()?;
    let (endpoint, scope) = match provider.kind {
        ProviderKind::Github => (github::authorization_endpoint(&provider.issuer), github::SCOPE),
        _ => (
            oidc::discover(node, &provider.issuer).await?.authorization_endpoint.clone(),
            oidc::SCOPE,
        ),
    };
    let [state, nonce, verifier] = [(); 3].map(|()| secret::random_token());
    let (redirect_uri, challenge) =
        (node.provider_url(tenant, &provider.slug, "callback"), oauth::challenge_of(&verifier));
    let query = [
        ("response_type", "code"),
        ("client_id", &provider.client_id),
        ("redirect_uri", &redirect_uri),
        ("scope", scope),
        ("state", &state),
        ("nonce", &nonce),
        ("code_challenge", &challenge),
        ("code_challenge_method", "S256"),
    ];
    let url = text::with_query(&endpoint, query.map(|(name, value)| (name, Some(value))));
    let expires_at = node.now().plus_seconds(TRIP_SECONDS);
    let trip = Trip { provider: provider.id, state, nonce, verifier, next, linking, expires_at };
    let sealed = node.vault.seal(SEALING, &serde_json::to_vec(&trip)?)?;
    Ok(Departure { url, cookie: Some(BASE64_URL_SAFE_NO_PAD.encode(sealed)) })
}

/// Always ends at one of our pages, which is told of a refusal in the URL's fragment.
pub async fn finish(
    node: &Node,
    visitor: &Visitor,
    reference: &str,
    params: &Params,
    cookie: Option<&str>,
) -> Result<Arrival> {
    let provider = enabled(&node.db.reader, visitor.tenant.id, reference).await?;
    let provider = provider.ok_or_else(|| Error::not_found("Provider"))?;
    let (tenant, state) = (&visitor.tenant, params.optional("state")?.unwrap_or_default());
    let trip = cookie.and_then(|cookie| open(node, cookie)).filter(|trip| {
        trip.provider == provider.id
            && node.now() < trip.expires_at
            && secret::same(&trip.state, state)
    });
    let Some(trip) = trip else {
        let url = sign_in_page(node, tenant, None, Code::ProviderFailed.into())?;
        return Ok(Arrival { url, credential: None });
    };
    let profile = match ask_provider(node, tenant, &provider, &trip, params).await {
        Err(error) if error.code == Code::ProviderFailed => {
            matching::log_failure(node, visitor, &provider, error).await
        }
        other => other,
    };
    if let Some(linking) = trip.linking {
        let linked =
            async { identities::link_own(node, visitor, &provider, &profile?, linking).await };
        let page = format!("{}/account/security", node.url_of(tenant));
        let url =
            linked.await.map_or_else(|error| with_refusal(&page, error), |()| Ok(page.clone()))?;
        return Ok(Arrival { url, credential: None });
    }
    Ok(match async { matching::sign_in(node, visitor, &provider, profile?).await }.await {
        Ok(signed_in) => Arrival {
            url: trip.next.map_or(format!("{}/dashboard", node.url_of(tenant)), |next| {
                format!("{}{next}", node.public_url)
            }),
            credential: Some(signed_in.credential),
        },
        Err(error) => Arrival {
            url: sign_in_page(node, tenant, trip.next.as_deref(), error)?,
            credential: None,
        },
    })
}

async fn ask_provider(
    node: &Node,
    tenant: &Tenant,
    provider: &providers::Model,
    trip: &Trip,
    params: &Params,
) -> Result<super::Profile> {
    if let Some(error) = params.optional("error")? {
        return Err(failed(format!("The provider answered {}", text::clip(error, 60))));
    }
    let is_oidc = provider.kind != ProviderKind::Github;
    if params.optional("iss")?.is_some_and(|issuer| is_oidc && issuer != provider.issuer) {
        return Err(failed("The answer came from another issuer"));
    }
    let client_secret = node.vault.open_stored(super::SEALING, &provider.sealed_secret)?;
    let redemption = Redemption {
        provider,
        client_secret: &String::from_utf8_lossy(&client_secret),
        redirect_uri: &node.provider_url(tenant, &provider.slug, "callback"),
        code: params.optional("code")?.ok_or_else(|| failed("The provider sent no code"))?,
        verifier: &trip.verifier,
        nonce: &trip.nonce,
    };
    let profile = match is_oidc {
        true => oidc::profile(node, &redemption).await?,
        false => github::profile(node, &redemption).await?,
    };
    let is_storable =
        !profile.subject.is_empty() && text::clip(&profile.subject, 255) == profile.subject;
    is_storable.then_some(profile).ok_or_else(|| failed("The provider's subject is not usable"))
}

pub(super) async fn enabled(
    db: &Connection,
    tenant: TenantId,
    reference: &str,
) -> Result<Option<providers::Model>> {
    Ok(providers::find(db, tenant, reference).await?.filter(|provider| provider.is_enabled))
}

fn open(node: &Node, cookie: &str) -> Option<Trip> {
    let sealed = BASE64_URL_SAFE_NO_PAD.decode(cookie).ok()?;
    serde_json::from_slice(&node.vault.open(SEALING, &sealed)?).ok()
}

/// Whether this cookie is that of the trip which the provider's answer belongs to.
pub fn is_answered(node: &Node, cookie: &str, params: &Params) -> bool {
    let state = params.optional("state").ok().flatten().unwrap_or_default();
    open(node, cookie).is_some_and(|trip| secret::same(&trip.state, state))
}

fn sign_in_page(
    node: &Node,
    tenant: &Tenant,
    next: Option<&str>,
    refusal: Error,
) -> Result<String> {
    with_refusal(
        &text::with_query(&format!("{}/login", node.url_of(tenant)), [("next", next)]),
        refusal,
    )
}

/// In the fragment, because an `mfa_token` must reach no server's log.
fn with_refusal(page: &str, refusal: Error) -> Result<String> {
    if refusal.code.status() >= 500 {
        return Err(refusal);
    }
    let (code, field) = (format!("{:?}", refusal.code), |name| {
        (name, refusal.extra.get(name).and_then(Value::as_str))
    });
    let fields = text::with_query(
        "",
        [("error", Some(code.as_str())), field("mfa_token"), field("locked_until")],
    );
    Ok(format!("{page}#{}", fields.trim_start_matches('?')))
}
