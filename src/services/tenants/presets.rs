//! Applies a preset: a file of settings for a new tenant. Its name is not stored with the tenant.

use serde_json::Value;

use crate::{
    domain::{Error, Result, Settings},
    store::{Packed, tenants},
};

#[derive(rust_embed::Embed)]
#[folder = "policies/presets"]
struct Files;

pub fn names() -> Vec<String> {
    Files::iter().filter_map(|file| Some(file.strip_suffix(".toml")?.to_owned())).collect()
}

pub(super) fn apply(name: &str, tenant: &mut tenants::Model) -> Result<()> {
    let unknown = || Error::invalid("preset", format!("Must be one of {}", names().join(", ")));
    let file = Files::get(&format!("{name}.toml")).ok_or_else(unknown)?;
    let mut preset: serde_json::Map<String, Value> =
        toml::from_slice(&file.data).map_err(Error::internal)?;

    tenant.max_users = serde_json::from_value(preset.remove("max_users").unwrap_or_default())?;
    let settings = Settings::over_defaults(&preset.into())?;
    tenant.settings = Packed(serde_json::to_value(settings)?);
    Ok(())
}
