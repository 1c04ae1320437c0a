//! A tenant's settings. Their defaults are the file `policies/settings.toml`.

use std::{collections::BTreeMap, sync::LazyLock};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use validator::Validate;

use super::{Code, Error, Problems, Result, text};

pub const TEN_YEARS: u32 = 315_360_000;

static DEFAULTS: LazyLock<Value> = LazyLock::new(|| {
    toml::from_str(include_str!("../../policies/settings.toml"))
        .expect("the built-in defaults are TOML")
});

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub registration: RegistrationMode,
    pub require_verified_email: bool,
    #[validate(nested)]
    pub token: TokenSettings,
    #[validate(nested)]
    pub session: SessionSettings,
    #[validate(nested)]
    pub lockout: LockoutSettings,
    #[validate(nested)]
    pub rate_limit: RateLimits,
    #[validate(nested)]
    pub password: PasswordPolicy,
    pub mfa: MfaSettings,
    #[validate(nested)]
    pub errors: ErrorSettings,
    /// Origins that may call from a browser.
    #[validate(custom(function = text::origins))]
    pub allowed_origins: Vec<String>,
    #[validate(nested)]
    pub links: Links,
    #[validate(nested)]
    pub branding: Branding,
    #[validate(nested)]
    pub governance: GovernanceSettings,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RegistrationMode {
    Open,
    Closed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TokenSettings {
    pub format: TokenFormat,
    #[validate(range(min = 1, max = TEN_YEARS))]
    pub lifetime_seconds: u32,
    #[validate(range(min = 1, max = TEN_YEARS))]
    pub idle_seconds: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum TokenFormat {
    Opaque,
    Jwt,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SessionSettings {
    #[validate(range(min = 1, max = TEN_YEARS))]
    pub idle_seconds: u32,
    #[validate(range(min = 1, max = TEN_YEARS))]
    pub max_seconds: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LockoutSettings {
    #[validate(range(min = 1, max = 1_000_000))]
    pub attempts: u32,
    #[validate(range(min = 1, max = TEN_YEARS))]
    pub duration_seconds: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RateLimits {
    #[validate(nested)]
    pub login: LoginLimit,
    #[validate(nested)]
    pub register: RateLimit,
    #[validate(nested)]
    pub forgot: RateLimit,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RateLimit {
    #[validate(range(min = 1, max = 1_000_000))]
    pub attempts: u32,
    #[validate(range(min = 1, max = 86_400))]
    pub window_seconds: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LoginLimit {
    #[validate(range(min = 1, max = 1_000_000))]
    pub attempts: u32,
    #[validate(range(min = 1, max = 86_400))]
    pub window_seconds: u32,
    pub count: Counted,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Counted {
    Failures,
    All,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PasswordPolicy {
    #[validate(range(min = 8, max = 256))]
    pub min_length: u32,
    /// A zxcvbn score.
    #[validate(range(min = 0, max = 4))]
    pub min_strength: u8,
    pub require: Vec<CharacterClass>,
    /// How many of the latest passwords, the present one included, cannot be chosen again.
    #[validate(range(min = 0, max = 24))]
    pub history: u8,
    #[validate(range(min = 1, max = 3650))]
    pub max_age_days: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum CharacterClass {
    Upper,
    Lower,
    Digit,
    Symbol,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MfaSettings {
    pub required: MfaRequirement,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum MfaRequirement {
    None,
    Admins,
    All,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ErrorSettings {
    /// 422 or 400.
    #[validate(custom(function = client_error))]
    pub validation_status: u16,
    /// Other words for an error, by its code.
    #[validate(custom(function = single_lines))]
    #[schema(value_type = BTreeMap<String, String>)]
    pub messages: BTreeMap<Code, String>,
}

/// The pages that links in mail open, where they are not ours.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Links {
    #[validate(custom(function = text::web_url))]
    pub reset: Option<String>,
    #[validate(custom(function = text::web_url))]
    pub verify: Option<String>,
    #[validate(custom(function = text::web_url))]
    pub invite: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Branding {
    #[validate(custom(function = hex_color))]
    pub color: Option<String>,
    #[validate(custom(function = text::web_url))]
    pub logo_url: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct GovernanceSettings {
    pub self_grants: SelfGrants,
    /// The longest delegation. Null turns delegation off.
    #[validate(range(min = 1, max = TEN_YEARS))]
    pub delegation_max_seconds: Option<u32>,
}

/// Whether admins may widen their own business access.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SelfGrants {
    Allowed,
    Blocked,
}

impl Settings {
    pub fn blocks_self_grants(&self) -> bool {
        self.governance.self_grants == SelfGrants::Blocked
    }

    /// Reads settings, filling in the default of whatever they leave out.
    pub fn over_defaults(given: &Value) -> Result<Self> {
        let mut merged = DEFAULTS.clone();
        json_patch::merge(&mut merged, given);
        serde_path_to_error::deserialize(merged).map_err(|error| {
            let field = error.path().to_string();
            Error::invalid(field.trim_end_matches(".?"), error.inner().to_string())
        })
    }

    /// Applies a JSON merge patch. A `null` brings the default back.
    pub fn patched(&self, patch: &Value) -> Result<Self> {
        let mut merged = serde_json::to_value(self)?;
        if let Some(key) = unknown_key(&merged, patch) {
            return Err(Error::invalid(key, "Unknown setting"));
        }

        json_patch::merge(&mut merged, patch);
        let settings = Self::over_defaults(&merged)?;
        Problems::of(&settings).finish()?;
        Ok(settings)
    }
}

/// Looks before the merge, which would drop a misspelt key whose value is `null` unnoticed.
fn unknown_key(known: &Value, patch: &Value) -> Option<String> {
    let known = known.as_object()?;
    patch.as_object()?.iter().find_map(|(name, value)| match known.get(name) {
        None => Some(name.clone()),
        // Its keys are error codes, which need not be there yet.
        Some(_) if name == "messages" => None,
        Some(group) => unknown_key(group, value).map(|inner| format!("{name}.{inner}")),
    })
}

fn client_error(status: u16) -> text::Checked {
    text::ensure(matches!(status, 400 | 422), "Must be 400 or 422")
}

fn single_lines(messages: &BTreeMap<Code, String>) -> text::Checked {
    for message in messages.values() {
        text::name(message)?;
    }
    Ok(())
}

fn hex_color(color: &str) -> text::Checked {
    let digits = color.strip_prefix('#').filter(|digits| digits.len() == 6);
    let is_hex = digits.is_some_and(|digits| hex::decode(digits).is_ok());
    text::ensure(is_hex, "Must be a colour like #1f6feb")
}
