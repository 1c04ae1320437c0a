//! The token endpoint.

use std::sync::Arc;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    KnownClient, Params, Tokens,
    authorize::Authorization,
    client_auth::require_grant,
    machine_tokens, refusal, revocation,
    signing::{self, Issuer},
};
use crate::{
    access::{Account, mfa},
    domain::{ClientId, Digest, Error, Result, event::Party, scope},
    kernel::{
        Change, Node, Visitor,
        credentials::{issuing, last_use},
        events::{EndReason, Payload, TokenIssued, TokenRefreshed},
        one_time::{self, Purpose},
    },
    store::{
        self, Packed,
        clients::GrantType,
        credentials::{CredentialKind, Model, by_digest, create},
    },
};

/// What is kept of a refresh token that was used, to recognise it when it comes again.
#[derive(Serialize, Deserialize)]
struct Spent {
    client: ClientId,
    family: Option<Uuid>,
}

pub async fn token(node: &Arc<Node>, client: KnownClient, params: &Params) -> Result<Tokens> {
    let grant = match params.required("grant_type")? {
        "authorization_code" => GrantType::AuthorizationCode,
        "refresh_token" => GrantType::RefreshToken,
        "client_credentials" => GrantType::ClientCredentials,
        _ => return Err(refusal("unsupported_grant_type", "This grant type is not supported")),
    };
    require_grant(&client, grant)?;
    match grant {
        GrantType::AuthorizationCode => Box::pin(redeem_code(node, &client, params)).await,
        GrantType::RefreshToken => Box::pin(refresh(node, &client, params)).await,
        GrantType::ClientCredentials => machine_tokens::issue(node, client, params).await,
    }
}

async fn redeem_code(node: &Node, client: &KnownClient, params: &Params) -> Result<Tokens> {
    let (code, redirect_uri) = (params.required("code")?, params.required("redirect_uri")?);
    let code = one_time::find(&node.db.reader, client.tenant_id, Purpose::AuthorizationCode, code);
    let code = code.await?.ok_or_else(invalid_grant)?;
    let given: Authorization = code.read()?;
    let user = code.user_id.filter(|_| given.client == client.id).ok_or_else(invalid_grant)?;
    if given.redirect_uri != redirect_uri {
        return Err(refusal("invalid_grant", "The redirect URI is not that of the authorization"));
    }
    // Also refuses a verifier that no challenge went before, which would be a downgrade.
    if params.optional("code_verifier")?.map(challenge_of) != given.code_challenge {
        return Err(refusal("invalid_grant", "The code verifier does not match the challenge"));
    }
    signing::ensure_keys(node, &client.visitor.tenant, client, true).await?;
    let mut change = client.change(node).await?;
    if !one_time::spend(&change, &code).await? {
        revocation::end_family(&mut change, user, Some(given.family), EndReason::CodeReused)
            .await?;
        return change.refuse(invalid_grant()).await;
    }
    let grant = Model {
        abilities: Packed(given.scopes.clone()),

        client_id: Some(client.id),
        family_id: Some(given.family),
        ..issuing::draft(&change, user, CredentialKind::OauthRefresh, &client.name)
            .with_proof(given.proof)
    };
    conclude(change, client, grant, given.scopes, given.nonce.as_deref()).await
}

async fn refresh(node: &Node, client: &KnownClient, params: &Params) -> Result<Tokens> {
    let token = params.required("refresh_token")?;
    signing::ensure_keys(node, &client.visitor.tenant, client, true).await?;
    let mut change = client.change(node).await?;
    let old = by_digest(&change.tx, Digest::of(token)).await?;
    let old = old
        .filter(|old| old.kind == CredentialKind::OauthRefresh && old.client_id == Some(client.id));
    let Some(old) = old else {
        end_if_reused(&mut change, client, token).await?;
        return change.refuse(invalid_grant()).await;
    };
    let has_expired = old.expires_at.is_some_and(|end| end <= change.now);
    if has_expired
        || last_use::has_lapsed(change.tenant.settings(), &old, old.created_at, change.now)
    {
        return Err(invalid_grant());
    }
    let wanted =
        params.optional("scope")?.map(|scope| scope.split_ascii_whitespace().map(String::from));
    let wanted: Vec<String> = wanted.map_or_else(|| old.abilities.0.clone(), Iterator::collect);
    if !wanted.iter().all(|scope| old.abilities.contains(scope)) {
        return Err(refusal("invalid_scope", "A refresh cannot widen the scope"));
    }
    store::delete(&change.tx, &old).await?;
    let spent = Spent { client: client.id, family: old.family_id };
    one_time::remember(&change, old.user_id, Purpose::SpentRefreshToken, token, spent).await?;
    let grant = Model { created_at: change.now, last_used_at: None, ..old };
    conclude(change, client, grant, wanted, None).await
}

/// Either the client or a thief has a copy, and nobody can tell which (RFC 9700, section 4.14).
async fn end_if_reused(change: &mut Change<'_>, client: &KnownClient, token: &str) -> Result<()> {
    let found = one_time::find(&change.tx, client.tenant_id, Purpose::SpentRefreshToken, token);
    let Some(found) = found.await? else { return Ok(()) };
    let spent: Spent = found.read()?;
    match found.user_id.filter(|_| spent.client == client.id) {
        Some(user) => {
            revocation::end_family(change, user, spent.family, EndReason::RefreshTokenReused).await
        }
        None => Ok(()),
    }
}

/// `grant` is the refresh token as it would be stored, whether or not the client gets one.
async fn conclude(
    mut change: Change<'_>,
    client: &KnownClient,
    grant: Model,
    scopes: Vec<String>,
    nonce: Option<&str>,
) -> Result<Tokens> {
    let account = Account::load(&change.tx, change.tenant.id, grant.user_id).await?;
    let account = account.filter(|account| account.user.is_active()).ok_or_else(invalid_grant)?;
    let policy = change.policy().await?;
    if mfa::require_passed(&change.tenant, &policy, &account, &grant, change.now).is_err() {
        return Err(refusal("invalid_grant", "The user must sign in again, with a second factor"));
    }
    let visitor = Visitor { tenant: change.tenant.clone(), ..client.visitor.clone() };
    let issuer = Issuer { node: change.node, visitor: &visitor, client, now: change.now };
    let (mut tokens, access) = issuer.access_token(grant.user_id, scopes)?;
    let access = Model { family_id: grant.family_id, ..access.with_proof(grant.proof()) };
    if scope::among(&access.abilities, scope::OPENID) {
        tokens.id_token = Some(issuer.id_token(&account.user, &access, nonce)?);
    }
    let scopes = access.abilities.to_vec();
    let party = Some(Party::from(&**client));
    let is_refresh = grant.id != 0;
    change.record(if is_refresh {
        TokenRefreshed { before: None, after: None, client: party, scopes: Some(scopes) }
            .about(&account.user)
    } else {
        TokenIssued { client: party, scopes }.about(&account.user)
    });
    if scope::among(&grant.abilities, scope::OFFLINE) {
        tokens.refresh_token = Some(issuing::issue(&change, &account, grant).await?.token);
    }
    create(&change.tx, access).await?;
    change.commit().await.map(|()| tokens)
}

/// The S256 transformation of PKCE (RFC 7636).
pub(crate) fn challenge_of(verifier: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(Digest::of(verifier).0)
}

fn invalid_grant() -> Error {
    refusal("invalid_grant", "The grant is invalid, expired, revoked or another client's")
}
