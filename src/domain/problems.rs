//! Collects what is wrong with an input, so that all fields are reported together.

use serde::Serialize;
use validator::{Validate, ValidationErrors, ValidationErrorsKind};

use super::{Error, Result};

#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
pub struct Problem {
    #[schema(example = "email")]
    pub field: String,
    #[schema(example = "Must be an email address")]
    pub message: String,
    /// In an imported file: the row, as a spreadsheet numbers it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub row: Option<u32>,
    /// In an imported file: the column, unless the whole row is at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub column: Option<&'static str>,
    /// The value is well-formed, but someone else has it.
    #[serde(skip)]
    pub taken: bool,
}

impl Problem {
    pub fn new(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self { field: field.into(), message: message.into(), row: None, column: None, taken: false }
    }

    pub fn in_row(row: u32, column: Option<&'static str>, message: impl Into<String>) -> Self {
        let field = column.map_or(format!("row {row}"), |column| format!("row {row}, {column}"));
        Self { row: Some(row), column, ..Self::new(field, message) }
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}: {}", self.field, self.message)
    }
}

#[derive(Debug, Default)]
pub struct Problems(Vec<Problem>);

impl Problems {
    pub fn of(input: &impl Validate) -> Self {
        let mut problems = Self::default();
        problems.validate(input);
        problems
    }

    pub fn validate(&mut self, input: &impl Validate) {
        if let Err(errors) = input.validate() {
            self.add_errors("", &errors);
        }
    }

    /// The first problem of a field stands: later ones tend to follow from it.
    pub fn add(&mut self, field: impl Into<String>, message: impl Into<String>) {
        self.push(Problem::new(field, message));
    }

    pub fn add_taken(&mut self, field: &str, message: &str) {
        self.push(Problem { taken: true, ..Problem::new(field, message) });
    }

    /// Keeps the problems of a validation error and passes any other error on.
    pub fn absorb<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.details.is_empty() => Err(error),
            Err(error) => {
                for problem in &error.details {
                    self.push(problem.clone());
                }
                Ok(None)
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, field: &str) -> bool {
        self.0.iter().any(|problem| problem.field == field)
    }

    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(self.into_error()) }
    }

    pub fn into_error(self) -> Error {
        Error::of_problems(self.0)
    }

    fn push(&mut self, problem: Problem) {
        if !self.has(&problem.field) {
            self.0.push(problem);
        }
    }

    fn add_errors(&mut self, prefix: &str, errors: &ValidationErrors) {
        let mut fields: Vec<_> = errors.errors().iter().collect();
        fields.sort_by_key(|(field, _)| *field);

        for (field, kind) in fields {
            match kind {
                ValidationErrorsKind::Field(errors) => {
                    for error in errors {
                        self.add(format!("{prefix}{field}"), describe(error));
                    }
                }
                ValidationErrorsKind::Struct(inner) => {
                    self.add_errors(&format!("{prefix}{field}."), inner)
                }
                ValidationErrorsKind::List(items) => {
                    for (index, inner) in items {
                        self.add_errors(&format!("{prefix}{field}[{index}]."), inner);
                    }
                }
            }
        }
    }
}

fn describe(error: &validator::ValidationError) -> String {
    match (&error.message, error.params.get("min"), error.params.get("max")) {
        (Some(message), ..) => message.to_string(),
        (None, Some(least), Some(most)) if error.code == "range" => {
            format!("Must be from {least} to {most}")
        }
        (None, Some(least), Some(most)) => format!("Must have {least} to {most} entries"),
        (None, None, Some(most)) => format!("Must have at most {most} entries"),
        _ => super::text::REQUIRED.to_owned(),
    }
}
