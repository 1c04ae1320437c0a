//! The secret of an opaque token: user, tenant and expiry, sealed, so that a forged or expired
//! one is refused without a lookup.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use uuid::Uuid;

use crate::{
    domain::{Result, TenantId, Timestamp},
    kernel::Node,
    store::credentials,
};

const PREFIX: &str = "tnt_";
const SEALING: &str = "token";
/// The prefix, then nonce, contents and tag in base64.
const LENGTH: usize = PREFIX.len() + ((12 + 40 + 16) * 4_usize).div_ceil(3);

pub fn seal(node: &Node, row: &credentials::Model) -> Result<String> {
    let expiry = row.expires_at.map_or(i64::MAX, |at| at.0).to_be_bytes();
    let contents = [&row.user_id.0.as_bytes()[..], row.tenant_id.0.as_bytes(), &expiry].concat();
    Ok(format!("{PREFIX}{}", BASE64_URL_SAFE_NO_PAD.encode(node.vault.seal(SEALING, &contents)?)))
}

pub fn looks_like_ours(secret: &str) -> bool {
    secret.len() == LENGTH && secret.starts_with(PREFIX)
}

/// The tenant and the expiry.
pub fn open(node: &Node, secret: &str) -> Option<(TenantId, Timestamp)> {
    let sealed = BASE64_URL_SAFE_NO_PAD.decode(secret.strip_prefix(PREFIX)?).ok()?;
    let contents = node.vault.open(SEALING, &sealed)?;
    let tenant = Uuid::from_slice(contents.get(16..32)?).ok()?;
    Some((TenantId(tenant), Timestamp(i64::from_be_bytes(*contents.last_chunk()?))))
}
