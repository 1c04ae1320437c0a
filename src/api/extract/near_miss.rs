//! A misspelt field in a question about access is refused. Ignoring it, like any other unknown
//! field, would answer another question: without `user_id`, the one about the caller.

use std::sync::Arc;

use axum::{
    extract::{FromRequest, FromRequestParts, Request},
    http::{Uri, request::Parts},
};
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::form_urlencoded;
use validator::Validate;

use super::{
    Query,
    body::{self, MOST_MIB},
};
use crate::{
    access::Question,
    domain::{Error, Problems, Result, UserId},
    kernel::Node,
    services::{
        access::{
            check::{Check, Checks, MOST_PREPARERS},
            holdings::ScopeQuestion,
        },
        reports::access::AccessFilter,
    },
};

const USER_ID: &str = "user_id";
const NOT_BY: &str = "not_by";

/// An input whose fields must not be misspelt.
pub trait KnownFields {
    const FIELDS: &[&str];
    /// In a query without `user_id`, the question is about the caller.
    const ASKS_ABOUT_CALLER: bool = false;
}

impl KnownFields for Check {
    const FIELDS: &[&str] = &["permission", "unit", "amount", "currency", USER_ID, NOT_BY];
    const ASKS_ABOUT_CALLER: bool = true;
}

impl KnownFields for Checks {
    const FIELDS: &[&str] = &["checks", USER_ID, NOT_BY];
}

impl KnownFields for ScopeQuestion {
    const FIELDS: &[&str] = &["permission", USER_ID];
    const ASKS_ABOUT_CALLER: bool = true;
}

impl KnownFields for Question {
    const FIELDS: &[&str] = &["permission", "unit", "amount", "currency"];
}

impl KnownFields for AccessFilter {
    // `at` and `to` are too short to tell a typo from another word.
    const FIELDS: &[&str] = &["permission", "role", "unit", USER_ID, "from"];
}

/// The query's `not_by`: ids with commas between them, in one parameter or in several.
pub struct NotBy(pub Vec<UserId>);

/// Like `Valid`, for a question about access.
pub struct ExactBody<T>(pub T);

/// Like `Query`, for a question about access.
pub struct ExactQuery<T>(pub T);

/// For a route that takes no user in its query.
pub struct NoUserInQuery;

impl<T: DeserializeOwned + Validate + KnownFields> FromRequest<Arc<Node>> for ExactBody<T> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &Arc<Node>) -> Result<Self> {
        refuse_user_in_query(request.uri())?;
        let bytes = body::read_body(request.into_body(), MOST_MIB).await?;
        let text = body::json_text(&bytes)?;

        let value = match parse_if_all_known(text) {
            Some(value) => value,
            None => {
                refuse_in_body(text, T::FIELDS)?;
                body::parse(text)?
            }
        };
        Problems::of(&value).finish()?;
        Ok(Self(value))
    }
}

impl<T: DeserializeOwned + Validate + KnownFields> FromRequestParts<Arc<Node>> for ExactQuery<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let mut names = Vec::new();
        for (name, value) in
            form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes())
        {
            // Elsewhere an empty parameter counts as absent.
            if name == USER_ID && value.is_empty() && T::ASKS_ABOUT_CALLER {
                return Err(Error::invalid(
                    USER_ID,
                    "Must be a UUID; leave it out to ask about yourself",
                ));
            }
            names.push(name.into_owned());
        }
        refuse_near_misses(&names, T::FIELDS)?;

        let Query(value) = Query::from_request_parts(parts, node).await?;
        Ok(Self(value))
    }
}

impl FromRequestParts<Arc<Node>> for NoUserInQuery {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &Arc<Node>) -> Result<Self> {
        refuse_user_in_query(&parts.uri)?;
        Ok(Self)
    }
}

impl FromRequestParts<Arc<Node>> for NotBy {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &Arc<Node>) -> Result<Self> {
        let mut names = Vec::new();
        let mut ids = Vec::new();
        for (name, value) in
            form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes())
        {
            for id in value.split(',').filter(|id| name == NOT_BY && !id.is_empty()) {
                ids.push(id.trim().parse().map_err(|_| {
                    Error::invalid(NOT_BY, "Must be UUIDs with commas between them")
                })?);
            }
            names.push(name.into_owned());
        }
        refuse_near_misses(&names, &[NOT_BY])?;
        if ids.len() as u64 > MOST_PREPARERS {
            return Err(Error::invalid(NOT_BY, "Must have at most 100 entries"));
        }
        Ok(Self(ids))
    }
}

pub fn refuse_near_misses(sent: &[String], fields: &[&str]) -> Result<()> {
    let mut problems = Problems::default();
    note_near_misses(sent, fields, "", &mut problems);
    problems.finish()
}

/// The usual body, in one pass.
fn parse_if_all_known<T: DeserializeOwned>(text: &str) -> Option<T> {
    if !body::is_plain_object(text) {
        return None;
    }

    let mut has_unknown = false;
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_ignored::deserialize(&mut reader, |_| has_unknown = true).ok()?;
    (reader.end().is_ok() && !has_unknown).then_some(value)
}

fn refuse_in_body(text: &str, fields: &[&str]) -> Result<()> {
    let body: Value = serde_json::from_str(text).unwrap_or_default();

    let mut problems = Problems::default();
    note_near_misses(&names_in(&body, fields), fields, "", &mut problems);
    let checks = body["checks"].as_array().filter(|_| fields.contains(&"checks"));
    for (place, check) in checks.into_iter().flatten().enumerate() {
        if !problems.is_empty() {
            break;
        }
        let prefix = format!("checks[{place}].");
        note_near_misses(&names_in(check, Check::FIELDS), Check::FIELDS, &prefix, &mut problems);
    }
    problems.finish()
}

/// A field that is `null` counts as not sent.
fn names_in(object: &Value, fields: &[&str]) -> Vec<String> {
    let mut names = Vec::new();
    for (name, value) in object.as_object().into_iter().flatten() {
        if !value.is_null() || !fields.contains(&name.as_str()) {
            names.push(name.clone());
        }
    }
    names
}

fn refuse_user_in_query(uri: &Uri) -> Result<()> {
    let mut pairs = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes());
    match pairs.find(|(name, _)| resembles(name, USER_ID)) {
        Some((name, _)) => Err(Error::invalid(name, "This route takes no user in its query")),
        None => Ok(()),
    }
}

/// A name is let through if the field that it resembles was sent too: `userId` beside `user_id`
/// changes no answer.
fn note_near_misses(sent: &[String], fields: &[&str], prefix: &str, problems: &mut Problems) {
    for field in fields.iter().filter(|&field| sent.iter().all(|name| name != field)) {
        if let Some(name) = sent.iter().find(|name| resembles(name, field)) {
            problems
                .add(format!("{prefix}{name}"), format!("Unknown field; did you mean {field}?"));
        }
    }
}

/// Whether they differ only in case and punctuation, and in one typo or an `id` at the end.
fn resembles(sent: &str, field: &str) -> bool {
    if sent.len() > 2 * field.len() {
        return false;
    }

    let bare =
        |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let sent = bare(sent);
    let field = bare(field);
    sent.trim_end_matches("id") == field.trim_end_matches("id")
        || strsim::osa_distance(&sent, &field) <= 1
}
