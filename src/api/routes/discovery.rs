use axum::Json;

use crate::{
    api::{
        declare::{Routes, routes},
        extract::{NodeState, Segment},
    },
    domain::Result,
    kernel::{
        Visitor,
        signing_keys::{self, KeySet},
    },
    services::oauth::discovery::{self, IssuerMetadata},
};

pub fn routes() -> Routes {
    routes![get_key_set, get_openid_configuration, get_oauth_metadata]
}

/// The keys that verify the tenant's tokens
#[utoipa::path(get, path = "/.well-known/jwks.json", security(()),
    responses((status = 200, body = KeySet)))]
async fn get_key_set(node: NodeState, visitor: Visitor) -> Result<Json<KeySet>> {
    signing_keys::key_set(&node, &visitor.tenant).await.map(Json)
}

/// The tenant as an OpenID Connect issuer
#[utoipa::path(get, path = "/.well-known/openid-configuration", security(()),
    responses((status = 200, body = IssuerMetadata)))]
async fn get_openid_configuration(node: NodeState, visitor: Visitor) -> Json<IssuerMetadata> {
    Json(discovery::metadata(&node, &visitor.tenant))
}

/// The same, where RFC 8414 looks for it
#[utoipa::path(get, path = "/.well-known/oauth-authorization-server/t/{slug}", security(()),
    responses((status = 200, body = IssuerMetadata)))]
async fn get_oauth_metadata(
    node: NodeState,
    Segment(slug): Segment<String>,
) -> Result<Json<IssuerMetadata>> {
    let tenant = node.directory.open_named(&slug).await?;
    Ok(Json(discovery::metadata(&node, &tenant)))
}
