//! Permissions, roles, units and duty rules. Every edit, by API or by file, is made to a `Draft`
//! and passes the same checks.

pub mod additions;
pub mod apply;
mod author;
pub mod duty_rules;
pub mod export;
pub mod file;

pub mod permissions;
pub mod roles;
pub mod units;

pub use author::Author;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use crate::domain::{Error, TenantId, text};

/// Who defined a role or permission, and so who may change it.
#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    BuiltIn,
    Shared,
    Tenant,
}

impl Origin {
    fn of(built_in: bool, owner: TenantId) -> Self {
        match owner {
            _ if built_in => Self::BuiltIn,
            TenantId::SHARED => Self::Shared,
            _ => Self::Tenant,
        }
    }
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct NameFilter {
    /// Part of the name.
    pub q: Option<String>,
}

impl NameFilter {
    fn matcher(&self) -> impl Fn(&str) -> bool + use<> {
        let words = text::search_words(self.q.as_deref().unwrap_or_default());
        move |name| {
            let key = text::search_key(name);
            words.iter().all(|word| key.contains(word))
        }
    }
}

fn taken(field: &str, what: &str) -> Error {
    Error::invalid(field, format!("There is already {what} with this {field}"))
}
