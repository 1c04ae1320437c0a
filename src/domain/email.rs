//! Email addresses: kept as typed, compared by a normalised key.

use super::text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Email {
    pub address: String,
    pub key: String,
}

impl Email {
    /// Drops invisible characters, which would make a twin of the address that people see.
    pub fn parse(typed: &str) -> Option<Self> {
        Self::parse_literally(&text::visible(typed))
    }

    /// Keeps them, as 0.1.0 did, to find a twin that it stored.
    pub fn parse_literally(typed: &str) -> Option<Self> {
        let address = typed.trim();
        let (local, domain) = address.split_once('@')?;
        let allowed = |letter: char| match letter.is_ascii() {
            true => letter.is_ascii_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(letter),
            false => !letter.is_control() && !letter.is_whitespace(),
        };
        let atoms_are_sound =
            local.split('.').all(|atom| !atom.is_empty() && atom.chars().all(allowed));
        if !atoms_are_sound || local.len() > 64 || domain.contains(char::is_whitespace) {
            return None;
        }
        let key = format!("{}@{}", text::key(local), text::domain(domain)?);
        (address.len() <= 254 && key.len() <= 254)
            .then(|| Self { address: address.to_owned(), key })
    }

    /// The key to search by. Text that is no address gets one that matches no user.
    pub fn key_of(typed: &str) -> String {
        Self::parse(typed)
            .map_or_else(|| text::clip(&text::visible_key(typed), 254), |email| email.key)
    }

    pub fn required(typed: &str) -> super::Result<Self> {
        Self::parse(typed)
            .ok_or_else(|| super::Error::invalid("email", "Must be a valid email address"))
    }
}
