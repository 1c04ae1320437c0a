//! Secrets that never show in a log, their digests, and randomness.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest as _, Sha256};
use unicode_normalization::UnicodeNormalization;

use super::text;

pub const LONGEST_PASSWORD: usize = 256;

/// A password, code or token as the client sent it.
#[derive(Clone, Debug, Default, Deserialize, utoipa::ToSchema)]
#[schema(value_type = String, format = Password, example = "plum tractor lantern")]
pub struct Secret(SecretString);

impl Secret {
    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

impl<T: Into<SecretString>> From<T> for Secret {
    fn from(text: T) -> Self {
        Self(text.into())
    }
}

/// `validator` copies a refused value into its error, so serialising must reveal nothing.
impl Serialize for Secret {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str("[secret]")
    }
}

pub fn filled(secret: &Secret) -> text::Checked {
    text::ensure(!secret.expose().is_empty(), text::REQUIRED)?;
    bounded(secret)
}

pub fn bounded(secret: &Secret) -> text::Checked {
    let fits = secret.expose().nfc().nth(LONGEST_PASSWORD).is_none();
    text::ensure(fits, format!("Must be at most {LONGEST_PASSWORD} characters"))
}

/// A SHA-256 digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(pub [u8; 32]);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self(Sha256::digest(bytes).into())
    }

    pub fn to_vec(self) -> Vec<u8> {
        self.0.to_vec()
    }

    pub fn to_hex(self) -> String {
        hex::encode(self.0)
    }
}

/// Compares in constant time.
pub fn same(left: impl AsRef<[u8]>, right: impl AsRef<[u8]>) -> bool {
    let left = Digest::of(left);
    let right = Digest::of(right);
    aws_lc_rs::constant_time::verify_slices_are_equal(&left.0, &right.0).is_ok()
}

pub fn random_bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    aws_lc_rs::rand::fill(&mut bytes).expect("the system's random source works");
    bytes
}

/// 32 random bytes, fit for a URL.
pub fn random_token() -> String {
    BASE64_URL_SAFE_NO_PAD.encode(random_bytes::<32>())
}

/// 80 random bits for a person to type: four groups, without letters that look alike.
pub fn random_phrase() -> String {
    const LETTERS: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let letter = |byte: &u8| char::from(LETTERS[usize::from(byte % 32)]);

    let groups: Vec<String> =
        random_bytes::<16>().chunks(4).map(|bytes| bytes.iter().map(letter).collect()).collect();
    groups.join("-")
}
