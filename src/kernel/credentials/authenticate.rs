//! From what a request presents to who is asking. With warm caches this reads no database.

use std::sync::Arc;

use secrecy::ExposeSecret;
use serde::Deserialize;

use super::{last_use, opaque_token};
use crate::{
    access::{Caller, Credential, Operator, Principal, Session, Tenant},
    adapters::jwt,
    domain::{
        Code, Digest, Error, Result, Right, TenantId, Timestamp, event::RequestSource, secret,
    },
    kernel::{Node, signing_keys},
    store::credentials::{self, CredentialKind},
};

pub const OF_ANOTHER_TENANT: &str = "This credential belongs to another tenant";
/// The shortest secret that Laravel Sanctum issues.
const SHORTEST_IMPORTED: usize = 40;

#[derive(Clone, Copy)]
pub enum Presented<'a> {
    Bearer(&'a str),
    Cookie(&'a str),
    AdminToken(&'a str),
}

pub struct Authenticated {
    pub caller: Caller,
    /// This use is the first in a while, so a cookie is worth renewing.
    pub renewed: bool,
}

/// `named` is the tenant that the request names, if it names one.
pub async fn authenticate(
    node: &Node,
    named: Option<&Tenant>,
    source: Arc<RequestSource>,
    presented: Presented<'_>,
) -> Result<Authenticated> {
    let now = node.now();
    let (token, as_cookie) = match presented {
        Presented::Bearer(token) => (token, false),
        Presented::Cookie(token) => (token, true),
        Presented::AdminToken(token) => {
            let caller = Box::pin(admin_token(node, named, source, token)).await?;
            return Ok(Authenticated { caller, renewed: false });
        }
    };
    let expired = if as_cookie { Code::SessionExpired } else { Code::TokenExpired };
    let (home, credential) = find(node, named, token, expired).await?;
    let kind = credential.row.kind;
    if as_cookie != (kind == CredentialKind::Session) || kind == CredentialKind::OauthRefresh {
        return Err(Code::Unauthenticated.into());
    }
    let session = session_of(node, home, credential).await?;
    let tenant = named.unwrap_or(&session.home).clone();
    if tenant.id != session.home.id && !session.holds(Right::EnterTenants, None, now) {
        return Err(Code::Unauthenticated.saying(OF_ANOTHER_TENANT));
    }
    let renewed = last_use::note(node, &session, now).await?.ok_or(expired)?;
    let caller = Caller { tenant, source, principal: Principal::User(session), now };
    Ok(Authenticated { caller, renewed })
}

/// The caller as they stand once `locked` is locked.
pub async fn again(node: &Node, caller: &Caller, locked: &Tenant) -> Result<Caller> {
    let principal = match caller.session() {
        None => caller.principal.clone(),
        Some(session) => {
            let home = node.directory.open_at(session.home.id, 0).await?;
            let digest = session.credential.row.digest.as_slice().try_into();
            let digest = Digest(digest.map_err(Error::internal)?);
            let seen = node.directory.seen_credential(digest);
            let credential = node.directory.credential(&home, digest, seen).await?;
            Principal::User(session_of(node, home, credential.ok_or(Code::Unauthenticated)?).await?)
        }
    };
    let source = Arc::clone(&caller.source);
    Ok(Caller { tenant: locked.clone(), source, principal, now: node.now() })
}

/// The stored credential behind a token that has not expired, with its tenant.
pub async fn find(
    node: &Node,
    named: Option<&Tenant>,
    token: &str,
    expired: Code,
) -> Result<(Tenant, Arc<Credential>)> {
    let (id, secret) = match token.split_once('|') {
        Some((id, secret)) => (Some(id), secret),
        None => (None, token),
    };
    let digest = Digest::of(secret);
    let seen = node.directory.seen_credential(digest);
    let (home, expiry) = match &seen {
        Some(seen) => (seen.value.row.tenant_id, seen.value.row.expires_at),
        None => Box::pin(origin(node, secret, digest)).await?.ok_or(Code::Unauthenticated)?,
    };
    if expiry.is_some_and(|expiry| expiry <= node.now()) {
        return Err(expired.into());
    }
    let home = match named.filter(|named| named.id == home) {
        Some(named) => named.clone(),
        None => open_home(node, home).await?,
    };
    let credential = node.directory.credential(&home, digest, seen).await?;
    let has_this_id = |credential: &Arc<Credential>| {
        let own = credential.row.imported_id.unwrap_or(credential.row.id);
        own == credentials::ANY_ID || id.is_none_or(|id| id.parse() == Ok(own))
    };
    Ok((home, credential.filter(has_this_id).ok_or(Code::Unauthenticated)?))
}

pub async fn session_of(node: &Node, home: Tenant, credential: Arc<Credential>) -> Result<Session> {
    let account = node.directory.holder_of(&home, &credential).await?;
    let account = account.filter(|account| account.user.is_active() && home.suspended_at.is_none());
    let account = account.ok_or(Code::Unauthenticated)?;
    Ok(Session { policy: node.directory.policy(&home).await?, home, account, credential })
}

/// The tenant and expiry of a secret that is genuine.
async fn origin(
    node: &Node,
    secret: &str,
    digest: Digest,
) -> Result<Option<(TenantId, Option<Timestamp>)>> {
    #[derive(Deserialize)]
    struct Claims {
        #[serde(rename = "tenantId")]
        tenant: TenantId,
        exp: i64,
    }
    if opaque_token::looks_like_ours(secret) {
        return Ok(opaque_token::open(node, secret).map(|(tenant, end)| (tenant, Some(end))));
    }
    if secret.starts_with("eyJ") && secret.contains('.') {
        let Some(Claims { tenant, exp }) = jwt::unverified(secret) else { return Ok(None) };
        let issuer = open_home(node, tenant).await?;
        let expiry = Timestamp::default().plus_seconds(exp);
        // A key that was still published when the token expired can tell "expired" from "forged".
        let keys = signing_keys::published(&issuer, node.now().min(expiry.plus_seconds(-1)));
        return Ok(jwt::verified::<Claims>(secret, keys).map(|_| (tenant, Some(expiry))));
    }
    if secret.len() < SHORTEST_IMPORTED {
        return Ok(None);
    }
    let imported = credentials::by_digest(&node.db.reader, digest).await?;
    Ok(imported.map(|row| (row.tenant_id, row.expires_at)))
}

async fn open_home(node: &Node, id: TenantId) -> Result<Tenant> {
    node.directory.open(id).await.map_err(|error| match error.code {
        Code::TenantNotFound => Code::Unauthenticated.into(),
        _ => error,
    })
}

async fn admin_token(
    node: &Node,
    named: Option<&Tenant>,
    source: Arc<RequestSource>,
    token: &str,
) -> Result<Caller> {
    let expected = node.config.admin_token.as_ref();
    if !expected.is_some_and(|expected| secret::same(expected.expose_secret(), token)) {
        return Err(Code::Unauthenticated.into());
    }
    let tenant = match named {
        Some(named) => named.clone(),
        None => node.directory.open(node.directory.platform_id()).await?,
    };
    let principal = Principal::Operator(Operator::AdminToken);
    Ok(Caller { tenant, source, principal, now: node.now() })
}
