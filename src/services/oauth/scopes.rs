//! A scope is a permission's name, or one of OpenID Connect's. A token's scopes are its abilities.

use std::collections::BTreeSet;

use serde::Serialize;
use utoipa::ToSchema;

use super::refusal;
use crate::{
    access::Policy,
    domain::{Result, scope},
};

#[derive(Serialize, ToSchema)]
pub struct Scope {
    #[schema(example = "invoices.read")]
    pub name: String,
    #[schema(required)]
    pub description: Option<String>,
}

pub fn parse(policy: &Policy, text: &str) -> Result<Vec<String>> {
    let is_known = |name: &str| scope::meaning(name).is_some() || policy.book.slot(name).is_some();
    let names = BTreeSet::from_iter(text.split_ascii_whitespace());
    if !names.iter().all(|name| is_known(name)) {
        return Err(refusal("invalid_scope", "A scope is unknown"));
    }
    Ok(names.into_iter().map(Into::into).collect())
}

pub fn describe(policy: &Policy, scopes: &[String]) -> Vec<Scope> {
    let description = |name: &str| match scope::meaning(name) {
        Some(meaning) => Some(meaning.into()),
        None => policy.book.permission(policy.book.slot(name)?).description.clone(),
    };
    scopes.iter().map(|name| Scope { name: name.clone(), description: description(name) }).collect()
}
