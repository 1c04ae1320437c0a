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

/// The tenant and the expiry of a token that is genuine, though it may have been revoked.
pub struct Origin {
    pub tenant: TenantId,
    pub expires_at: Option<Timestamp>,
}

impl Origin {
    pub fn of(row: &credentials::Model) -> Self {
        Self { tenant: row.tenant_id, expires_at: row.expires_at }
    }
}

pub fn seal(node: &Node, row: &credentials::Model) -> Result<String> {
    let expiry = row.expires_at.map_or(i64::MAX, |at| at.0).to_be_bytes();
    let contents = [&row.user_id.0.as_bytes()[..], row.tenant_id.0.as_bytes(), &expiry].concat();
    let sealed = node.vault.seal(SEALING, &contents)?;
    Ok(format!("{PREFIX}{}", BASE64_URL_SAFE_NO_PAD.encode(sealed)))
}

pub fn looks_like_ours(secret: &str) -> bool {
    secret.len() == LENGTH && secret.starts_with(PREFIX)
}

pub fn open(node: &Node, secret: &str) -> Option<Origin> {
    let sealed = BASE64_URL_SAFE_NO_PAD.decode(secret.strip_prefix(PREFIX)?).ok()?;
    let contents = node.vault.open(SEALING, &sealed)?;

    let tenant = TenantId(Uuid::from_slice(contents.get(16..32)?).ok()?);
    let expiry = Timestamp(i64::from_be_bytes(*contents.last_chunk()?));
    Some(Origin { tenant, expires_at: Some(expiry) })
}
