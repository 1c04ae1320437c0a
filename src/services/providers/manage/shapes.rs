//! The inputs that create and change a provider.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    domain::{Error, Result, Secret, secret, text},
    kernel::Node,
    services::providers::{github, is_secure_url},
    store::providers::ProviderKind,
};

#[derive(Deserialize, Validate, ToSchema)]
#[schema(example = json!({
    "name": "Company account", "issuer": "https://login.example.com", "client_id": "tenantry",
    "client_secret": "…", "trusted_domains": ["example.com"]
}))]
pub struct NewProvider {
    /// By default `oidc`: any OpenID Connect issuer.
    #[serde(default)]
    pub kind: ProviderKind,
    /// On the button. By default the kind's name.
    #[validate(custom(function = text::name))]
    pub name: Option<String>,
    /// Part of the redirect URI, and never changes. By default made from the name.
    #[validate(custom(function = text::slug))]
    pub slug: Option<String>,
    /// Needed for `oidc`. For `github`, the URL of an Enterprise Server. Never changes.
    #[validate(custom(function = text::web_url))]
    pub issuer: Option<String>,
    /// For `entra`, in place of `issuer`: the directory (tenant) ID.
    pub directory_id: Option<uuid::Uuid>,
    #[validate(custom(function = text::name))]
    pub client_id: String,
    #[validate(custom(function = secret::filled))]
    pub client_secret: Secret,
    /// A verified address in one of these signs in as the user who has it.
    #[serde(default)]
    #[validate(custom(function = text::domains))]
    pub trusted_domains: Vec<String>,
    /// A first sign-in with a verified address makes a user: in a trusted domain, if there are any.
    #[serde(default)]
    pub create_users: bool,
    /// What such a user gets. By default `user`.
    #[validate(custom(function = text::references), length(max = 200))]
    pub default_roles: Option<Vec<String>>,
}

/// What is left out stays.
#[derive(Default, Deserialize, Validate, ToSchema)]
#[schema(example = json!({"enabled": false}))]
pub struct ProviderPatch {
    #[validate(custom(function = text::name))]
    pub name: Option<String>,
    #[validate(custom(function = text::name))]
    pub client_id: Option<String>,
    #[validate(custom(function = secret::filled))]
    pub client_secret: Option<Secret>,
    #[validate(custom(function = text::domains))]
    pub trusted_domains: Option<Vec<String>>,
    pub create_users: Option<bool>,
    #[validate(custom(function = text::references), length(max = 200))]
    pub default_roles: Option<Vec<String>>,
    pub enabled: Option<bool>,
}

impl NewProvider {
    pub(super) fn issuer(&self, node: &Node) -> Result<String> {
        let invalid = |message: &str| Error::invalid("issuer", message);
        let issuer = match (self.kind, text::present(self.issuer.as_ref()), self.directory_id) {
            (ProviderKind::Github, Some(server), _) => server.trim_end_matches('/').into(),
            (_, Some(issuer), _) => issuer,
            (ProviderKind::Google, ..) => "https://accounts.google.com".into(),
            (ProviderKind::Github, ..) => github::ISSUER.into(),
            // One directory: the `common` endpoint would let in anyone who creates another.
            (ProviderKind::Entra, _, Some(directory)) => {
                format!("https://login.microsoftonline.com/{directory}/v2.0")
            }
            (ProviderKind::Entra, ..) => {
                return Err(Error::invalid("directory_id", text::REQUIRED));
            }
            (ProviderKind::Oidc, ..) => return Err(invalid(text::REQUIRED)),
        };

        node.outbound.check(&issuer).map_err(|cause| invalid(&cause.to_string()))?;
        if !is_secure_url(&issuer) || issuer.contains(['?', '#', '@']) {
            return Err(invalid("Must be an https URL with no query"));
        }
        Ok(issuer)
    }

    pub(super) fn name(&self) -> String {
        let default_name = match self.kind {
            ProviderKind::Oidc => "Company account",
            ProviderKind::Google => "Google",
            ProviderKind::Entra => "Microsoft",
            ProviderKind::Github => "GitHub",
        };
        text::present(self.name.as_ref()).unwrap_or_else(|| default_name.into())
    }
}
