//! Finds all that is wrong with an input, and says it in plain words.

use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use serde_path_to_error::Segment;
use validator::Validate;

use crate::domain::{Code, Error, Problem, Problems, Result, text};

const MOST_ROUNDS: usize = 60;

/// serde stops at the first fault. So each bad field is noted and given a stand-in, until the
/// body reads and its remaining rules can be checked too.
pub fn diagnose<T: DeserializeOwned + Validate>(text: &str) -> Result<T> {
    let unreadable =
        |error| Code::InvalidJson.saying(format!("The body is not valid JSON: {error}"));
    let mut body: Value = serde_json::from_str(text).map_err(unreadable)?;
    if !body.is_object() {
        return Err(Error::invalid("body", "Must be a JSON object"));
    }

    let mut problems = Problems::default();
    refuse_nul(&body, "", &mut problems);

    // A field's type is unknown here, so these are tried in turn.
    let stand_ins = [
        json!(null),
        json!(""),
        json!([]),
        json!(false),
        json!("0"),
        json!("XXX"),
        json!(uuid::Uuid::nil()),
    ];
    let mut failed_fields: Vec<String> = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let error = match serde_path_to_error::deserialize::<_, T>(&body) {
            Ok(value) if problems.is_empty() => return Ok(value),
            Ok(value) => {
                problems.validate(&value);
                break;
            }
            Err(error) => error,
        };

        let Problem { field, message, .. } = problem_of(&error);
        let attempts = failed_fields.iter().filter(|earlier| **earlier == field).count();
        problems.add(&field, message);
        failed_fields.push(field);

        let Some(stand_in) = stand_ins.get(attempts) else { break };
        let Some(value) = value_at_fault(&mut body, &error) else { break };
        *value = stand_in.clone();
    }
    Err(problems.into_error())
}

/// serde's own message is not passed on, since it quotes the value, which may be a secret.
pub fn problem_of(error: &serde_path_to_error::Error<impl Display>) -> Problem {
    let path = error.path().to_string();
    let message = error.inner().to_string();
    match missing_field(&message) {
        Some(name) => {
            Problem::new(format!("{path}.{name}").trim_start_matches('.'), text::REQUIRED)
        }
        None => Problem::new(path, in_plain_words(&message)),
    }
}

fn in_plain_words(message: &str) -> String {
    const WHOLE_NUMBER: &str = "Must be a whole number in range";

    if message.starts_with("unknown field") {
        return "Unknown field".into();
    }
    if message.starts_with("invalid type: null") {
        return text::REQUIRED.into();
    }
    if message.contains("UUID") {
        return "Must be a UUID".into();
    }
    if message.contains("digit found") || message.contains("to fit in target") {
        return WHOLE_NUMBER.into();
    }

    let Some((_, expected)) = message.rsplit_once(", expected ") else { return message.into() };
    match expected {
        "i32" | "i64" | "u8" | "u16" | "u32" | "u64" => WHOLE_NUMBER.into(),
        "a sequence" => "Must be a list".into(),
        _ if expected.starts_with("struct") => "Must be an object".into(),
        _ => format!("Must be {expected}"),
    }
}

/// PostgreSQL stores no NUL. A password may hold one, since only its hash is stored.
fn refuse_nul(value: &Value, field: &str, problems: &mut Problems) {
    match value {
        Value::String(text) if text.contains('\0') && !field.contains("password") => {
            problems.add(field, "Must not hold control characters");
        }
        Value::Array(items) => {
            for item in items {
                refuse_nul(item, field, problems);
            }
        }
        Value::Object(fields) => {
            for (name, inner) in fields {
                refuse_nul(inner, format!("{field}.{name}").trim_start_matches('.'), problems);
            }
        }
        _ => {}
    }
}

/// The part of the body that the error is about. A missing field is added as null.
fn value_at_fault<'v>(
    body: &'v mut Value,
    error: &serde_path_to_error::Error<serde_json::Error>,
) -> Option<&'v mut Value> {
    let mut value = body;
    for segment in error.path() {
        value = match segment {
            Segment::Seq { index } => value.get_mut(index)?,
            Segment::Map { key } => value.get_mut(key)?,
            _ => return None,
        };
    }

    match missing_field(&error.inner().to_string()) {
        Some(name) => Some(value.as_object_mut()?.entry(name).or_insert(Value::Null)),
        None => Some(value),
    }
}

fn missing_field(message: &str) -> Option<&str> {
    message.strip_prefix("missing field `")?.split('`').next()
}
