//! A client as administrators give and see it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    access::{Account, Policy},
    domain::{ClientId, Problems, Result, Timestamp, text},
    services::oauth::redirect_uris,
    store::{
        Packed,
        clients::{GrantType, Model, TokenAlgorithm},
    },
};

#[derive(Deserialize, Validate, ToSchema)]
#[schema(example = json!({
    "name": "ERP", "grant_types": ["authorization_code", "refresh_token"],
    "redirect_uris": ["https://erp.example.com/signed-in"], "first_party": true
}))]
pub struct NewClient {
    #[validate(custom(function = text::name))]
    pub name: String,
    #[validate(length(min = 1, max = 3))]
    pub grant_types: Vec<GrantType>,
    #[serde(default)]
    #[validate(custom(function = redirect_uris::acceptable))]
    pub redirect_uris: Vec<String>,
    /// Where logout may lead, beside the redirect URIs.
    #[serde(default)]
    #[validate(custom(function = redirect_uris::acceptable))]
    pub post_logout_redirect_uris: Vec<String>,
    /// Runs where it cannot keep a secret, and so gets none. Never changes.
    #[serde(default)]
    pub public: bool,
    /// Needs no consent, except for `iam.*` and `platform.*` scopes.
    #[serde(default)]
    pub first_party: bool,
    /// By default `ES256`.
    pub access_token_alg: Option<TokenAlgorithm>,
    /// What it holds with client credentials.
    #[serde(default)]
    #[validate(custom(function = text::references), length(max = 200))]
    pub roles: Vec<String>,
}

/// What is left out stays.
#[derive(Deserialize, Validate, ToSchema)]
#[schema(example = json!({"name": "ERP 2"}))]
pub struct ClientPatch {
    #[validate(custom(function = text::name))]
    pub name: Option<String>,
    /// Taking one away ends the client's tokens.
    #[validate(length(min = 1, max = 3))]
    pub grant_types: Option<Vec<GrantType>>,
    /// Adding one makes users consent again.
    #[validate(custom(function = redirect_uris::acceptable))]
    pub redirect_uris: Option<Vec<String>>,
    #[validate(custom(function = redirect_uris::acceptable))]
    pub post_logout_redirect_uris: Option<Vec<String>>,
    pub first_party: Option<bool>,
    pub access_token_alg: Option<TokenAlgorithm>,
    /// Replaces the roles that it holds without conditions.
    #[validate(custom(function = text::references), length(max = 200))]
    pub roles: Option<Vec<String>>,
}

#[derive(Deserialize, Validate, ToSchema)]
pub struct Overlap {
    /// How long the old secret goes on working. 0 also ends the client's tokens.
    #[validate(range(max = 2_592_000))]
    #[schema(default = 86_400, maximum = 2_592_000, example = 3600)]
    pub overlap_seconds: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct OAuthClient {
    /// Also the `user_id` under which it holds grants.
    pub client_id: ClientId,
    #[schema(example = "ERP")]
    pub name: String,
    pub grant_types: Vec<GrantType>,
    pub redirect_uris: Vec<String>,
    pub post_logout_redirect_uris: Vec<String>,
    pub public: bool,
    pub first_party: bool,
    pub access_token_alg: TokenAlgorithm,
    /// Those that it holds without conditions.
    pub roles: Vec<String>,
    /// Until when the secret before the present one works.
    #[schema(required)]
    pub old_secret_expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
pub struct ClientWithSecret {
    /// Shown only now. Null for a public client.
    #[schema(required, example = "tcs_3q2…")]
    pub client_secret: Option<String>,
    #[serde(flatten)]
    pub client: OAuthClient,
}

impl OAuthClient {
    pub(super) fn new(row: &Model, policy: &Policy, account: &Account, now: Timestamp) -> Self {
        let unconditional = account.grants.iter().filter(|grant| !grant.has_conditions());
        Self {
            client_id: row.id,
            name: row.name.clone(),
            grant_types: row.grant_types.0.clone(),
            redirect_uris: row.redirect_uris.0.clone(),
            post_logout_redirect_uris: row.post_logout_redirect_uris.0.clone(),
            public: row.is_public(),
            first_party: row.is_first_party,
            access_token_alg: row.access_token_alg,
            roles: policy.role_names(unconditional, now).into_iter().map(Into::into).collect(),
            old_secret_expires_at: row.old_secret_until.filter(|&until| now < until),
            created_at: row.created_at,
        }
    }
}

impl ClientPatch {
    /// The client with all of the patch applied but its roles, which are grants.
    pub(super) fn applied_to(self, row: Model) -> Model {
        Model {
            name: text::present(self.name).unwrap_or(row.name),
            grant_types: self.grant_types.map_or(row.grant_types, distinct),
            redirect_uris: self.redirect_uris.map_or(row.redirect_uris, Packed),
            post_logout_redirect_uris: self
                .post_logout_redirect_uris
                .map_or(row.post_logout_redirect_uris, Packed),
            is_first_party: self.first_party.unwrap_or(row.is_first_party),
            access_token_alg: self.access_token_alg.unwrap_or(row.access_token_alg),
            ..row
        }
    }
}

pub(super) fn distinct(grant_types: Vec<GrantType>) -> Packed<Vec<GrantType>> {
    Packed(BTreeSet::from_iter(grant_types).into_iter().collect())
}

/// Refuses fields that are each valid but do not fit together.
pub(super) fn check(row: &Model, roles: &[String]) -> Result<()> {
    let has = |grant| row.grant_types.contains(&grant);
    let mut problems = Problems::default();
    if has(GrantType::AuthorizationCode) && row.redirect_uris.is_empty() {
        problems.add("redirect_uris", "authorization_code needs at least one");
    }
    if has(GrantType::RefreshToken) && !has(GrantType::AuthorizationCode) {
        problems.add("grant_types", "refresh_token needs authorization_code");
    }
    if has(GrantType::ClientCredentials) && row.is_public() {
        problems.add("grant_types", "A public client cannot use client_credentials");
    }
    if !roles.is_empty() && !has(GrantType::ClientCredentials) {
        problems.add("roles", "Only a client with client_credentials holds roles");
    }
    problems.finish()
}
