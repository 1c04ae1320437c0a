//! The parts of a URL.

use std::sync::Arc;

use axum::{
    extract::{FromRequestParts, Path},
    http::request::Parts,
};
use serde::{Deserialize, de::DeserializeOwned};
use url::form_urlencoded;
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::diagnosis::problem_of;
use crate::{
    domain::{Code, Error, Problems, Result},
    kernel::{Node, writer::Mode},
};

/// Segments of the path. One that cannot be an id names nothing, like an id that does not exist.
pub struct Segment<T>(pub T);

/// Validated parameters of the query. An empty one counts as absent, as forms send them.
pub struct Query<T>(pub T);

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct DryRun {
    /// Changes nothing, and answers who would gain or lose what, and any conflict.
    #[serde(default)]
    dry_run: bool,
}

impl DryRun {
    pub fn mode(&self) -> Mode {
        if self.dry_run { Mode::DryRun } else { Mode::Save }
    }
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct CsvFormat {
    /// `csv` streams all that matches as a file.
    #[param(inline)]
    format: Option<ListFormat>,
}

#[derive(PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum ListFormat {
    Json,
    Csv,
}

impl CsvFormat {
    pub fn is_wanted(&self) -> bool {
        self.format == Some(ListFormat::Csv)
    }
}

impl<T: DeserializeOwned + Send> FromRequestParts<Arc<Node>> for Segment<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        if parts.uri.path().contains("%00") {
            return Err(Code::NotFound.into());
        }
        let Path(value) =
            Path::from_request_parts(parts, node).await.map_err(|_| Code::NotFound)?;
        Ok(Self(value))
    }
}

impl<T: DeserializeOwned + Validate> FromRequestParts<Arc<Node>> for Query<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &Arc<Node>) -> Result<Self> {
        let query = without_empty_values(parts.uri.query().unwrap_or_default())?;
        let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()));
        let value: T = serde_path_to_error::deserialize(pairs).map_err(|error| {
            let problem = problem_of(&error);
            Error::invalid(problem.field, problem.message)
        })?;

        Problems::of(&value).finish()?;
        Ok(Self(value))
    }
}

fn without_empty_values(query: &str) -> Result<String> {
    let mut filled = form_urlencoded::Serializer::new(String::new());
    for (name, value) in form_urlencoded::parse(query.as_bytes()) {
        if value.contains('\0') {
            return Err(Error::invalid(name, "Must not hold control characters"));
        }
        // Dropping an empty `dry_run` would make a real write, and dropping an empty `permission`
        // would let every user through a gate.
        if !value.is_empty() || name == "dry_run" || name == "permission" {
            filled.append_pair(&name, &value);
        }
    }
    Ok(filled.finish())
}
