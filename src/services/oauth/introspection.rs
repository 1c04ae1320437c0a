//! Token introspection (RFC 7662): tells a resource server whether a token is live.

use serde::Serialize;
use utoipa::ToSchema;

use super::{KnownClient, Params, refusal, signing};
use crate::{
    access::Session,
    domain::{ClientId, Code, Result, TenantId, Timestamp, UserId},
    kernel::{
        Node,
        credentials::{authenticate, last_use},
    },
    store::credentials::CredentialKind,
};

/// Of a token that is not live, only `active` is told.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "active": true, "iss": "https://id.example.com/t/acme",
    "sub": "0198c5f2-7c1e-7b52-9d0a-3f6e1c2b4a58", "token_type": "Bearer",
    "iat": 1_900_000_000, "exp": 1_900_000_600, "permissions": ["invoices.read"]
}))]
pub struct Introspection {
    active: bool,
    #[serde(flatten)]
    #[schema(value_type = HashMap<String, Value>)]
    token: Option<LiveToken>,
}

#[derive(Serialize)]
struct LiveToken {
    iss: String,
    sub: UserId,
    tenant_id: TenantId,
    iat: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    exp: Option<i64>,
    /// Absent for a refresh token, which is good for no request.
    #[serde(skip_serializing_if = "Option::is_none")]
    token_type: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    client_id: Option<ClientId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<String>,
    /// What the token allows now, with no unit or limit.
    permissions: Vec<String>,
}

pub async fn introspect(
    node: &Node,
    client: &KnownClient,
    params: &Params,
) -> Result<Introspection> {
    if client.is_public() {
        return Err(refusal("invalid_client", "A public client cannot introspect"));
    }
    let Some(session) = find(node, client, params.required("token")?).await? else {
        return Ok(Introspection { active: false, token: None });
    };

    let row = &session.credential.row;
    let settings = session.home.settings();
    let now = node.now();
    let active = match row.kind {
        CredentialKind::Session => false,
        CredentialKind::OauthRefresh => {
            row.client_id == Some(client.id)
                && !last_use::has_lapsed(settings, row, row.created_at, now)
        }
        _ => session.is_verified() && last_use::note(node, &session, now).await?.is_some(),
    };
    Ok(Introspection { active, token: active.then(|| describe(node, &session, now)) })
}

/// The session behind an unexpired token of the client's own tenant.
pub(super) async fn find(
    node: &Node,
    client: &KnownClient,
    token: &str,
) -> Result<Option<Session>> {
    let tenant = &client.visitor.tenant;
    let found = match authenticate::find(node, Some(tenant), token, Code::TokenExpired).await {
        Ok((home, credential)) => {
            authenticate::session_of(node, home, credential, node.now()).await
        }
        Err(error) => Err(error),
    };
    match found {
        Ok(session) => Ok(Some(session).filter(|session| session.home.id == tenant.id)),
        Err(error) if error.code.status() == 401 => Ok(None),
        Err(error) => Err(error),
    }
}

fn describe(node: &Node, session: &Session, now: Timestamp) -> LiveToken {
    let row = &session.credential.row;
    let is_bearer = row.kind != CredentialKind::OauthRefresh;
    let held = session.policy.held_plainly(&session.account.grants, now);
    let allowed = held.into_iter().filter(|name| is_bearer && session.credential.allows(name));

    LiveToken {
        iss: node.url_of(&session.home),
        sub: row.user_id,
        tenant_id: row.tenant_id,
        iat: row.created_at.seconds(),
        exp: row.expires_at.map(Timestamp::seconds),
        token_type: is_bearer.then_some("Bearer"),
        client_id: row.client_id,
        scope: signing::scope_of(&row.abilities),
        permissions: allowed.map(Into::into).collect(),
    }
}
