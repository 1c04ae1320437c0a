//! What a tenant says of itself as an issuer (OpenID Connect Discovery, RFC 8414).

use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use crate::{access::Tenant, domain::scope, kernel::Node};

#[derive(Serialize, ToSchema)]
#[schema(value_type = HashMap<String, Value>, example = json!({
    "issuer": "https://id.example.com/t/acme",
    "token_endpoint": "https://id.example.com/t/acme/oauth/token"
}))]
pub struct IssuerMetadata(Value);

pub fn metadata(node: &Node, tenant: &Tenant) -> IssuerMetadata {
    let issuer = node.url_of(tenant);
    let url = |path: &str| format!("{issuer}/{path}");
    let with_secret = ["client_secret_basic", "client_secret_post"];
    let any_client = [with_secret[0], with_secret[1], "none"];

    IssuerMetadata(json!({
        "issuer": issuer,
        "authorization_endpoint": url("oauth/authorize"),
        "token_endpoint": url("oauth/token"),
        "userinfo_endpoint": url("oauth/userinfo"),
        "introspection_endpoint": url("oauth/introspect"),
        "revocation_endpoint": url("oauth/revoke"),
        "end_session_endpoint": url("oauth/logout"),
        "jwks_uri": url(".well-known/jwks.json"),
        "scopes_supported": scope::STANDARD.map(|(name, _)| name),
        "response_types_supported": ["code"],
        "response_modes_supported": ["query"],
        "grant_types_supported": ["authorization_code", "refresh_token", "client_credentials"],
        "code_challenge_methods_supported": ["S256"],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["RS256"],
        "token_endpoint_auth_methods_supported": any_client,
        "revocation_endpoint_auth_methods_supported": any_client,
        "introspection_endpoint_auth_methods_supported": with_secret,
        "prompt_values_supported": ["none", "login", "consent", "select_account"],
        "claims_supported": [
            "sub", "auth_time", "amr", "name", "given_name", "family_name", "preferred_username",
            "email", "email_verified"
        ],
        "authorization_response_iss_parameter_supported": true,
        "request_uri_parameter_supported": false,
    }))
}
