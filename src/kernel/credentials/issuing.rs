//! Issues credentials of every kind.

use std::sync::Arc;

use serde_json::json;
use uuid::Uuid;

use super::{last_use, opaque_token};
use crate::{
    access::{Account, Tenant},
    domain::{Digest, Result, Timestamp, UserId, settings::TokenFormat},
    kernel::{Change, Node, Visitor, signing_keys},
    store::{
        Packed,
        credentials::{self, CredentialKind},
        keys::KeyPurpose,
    },
};

pub struct Issued {
    pub token: String,
    pub row: credentials::Model,
}

/// Call before a change that may issue a sign-in token.
pub async fn prepare(node: &Node, tenant: &Tenant) -> Result<()> {
    if tenant.settings().token.format == TokenFormat::Jwt {
        signing_keys::ensure(node, tenant, KeyPurpose::Rs256).await?;
    }
    Ok(())
}

/// An unrestricted credential with the lifetime that the tenant gives its kind.
pub fn draft(
    change: &Change<'_>,
    user: UserId,
    kind: CredentialKind,
    name: &str,
) -> credentials::Model {
    let visitor = Visitor { tenant: change.tenant.clone(), source: Arc::clone(&change.source) };
    draft_in(&visitor, change.now, user, kind, name)
}

/// Like `draft`, ahead of the change that will store it.
pub fn draft_in(
    visitor: &Visitor,
    now: Timestamp,
    user: UserId,
    kind: CredentialKind,
    name: &str,
) -> credentials::Model {
    let settings = visitor.tenant.settings();
    let lifetime = match kind {
        CredentialKind::SignIn => settings.token.lifetime_seconds,
        CredentialKind::Session | CredentialKind::OauthRefresh => settings.session.max_seconds,
        _ => 30 * Timestamp::DAY as u32,
    };
    let idle = last_use::idle_setting(settings, kind);

    credentials::Model {
        id: 0,
        tenant_id: visitor.tenant.id,
        user_id: user,
        kind,
        digest: Vec::new(),
        name: name.trim().into(),
        abilities: Packed(vec!["*".into()]),
        ip: visitor.source.ip.map(|ip| ip.to_string()),
        user_agent: visitor.source.user_agent.clone(),
        created_at: now,
        methods: Packed::default(),
        signed_in_at: None,
        second_factor_at: None,
        last_used_at: None,
        expires_at: Some(now.whole_second().plus_seconds(lifetime)),
        idle_seconds: idle.map(|idle| idle as i32),
        imported_id: None,
        client_id: None,
        family_id: None,
    }
}

/// Makes the secret for a drafted row, and stores the row with the secret's digest.
pub async fn issue(
    change: &Change<'_>,
    account: &Account,
    mut row: credentials::Model,
) -> Result<Issued> {
    let secret = make_secret(change, account, &mut row).await?;
    row.id = credentials::create(&change.tx, row.clone()).await?;
    Ok(Issued::new(change, secret, row))
}

/// Like `issue`, and deletes `old`. The change must not look for either afterwards, because both
/// writes may wait for those of other changes.
pub async fn replace(
    change: &mut Change<'_>,
    account: &Account,
    old: &credentials::Model,
    mut row: credentials::Model,
) -> Result<Issued> {
    change.deferred.removed.push(old.id);
    let Some(id) = change.tx.reserve_credential_id().await? else {
        return issue(change, account, row).await;
    };

    let secret = make_secret(change, account, &mut row).await?;
    row.id = id;
    change.deferred.added.push(row.clone());
    Ok(Issued::new(change, secret, row))
}

impl Issued {
    fn new(change: &Change<'_>, secret: String, row: credentials::Model) -> Self {
        let has_id = !is_jwt(change, &row)
            && matches!(row.kind, CredentialKind::SignIn | CredentialKind::Personal);
        let token = if has_id { format!("{}|{secret}", row.id) } else { secret };
        Self { token, row }
    }
}

/// Also gives the row the secret's digest.
async fn make_secret(
    change: &Change<'_>,
    account: &Account,
    row: &mut credentials::Model,
) -> Result<String> {
    let secret = if is_jwt(change, row) {
        sign(change, account, row.expires_at.unwrap_or(change.now)).await?
    } else {
        opaque_token::seal(change.node, row)?
    };
    row.digest = Digest::of(&secret).to_vec();
    Ok(secret)
}

fn is_jwt(change: &Change<'_>, row: &credentials::Model) -> bool {
    row.kind == CredentialKind::SignIn && change.tenant.settings().token.format == TokenFormat::Jwt
}

async fn sign(change: &Change<'_>, account: &Account, expires_at: Timestamp) -> Result<String> {
    let policy = change.policy().await?;
    let claims = json!({
        "iss": change.node.url_of(&change.tenant),
        "sub": account.user.id,
        "iat": change.now.seconds(),
        "exp": expires_at.seconds(),
        "jti": Uuid::new_v4(),
        "userId": account.user.id,
        "tenantId": change.tenant.id,
        "roles": policy.plain_role_names(account, change.now),
        "expiresAt": expires_at,
    });

    let (key, signer) = signing_keys::signer(change.node, &change.tenant, KeyPurpose::Rs256)?;
    signer.token(key, "JWT", &claims)
}
