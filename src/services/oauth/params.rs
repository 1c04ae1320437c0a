//! The parameters of an OAuth request, from a query or a form.

use url::form_urlencoded;

use super::refusal;
use crate::domain::{Code, Result, text};

#[derive(Clone)]
pub struct Params(Vec<(String, String)>);

impl Params {
    /// An empty parameter counts as absent (RFC 6749, section 3.1).
    pub fn parse(encoded: &[u8]) -> Self {
        let pairs = form_urlencoded::parse(encoded).filter(|(_, value)| !value.is_empty());
        Self(pairs.map(|(name, value)| (name.into_owned(), value.into_owned())).collect())
    }

    pub fn optional(&self, name: &str) -> Result<Option<&str>> {
        let mut values =
            self.0.iter().filter(|(key, _)| key == name).map(|(_, value)| value.as_str());
        let first = values.next();
        if values.next().is_some() {
            return Err(Code::BadRequest.saying(format!("The parameter {name} is repeated")));
        }
        Ok(first)
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        let missing = || Code::BadRequest.saying(format!("The parameter {name} is missing"));
        self.optional(name)?.ok_or_else(missing)
    }

    pub(super) fn number(&self, name: &str) -> Result<Option<i64>> {
        let Some(text) = self.optional(name)? else { return Ok(None) };
        match text.parse() {
            Ok(number) if number >= 0 => Ok(Some(number)),
            _ => Err(refusal("invalid_request", "A number of seconds is not a whole number")),
        }
    }

    pub(super) fn set(&mut self, name: &str, value: Option<String>) {
        self.0.retain(|(key, _)| key != name);
        if let Some(value) = text::present(value) {
            self.0.push((name.into(), value));
        }
    }

    pub fn encode(&self) -> String {
        form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.0).finish()
    }
}
