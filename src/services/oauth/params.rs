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
        let mut values = self.0.iter().filter(|pair| pair.0 == name).map(|pair| pair.1.as_str());
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(Code::BadRequest.saying(format!("The parameter {name} is repeated"))),
        }
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        let missing = || Code::BadRequest.saying(format!("The parameter {name} is missing"));
        self.optional(name)?.ok_or_else(missing)
    }

    pub(super) fn number(&self, name: &str) -> Result<Option<i64>> {
        let wrong = || refusal("invalid_request", "A number of seconds is not a whole number");
        let parse = |text: &str| text.parse().ok().filter(|&number| number >= 0).ok_or_else(wrong);
        self.optional(name)?.map(parse).transpose()
    }

    pub(super) fn set(&mut self, name: &str, value: Option<String>) {
        self.0.retain(|pair| pair.0 != name);
        self.0.extend(text::present(value).map(|value| (name.into(), value)));
    }

    pub fn encode(&self) -> String {
        form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.0).finish()
    }
}
