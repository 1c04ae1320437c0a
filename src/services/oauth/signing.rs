//! Signs access tokens (RFC 9068) and ID tokens.

use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::userinfo::Claims;
use crate::{
    access::Tenant,
    domain::{ClientId, Digest, Result, TenantId, Timestamp, UserId, scope},
    kernel::{Node, Visitor, credentials::issuing::draft_in, signing_keys},
    store::{
        Packed,
        clients::{self, TokenAlgorithm},
        credentials::{CredentialKind, Model},
        keys::KeyPurpose,
        users,
    },
};

const ACCESS_SECONDS: i64 = 10 * Timestamp::MINUTE;
const ID_TOKEN_TYPE: &str = "JWT";

/// The answer of the token endpoint (RFC 6749, section 5.1).
#[derive(Serialize, ToSchema)]
#[schema(as = OAuthTokens)]
pub struct Tokens {
    #[schema(example = "eyJ…")]
    pub access_token: String,
    #[schema(example = "Bearer")]
    pub token_type: &'static str,
    pub expires_in: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub scope: Option<String>,
    /// With the scope `offline_access`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub refresh_token: Option<String>,
    /// With the scope `openid`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub id_token: Option<String>,
}

#[derive(Serialize)]
struct AccessClaims<'a> {
    iss: &'a str,
    aud: &'a str,
    sub: UserId,
    client_id: ClientId,
    iat: i64,
    exp: i64,
    jti: Uuid,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<&'a str>,
    #[serde(rename = "tenantId")]
    tenant_id: TenantId,
}

/// Issues to one client at one moment. The tenant must have its keys: see `ensure_access_key` and
/// `ensure_user_keys`.
pub struct Issuer<'a> {
    pub node: &'a Node,
    pub visitor: &'a Visitor,
    pub client: &'a clients::Model,
    pub now: Timestamp,
}

/// The tenant, with the key that signs this client's access tokens. Call before a change.
pub async fn ensure_access_key(
    node: &Node,
    tenant: &Tenant,
    client: &clients::Model,
) -> Result<Tenant> {
    signing_keys::ensure(node, tenant, access_key(client)).await
}

/// Like `ensure_access_key`, and with the key that signs ID tokens too.
pub async fn ensure_user_keys(
    node: &Node,
    tenant: &Tenant,
    client: &clients::Model,
) -> Result<Tenant> {
    let tenant = ensure_access_key(node, tenant, client).await?;
    signing_keys::ensure(node, &tenant, KeyPurpose::Rs256).await
}

fn access_key(client: &clients::Model) -> KeyPurpose {
    match client.access_token_alg {
        TokenAlgorithm::Es256 => KeyPurpose::Es256,
        TokenAlgorithm::Rs256 => KeyPurpose::Rs256,
    }
}

/// A token's abilities as its `scope`. A token with the ability `*` has no scope.
pub fn scope_of(abilities: &[String]) -> Option<String> {
    (!scope::among(abilities, "*")).then(|| abilities.join(" "))
}

impl Issuer<'_> {
    /// The answer, and the credential that must be stored before it is given.
    pub fn access_token(&self, user: UserId, abilities: Vec<String>) -> Result<(Tokens, Model)> {
        let Self { node, visitor, client, now } = *self;
        let issuer = node.url_of(&visitor.tenant);
        let scope = scope_of(&abilities);
        let expires_at = now.whole_second().plus_seconds(ACCESS_SECONDS);

        let claims = AccessClaims {
            iss: &issuer,
            aud: &issuer,
            sub: user,
            client_id: client.id,
            iat: now.seconds(),
            exp: expires_at.seconds(),
            jti: Uuid::new_v4(),
            scope: scope.as_deref(),
            tenant_id: visitor.tenant.id,
        };
        let (key, signer) = signing_keys::signer(node, &visitor.tenant, access_key(client))?;
        let access_token = signer.token(key, "at+jwt", &claims)?;

        let row = Model {
            digest: Digest::of(&access_token).to_vec(),
            abilities: Packed(abilities),
            expires_at: Some(expires_at),
            client_id: Some(client.id),
            ..draft_in(visitor, now, user, CredentialKind::OauthAccess, &client.name)
        };
        let tokens = Tokens {
            access_token,
            token_type: "Bearer",
            expires_in: ACCESS_SECONDS,
            scope,
            refresh_token: None,
            id_token: None,
        };
        Ok((tokens, row))
    }

    /// Describes the sign-in that led to the access token `access`.
    pub fn id_token(
        &self,
        user: &users::Model,
        access: &Model,
        nonce: Option<&str>,
    ) -> Result<String> {
        let mut claims = json!({
            "iss": self.node.url_of(&self.visitor.tenant),
            "aud": self.client.id,
            "iat": self.now.seconds(),
            "exp": access.expires_at.map(Timestamp::seconds),
        });

        // Merging leaves out what is null.
        let amr = Some(access.proof().amr()).filter(|methods| !methods.is_empty());
        let optional = json!({
            "auth_time": access.signed_in_at.map(Timestamp::seconds),
            "amr": amr,
            "nonce": nonce,
            "sid": access.family_id,
        });
        json_patch::merge(&mut claims, &optional);
        json_patch::merge(&mut claims, &json!(Claims::of(user, &access.abilities)));

        let (key, signer) =
            signing_keys::signer(self.node, &self.visitor.tenant, KeyPurpose::Rs256)?;
        signer.token(key, ID_TOKEN_TYPE, &claims)
    }
}
