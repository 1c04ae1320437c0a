//! Amounts and limits, compared exactly and never converted.

use std::{fmt, str::FromStr};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::text;

/// A decimal number, written as a string so that no client rounds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String, example = "8000.00")]
pub struct Amount(Decimal);

impl Amount {
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }
}

impl FromStr for Amount {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_digits =
            |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let is_plain = unsigned.splitn(2, '.').all(is_digits);

        let number = Decimal::from_str_exact(text).ok().filter(|_| is_plain);
        number.map(Self).ok_or("Must be a decimal number of at most 28 digits, like \"8000.50\"")
    }
}

impl TryFrom<String> for Amount {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Amount> for String {
    fn from(amount: Amount) -> Self {
        amount.0.to_string()
    }
}

/// A three-letter currency code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String, example = "EUR")]
pub struct Currency([u8; 3]);

impl TryFrom<String> for Currency {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let code = <[u8; 3]>::try_from(text.to_ascii_uppercase().as_bytes()).ok();
        let code = code.filter(|code| code.iter().all(u8::is_ascii_uppercase));
        code.map(Self).ok_or("Must be a three-letter currency code, like EUR")
    }
}

impl From<Currency> for String {
    fn from(currency: Currency) -> Self {
        currency.0.map(char::from).iter().collect()
    }
}

/// The largest amount that a grant allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    #[validate(custom(function = not_negative))]
    pub amount: Amount,
    pub currency: Currency,
}

impl Limit {
    pub fn includes(&self, other: &Self) -> bool {
        self.currency == other.currency && other.amount <= self.amount
    }
}

/// Like "10,000.50 EUR".
impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = String::from(self.amount);
        let whole_digits = number.find('.').unwrap_or(number.len());
        for (place, digit) in number.char_indices() {
            if place > 0 && place < whole_digits && (whole_digits - place) % 3 == 0 {
                formatter.write_str(",")?;
            }
            write!(formatter, "{digit}")?;
        }
        write!(formatter, " {}", String::from(self.currency))
    }
}

fn not_negative(amount: &Amount) -> text::Checked {
    text::ensure(!amount.0.is_sign_negative(), "Must not be negative")
}
