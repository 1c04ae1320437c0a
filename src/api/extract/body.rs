//! JSON bodies, within their limits, with all that is wrong in one reported together.

use std::{fmt::Display, sync::Arc, time::Duration};

use axum::{
    body::{Body, Bytes, HttpBody},
    extract::{FromRequest, Request},
};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use serde_path_to_error::Segment;
use validator::Validate;

use crate::{
    domain::{Code, Error, Problems, Result, text},
    kernel::Node,
};

pub(super) const MOST_MIB: usize = 1;
const SMALL_BYTES: u64 = 16 << 10;
const BODY_TIME: Duration = Duration::from_secs(60);
const MOST_ROUNDS: usize = 60;

/// A body that passed its own rules.
pub struct Valid<T>(pub T);

/// A body of the right shape, for a service that reports its rules together with further ones.
pub struct Parsed<T>(pub T);

impl<T: DeserializeOwned + Validate> FromRequest<Arc<Node>> for Valid<T> {
    type Rejection = Error;

    async fn from_request(request: Request, node: &Arc<Node>) -> Result<Self> {
        let Parsed(value) = Parsed::<T>::from_request(request, node).await?;
        Problems::of(&value).finish().map(|()| Self(value))
    }
}

impl<T: DeserializeOwned + Validate> FromRequest<Arc<Node>> for Parsed<T> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &Arc<Node>) -> Result<Self> {
        let bytes = read_body(request.into_body(), MOST_MIB).await?;
        parse(json_text(&bytes)?).map(Self)
    }
}

/// An empty body reads as an empty object. PowerShell and .NET send a byte-order mark.
pub(super) fn json_text(bytes: &[u8]) -> Result<&str> {
    let text =
        str::from_utf8(bytes).map_err(|_| Code::InvalidJson.saying("The body is not UTF-8"))?;
    let text = text.trim_start_matches('\u{feff}').trim();
    Ok(if text.is_empty() { "{}" } else { text })
}

pub(super) fn parse<T: DeserializeOwned + Validate>(text: &str) -> Result<T> {
    if is_plain_object(text)
        && let Ok(value) = serde_json::from_str(text)
    {
        return Ok(value);
    }
    diagnose(text)
}

/// serde alone would take a list for a struct, and a NUL for text.
pub(super) fn is_plain_object(text: &str) -> bool {
    text.starts_with('{') && !text.contains("\\u0000")
}

/// Whether the whole body is here. A connection whose request was not read to its end is closed,
/// so a small body is waited for even if its route will not look at it.
pub async fn await_small_body(body: &mut Body) -> Result<bool> {
    match body.size_hint().exact() {
        Some(0) => {}
        Some(1..=SMALL_BYTES) => *body = read_body(std::mem::take(body), MOST_MIB).await?.into(),
        _ => return Ok(false),
    }
    Ok(true)
}

pub async fn read_body(body: Body, most_mib: usize) -> Result<Bytes> {
    let too_large =
        || Code::PayloadTooLarge.saying(format!("The body may be at most {most_mib} MiB"));
    if body.size_hint().lower() > (most_mib << 20) as u64 {
        return Err(too_large());
    }
    match tokio::time::timeout(BODY_TIME, Limited::new(body, most_mib << 20).collect()).await {
        Ok(Ok(collected)) => Ok(collected.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(too_large()),
        Ok(Err(_)) => Err(Code::BadRequest.saying("The body broke off")),
        Err(_) => Err(Code::RequestTimeout.into()),
    }
}

/// serde stops at the first fault. So each bad field is noted and given a stand-in, until the
/// body reads and its remaining rules can be checked too.
fn diagnose<T: DeserializeOwned + Validate>(text: &str) -> Result<T> {
    let unreadable =
        |error| Code::InvalidJson.saying(format!("The body is not valid JSON: {error}"));
    let mut body: Value = serde_json::from_str(text).map_err(unreadable)?;
    if !body.is_object() {
        return Err(Error::invalid("body", "Must be a JSON object"));
    }
    let mut problems = Problems::default();
    refuse_nul(&body, "", &mut problems);
    let stand_ins = [
        json!(null),
        json!(""),
        json!([]),
        json!(false),
        json!("0"),
        json!("XXX"),
        json!(uuid::Uuid::nil()),
    ];
    let mut tried: Vec<String> = Vec::new();
    while tried.len() < MOST_ROUNDS {
        let error = match serde_path_to_error::deserialize::<_, T>(&body) {
            Ok(value) if problems.is_empty() => return Ok(value),
            Ok(value) => {
                problems.validate(&value);
                break;
            }
            Err(error) => error,
        };
        let (field, message) = plain_words(&error);
        let stand_in = stand_ins.get(tried.iter().filter(|earlier| **earlier == field).count());
        problems.add(&field, message);
        tried.push(field);
        match stand_in.zip(place_of(&mut body, &error)) {
            Some((stand_in, place)) => *place = stand_in.clone(),
            None => break,
        }
    }
    Err(problems.into_error())
}

/// PostgreSQL stores no NUL. A password is only ever hashed.
fn refuse_nul(value: &Value, field: &str, problems: &mut Problems) {
    match value {
        Value::String(text) if text.contains('\0') && !field.contains("password") => {
            problems.add(field, "Must not hold control characters");
        }
        Value::Array(items) => items.iter().for_each(|item| refuse_nul(item, field, problems)),
        Value::Object(fields) => fields.iter().for_each(|(name, inner)| {
            refuse_nul(inner, format!("{field}.{name}").trim_start_matches('.'), problems);
        }),
        _ => {}
    }
}

fn place_of<'v>(
    body: &'v mut Value,
    error: &serde_path_to_error::Error<serde_json::Error>,
) -> Option<&'v mut Value> {
    let place = error.path().iter().try_fold(body, |value, segment| match segment {
        Segment::Seq { index } => value.get_mut(index),
        Segment::Map { key } => value.get_mut(key),
        _ => None,
    })?;
    match missing_field(&error.inner().to_string()) {
        Some(name) => Some(place.as_object_mut()?.entry(name).or_insert(Value::Null)),
        None => Some(place),
    }
}

fn missing_field(message: &str) -> Option<&str> {
    message.strip_prefix("missing field `")?.split('`').next()
}

/// The field and what is wrong with it. serde's own words quote the value, which may be a secret.
pub(super) fn plain_words(error: &serde_path_to_error::Error<impl Display>) -> (String, String) {
    let (path, said) = (error.path().to_string(), error.inner().to_string());
    if let Some(name) = missing_field(&said) {
        return (format!("{path}.{name}").trim_start_matches('.').into(), text::REQUIRED.into());
    }
    let expected = said.rsplit_once(", expected ").map(|(_, expected)| expected);
    let message = match expected {
        _ if said.starts_with("unknown field") => "Unknown field".into(),
        _ if said.starts_with("invalid type: null") => text::REQUIRED.into(),
        _ if said.contains("UUID") => "Must be a UUID".into(),
        _ if said.contains("digit found") || said.contains("to fit in target") => {
            "Must be a whole number in range".into()
        }
        Some("i32" | "i64" | "u8" | "u16" | "u32" | "u64") => {
            "Must be a whole number in range".into()
        }
        Some("a sequence") => "Must be a list".into(),
        Some(expected) if expected.starts_with("struct") => "Must be an object".into(),
        Some(expected) => format!("Must be {expected}"),
        None => said,
    };
    (path, message)
}
