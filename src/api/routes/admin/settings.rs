use serde::Deserialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data},
        declare::{Routes, routes},
        extract::{NodeState, Valid},
    },
    domain::{Settings, needs::ManageSettings},
    kernel::signing_keys::{self, KeySet},
    services::tenants::settings,
};

pub fn routes() -> Routes {
    routes![get_settings, update_settings, rotate_keys]
}

/// A JSON merge patch of the settings. `null` brings a default back; an unknown key is refused.
#[derive(Deserialize, Validate, ToSchema)]
#[schema(example = json!({"registration": "open", "lockout": {"attempts": 10}}))]
struct SettingsPatch {
    #[serde(flatten)]
    #[schema(value_type = HashMap<String, Value>)]
    fields: Map<String, Value>,
}

/// The tenant's settings
#[utoipa::path(get, path = "/api/v1/admin/settings",
    responses((status = 200, body = Data<Settings>)))]
async fn get_settings(admin: Allowed<ManageSettings>) -> Data<Settings> {
    settings::get(&admin).into()
}

/// Change the tenant's settings
#[utoipa::path(patch, path = "/api/v1/admin/settings", request_body = SettingsPatch,
    responses((status = 200, body = Data<Settings>)))]
async fn update_settings(
    node: NodeState,
    admin: Allowed<ManageSettings>,
    Valid(patch): Valid<SettingsPatch>,
) -> Answer<Settings> {
    Ok(settings::patch(&node, &admin, &patch.fields.into()).await?.into())
}

/// Rotate the keys that sign tokens
///
/// Signs nobody out: the old keys stay published until their last token has expired.
#[utoipa::path(post, path = "/api/v1/admin/keys/rotate",
    responses((status = 200, body = Data<KeySet>)))]
async fn rotate_keys(node: NodeState, admin: Allowed<ManageSettings>) -> Answer<KeySet> {
    Ok(signing_keys::rotate(&node, &admin).await?.into())
}
