//! Turns a request's token or cookie into a `Caller`. With warm caches this reads no database.

use std::sync::Arc;

use secrecy::ExposeSecret;
use serde::Deserialize;

use super::{
    last_use::{self, Use},
    opaque_token::{self, Origin},
};
use crate::{
    access::{Account, Caller, Credential, Operator, Principal, Session, Tenant},
    adapters::jwt,
    domain::{
        Code, Digest, Error, Result, Right, TenantId, Timestamp, event::RequestSource, secret,
    },
    kernel::{Change, Node, change::Stale, signing_keys},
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
    let token = match presented {
        Presented::Bearer(token) | Presented::Cookie(token) => token,
        Presented::AdminToken(token) => {
            let caller = Box::pin(admin_token(node, named, source, token)).await?;
            return Ok(Authenticated { caller, renewed: false });
        }
    };
    let as_cookie = matches!(presented, Presented::Cookie(_));
    let expired = if as_cookie { Code::SessionExpired } else { Code::TokenExpired };

    let (home, credential) = find(node, named, token, expired).await?;
    let kind = credential.row.kind;
    if as_cookie != (kind == CredentialKind::Session) || kind == CredentialKind::OauthRefresh {
        return Err(Code::Unauthenticated.into());
    }

    let session = session_of(node, home, credential, now).await?;
    let tenant = named.unwrap_or(&session.home).clone();
    if tenant.id != session.home.id && !session.holds(Right::EnterTenants, None, now) {
        return Err(Code::Unauthenticated.saying(OF_ANOTHER_TENANT));
    }

    let noted = last_use::note(node, &session, now).await?.ok_or(expired)?;
    let caller = Caller { tenant, source, principal: Principal::User(session), now };
    Ok(Authenticated { caller, renewed: noted == Use::FirstInAWhile })
}

/// The caller as they stand under the change's lock.
pub async fn again(change: &Change<'_>, caller: &Caller) -> Result<Caller> {
    let principal = match caller.session() {
        None => caller.principal.clone(),
        Some(session) => Principal::User(reload(change, session).await?),
    };
    let source = Arc::clone(&caller.source);
    Ok(Caller { tenant: change.tenant.clone(), source, principal, now: change.now })
}

/// From the caches, but for what a change that shares this commit has made stale.
async fn reload(change: &Change<'_>, session: &Session) -> Result<Session> {
    let node = change.node;
    let home = node.directory.open_at(session.home.id, 0).await?;
    let row = &session.credential.row;
    let is_local = home.id == change.tenant.id;
    let stale = if is_local { change.staleness_of(row.user_id) } else { Stale::Nothing };

    let credential = if stale == Stale::Nothing {
        let digest = Digest(row.digest.as_slice().try_into().map_err(Error::internal)?);
        let seen = node.directory.seen_credential(digest);
        node.directory.credential(&home, digest, seen).await?
    } else {
        let stored = credentials::find(&change.tx, home.id, row.user_id, row.id).await?;
        stored.map(|row| Arc::new(Credential::new(row)))
    };
    let credential = credential.ok_or(Code::Unauthenticated)?;
    let mut session = session_of(node, home, credential, change.now).await?;

    if stale == Stale::Account {
        let account = Box::pin(Account::load(&change.tx, change.tenant.id, row.user_id)).await?;
        let account = account.filter(|account| account.user.is_active(change.now));
        session.account = Arc::new(account.ok_or(Code::Unauthenticated)?);
    }
    Ok(session)
}

/// The stored credential behind a token, with its tenant. An expired one is refused as `expired`.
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
    let origin = match &seen {
        Some(seen) => Origin::of(&seen.value.row),
        None => Box::pin(origin_of(node, secret, digest)).await?.ok_or(Code::Unauthenticated)?,
    };
    if origin.expires_at.is_some_and(|expiry| expiry <= node.now()) {
        return Err(expired.into());
    }

    let home = match named.filter(|named| named.id == origin.tenant) {
        Some(named) => named.clone(),
        None => open_home(node, origin.tenant).await?,
    };
    let credential = node.directory.credential(&home, digest, seen).await?;
    let credential = credential.filter(|credential| fits_id(&credential.row, id));
    Ok((home, credential.ok_or(Code::Unauthenticated)?))
}

/// A token `id|secret` may come without its id, but not with another.
fn fits_id(row: &credentials::Model, presented: Option<&str>) -> bool {
    let own = row.imported_id.unwrap_or(row.id);
    own == credentials::ANY_ID || presented.is_none_or(|id| id.parse() == Ok(own))
}

pub async fn session_of(
    node: &Node,
    home: Tenant,
    credential: Arc<Credential>,
    now: Timestamp,
) -> Result<Session> {
    let account = node.directory.holder_of(&home, &credential).await?;
    let account =
        account.filter(|account| account.user.is_active(now) && home.suspended_at.is_none());
    let account = account.ok_or(Code::Unauthenticated)?;

    let policy = node.directory.policy(&home).await?;
    Ok(Session { home, policy, account, credential })
}

/// `None` unless the secret is one that we issued or imported.
async fn origin_of(node: &Node, secret: &str, digest: Digest) -> Result<Option<Origin>> {
    if opaque_token::looks_like_ours(secret) {
        return Ok(opaque_token::open(node, secret));
    }
    if secret.starts_with("eyJ") && secret.contains('.') {
        return origin_of_jwt(node, secret).await;
    }
    if secret.len() < SHORTEST_IMPORTED {
        return Ok(None);
    }

    let imported = credentials::by_digest(&node.db.reader, digest).await?;
    Ok(imported.as_ref().map(Origin::of))
}

async fn origin_of_jwt(node: &Node, token: &str) -> Result<Option<Origin>> {
    #[derive(Deserialize)]
    struct Claims {
        #[serde(rename = "tenantId")]
        tenant: TenantId,
        exp: i64,
    }

    let Some(Claims { tenant, exp }) = jwt::unverified(token) else { return Ok(None) };
    let issuer = open_home(node, tenant).await?;
    let expiry = Timestamp::default().plus_seconds(exp);

    // A key that was still published when the token expired can tell "expired" from "forged".
    let keys = signing_keys::published(&issuer, node.now().min(expiry.plus_seconds(-1)));
    let is_genuine = jwt::verified::<Claims>(token, keys).is_some();
    Ok(is_genuine.then_some(Origin { tenant, expires_at: Some(expiry) }))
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
