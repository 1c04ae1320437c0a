//! Signing in through another provider: any OpenID Connect issuer, or GitHub.

pub mod flow;
mod github;
pub mod identities;
pub mod manage;
mod matching;
pub(super) mod oidc;

use crate::{
    adapters::outbound::Failure,
    domain::{Code, Email, Error},
    store::providers,
};

const SEALING: &str = "provider secret";

/// What a provider says of the person who signed in there.
struct Profile {
    subject: String,
    email: Option<Email>,
    email_is_verified: bool,
    name: Option<String>,
    first_name: Option<String>,
    last_name: Option<String>,
}

/// What a provider is sent to redeem its code, and what its answer must fit.
struct Redemption<'a> {
    provider: &'a providers::Model,
    client_secret: &'a str,
    redirect_uri: &'a str,
    code: &'a str,
    verifier: &'a str,
    nonce: &'a str,
}

/// A client secret and people's identities travel in the clear only on loopback.
fn is_confidential(url: &str) -> bool {
    url::Url::parse(url).is_ok_and(|url| {
        let is_local = matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]"));
        url.scheme() == "https" || (url.scheme() == "http" && is_local)
    })
}

fn failed(why: impl Into<std::borrow::Cow<'static, str>>) -> Error {
    Code::ProviderFailed.saying(why)
}

fn failed_at(endpoint: &'static str) -> impl Fn(Failure) -> Error {
    move |failure| failed(format!("The provider's {endpoint}: {failure}"))
}
