//! Email addresses: kept as typed, compared by a normalised key.

use super::{Error, Result, text};

/// The limits of RFC 5321, in bytes.
const LONGEST_ADDRESS: usize = 254;
const LONGEST_LOCAL_PART: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Email {
    pub address: String,
    pub key: String,
}

impl Email {
    /// Drops invisible characters, with which two addresses could look the same.
    pub fn parse(typed: &str) -> Option<Self> {
        Self::parse_literally(&text::visible(typed))
    }

    /// Keeps invisible characters, to find an address that release 0.1.0 stored with them.
    pub fn parse_literally(typed: &str) -> Option<Self> {
        let address = typed.trim();
        let (local, domain) = address.split_once('@')?;
        let is_dot_atom = local.split('.').all(is_atom);
        if !is_dot_atom || local.len() > LONGEST_LOCAL_PART || domain.contains(char::is_whitespace)
        {
            return None;
        }

        let key = format!("{}@{}", text::key(local), text::domain(domain)?);
        if address.len() > LONGEST_ADDRESS || key.len() > LONGEST_ADDRESS {
            return None;
        }
        Some(Self { address: address.to_owned(), key })
    }

    /// The key to search by. Text that is no address gets one that matches no user.
    pub fn key_of(typed: &str) -> String {
        match Self::parse(typed) {
            Some(email) => email.key,
            None => text::clip(&text::visible_key(typed), LONGEST_ADDRESS),
        }
    }

    pub fn required(typed: &str) -> Result<Self> {
        Self::parse(typed).ok_or_else(|| Error::invalid("email", "Must be a valid email address"))
    }
}

/// What may stand between the dots of the local part (RFC 5322, with RFC 6532's Unicode).
fn is_atom(text: &str) -> bool {
    let is_allowed = |letter: char| {
        if letter.is_ascii() {
            letter.is_ascii_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(letter)
        } else {
            !letter.is_control() && !letter.is_whitespace()
        }
    };
    !text.is_empty() && text.chars().all(is_allowed)
}
