//! The sealed cookie that remembers a round trip to a provider until the browser is back.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde::{Deserialize, Serialize};

use crate::{
    domain::{ProviderId, Result, Timestamp, UserId, secret},
    kernel::Node,
    services::oauth::Params,
};

pub const TRIP_SECONDS: u32 = 15 * Timestamp::MINUTE as u32;
const SEALING: &str = "provider trip";

#[derive(Serialize, Deserialize)]
pub(super) struct Trip {
    pub provider: ProviderId,
    pub state: String,
    pub nonce: String,
    /// The PKCE code verifier.
    pub verifier: String,
    pub next: Option<String>,
    /// Set if the trip is to link an account, and not to sign in.
    pub linking: Option<Linking>,
    pub expires_at: Timestamp,
}

/// The user who asked for a link, and the credential that they asked with. The cookie holds them
/// as a pair.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "(UserId, i64)", into = "(UserId, i64)")]
pub struct Linking {
    pub user: UserId,
    pub credential: i64,
}

impl From<(UserId, i64)> for Linking {
    fn from((user, credential): (UserId, i64)) -> Self {
        Self { user, credential }
    }
}

impl From<Linking> for (UserId, i64) {
    fn from(linking: Linking) -> Self {
        (linking.user, linking.credential)
    }
}

impl Trip {
    pub fn to_cookie(&self, node: &Node) -> Result<String> {
        let sealed = node.vault.seal(SEALING, &serde_json::to_vec(self)?)?;
        Ok(BASE64_URL_SAFE_NO_PAD.encode(sealed))
    }

    pub fn from_cookie(node: &Node, cookie: &str) -> Option<Self> {
        let sealed = BASE64_URL_SAFE_NO_PAD.decode(cookie).ok()?;
        serde_json::from_slice(&node.vault.open(SEALING, &sealed)?).ok()
    }
}

/// Whether the provider's answer belongs to the trip in this cookie.
pub fn is_answered(node: &Node, cookie: &str, params: &Params) -> bool {
    let state = params.optional("state").ok().flatten().unwrap_or_default();
    Trip::from_cookie(node, cookie).is_some_and(|trip| secret::same(&trip.state, state))
}
