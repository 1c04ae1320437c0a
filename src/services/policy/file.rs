//! The policy file: the catalogue, shared roles and one tenant's definitions, as TOML.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use validator::Validate;

use super::{duty_rules::NewRule, permissions::NewPermission, roles::NewRole, units::NewUnit};
use crate::domain::{Code, Problems, Result, text};

#[derive(Default, Serialize, Deserialize, Validate)]
pub struct PolicyFile {
    /// What every tenant shares.
    #[validate(nested)]
    pub shared: Option<SharedPart>,
    #[validate(nested)]
    pub tenant: Option<TenantPart>,
}

#[derive(Default, Serialize, Deserialize, Validate)]
#[serde(default)]
pub struct SharedPart {
    #[validate(nested)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub permissions: Vec<NewPermission>,
    #[validate(nested)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub roles: Vec<NewRole>,
}

#[derive(Default, Serialize, Deserialize, Validate)]
#[serde(default)]
pub struct TenantPart {
    #[validate(custom(function = text::slug))]
    pub slug: String,
    #[validate(custom(function = text::name))]
    pub name: Option<String>,
    /// A merge patch; with `--prune`, over the defaults.
    pub settings: Option<Value>,
    #[validate(nested)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub permissions: Vec<NewPermission>,
    #[validate(nested)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub roles: Vec<NewRole>,
    #[validate(nested)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub units: Vec<NewUnit>,
    #[validate(nested)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub duty_rules: Vec<NewRule>,
}

impl PolicyFile {
    /// `slug` replaces the one in the file, so that one file can serve many tenants.
    pub fn parse(source: &str, slug: Option<&str>) -> Result<Self> {
        let unreadable = |error: toml::de::Error| {
            Code::BadRequest.saying(error.to_string().trim_end().to_owned())
        };
        let mut problems = Problems::default();
        let document = toml::Deserializer::parse(source).map_err(unreadable)?;
        let note_unknown = |path: serde_ignored::Path<'_>| {
            problems.add(path.to_string().replace(".?", ""), "Unknown key");
        };
        let mut file: Self =
            serde_ignored::deserialize(document, note_unknown).map_err(unreadable)?;
        if let (Some(tenant), Some(slug)) = (&mut file.tenant, slug) {
            (tenant.slug, tenant.name) = (slug.into(), None);
        }
        problems.validate(&file);
        file.refuse_repeats(&mut problems);
        if file.shared.is_none() && file.tenant.is_none() {
            problems.add("tenant", "The file has neither a [shared] nor a [tenant] part");
        }
        problems.finish().map(|()| file)
    }

    fn refuse_repeats(&self, problems: &mut Problems) {
        let mut check = |list: &str, keys: Vec<String>| {
            let mut seen = HashSet::new();
            for (place, key) in keys.iter().enumerate().filter(|(_, key)| !seen.insert(*key)) {
                problems.add(format!("{list}[{place}]"), format!("{key} is listed twice"));
            }
        };
        let permissions =
            |list: &[NewPermission]| list.iter().map(|new| text::visible(&new.name)).collect();
        let roles =
            |list: &[NewRole]| list.iter().map(|new| text::visible_key(&new.name)).collect();
        if let Some(shared) = &self.shared {
            check("shared.permissions", permissions(&shared.permissions));
            check("shared.roles", roles(&shared.roles));
        }
        if let Some(tenant) = &self.tenant {
            check("tenant.permissions", permissions(&tenant.permissions));
            check("tenant.roles", roles(&tenant.roles));
            check(
                "tenant.units",
                tenant.units.iter().map(|new| text::visible_key(&new.code)).collect(),
            );
            check(
                "tenant.duty_rules",
                tenant.duty_rules.iter().map(|new| text::visible_key(&new.name)).collect(),
            );
        }
    }
}
