//! Rules for text that people type, in the form that `validator` calls.

use std::borrow::Cow;

use icu_properties::{CodePointSetData, props::DefaultIgnorableCodePoint};
use serde::{Deserialize, Deserializer};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};
use url::Url;
use validator::ValidationError;

use super::Email;

pub const REQUIRED: &str = "This field is required";

pub type Checked = Result<(), ValidationError>;

pub fn ensure(holds: bool, message: impl Into<Cow<'static, str>>) -> Checked {
    if holds { Ok(()) } else { Err(ValidationError::new("invalid").with_message(message.into())) }
}

/// The form in which names are compared: the same whatever the database's collation.
pub fn key(text: &str) -> String {
    let text = text.trim();
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.to_lowercase().nfc().collect() }
}

/// Trimmed, and without the characters that show as nothing, like the zero-width space that
/// comes along when an address is copied from a web page.
pub fn visible(text: &str) -> String {
    let shown: String = text.chars().filter(|&letter| !is_invisible(letter)).collect();
    shown.trim().to_owned()
}

/// The same for all names that look alike but for case.
pub fn visible_key(text: &str) -> String {
    key(&visible(text))
}

/// The form in which text is searched: without case, accents and invisible characters.
pub fn search_key(text: &str) -> String {
    let mut key = String::with_capacity(text.len());
    let plain =
        visible(text).nfkd().filter(|&letter| !is_combining_mark(letter)).collect::<String>();
    for letter in plain.chars().flat_map(char::to_lowercase) {
        // Unicode takes these for letters of their own, and people type them without the stroke.
        match letter {
            'ß' => key.push_str("ss"),
            'æ' => key.push_str("ae"),
            'œ' => key.push_str("oe"),
            'ø' => key.push('o'),
            'ł' => key.push('l'),
            'đ' | 'ð' => key.push('d'),
            'ı' => key.push('i'),
            'ς' => key.push('σ'),
            other => key.push(other),
        }
    }
    key
}

/// A match has each of these somewhere in its search key.
pub fn search_words(query: &str) -> Vec<String> {
    search_key(query).split_whitespace().map(String::from).collect()
}

/// A name as it is to be stored. One that is stored already stays as it is: it may have a twin
/// from 0.1.0, which let invisible characters in.
pub fn identifier(typed: &str, stored: Option<&str>) -> String {
    if stored == Some(typed.trim()) { typed.trim().to_owned() } else { visible(typed) }
}

fn is_invisible(letter: char) -> bool {
    !letter.is_ascii() && CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(letter)
}

/// Trimmed text, or nothing if that leaves none.
pub fn present(text: Option<impl AsRef<str>>) -> Option<String> {
    text.map(|text| text.as_ref().trim().to_owned()).filter(|text| !text.is_empty())
}

/// Makes text that we did not validate fit to store: one line of at most `most` characters.
pub fn clip(text: &str, most: usize) -> String {
    text.chars().filter(|&letter| !breaks_line(letter)).take(most).collect()
}

/// Tells a `null`, which clears a field, from its absence. Use with `#[serde(default)]`.
pub fn nullable<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}

fn breaks_line(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}')
}

fn line(text: &str, most: usize) -> Checked {
    ensure(!text.chars().any(breaks_line), "Must not hold line breaks or control characters")?;
    ensure(text.trim().chars().count() <= most, format!("Must be at most {most} characters"))
}

pub fn filled(text: &str) -> Checked {
    ensure(text.chars().any(|letter| !letter.is_whitespace() && !is_invisible(letter)), REQUIRED)
}

pub fn name(text: &str) -> Checked {
    filled(text).and_then(|()| label(text))
}

/// Like a name, but may be empty.
pub fn label(text: &str) -> Checked {
    line(text, 255)
}

pub fn note(text: &str) -> Checked {
    line(text, 1000)
}

pub fn phone(text: &str) -> Checked {
    line(text, 20)
}

pub fn email(text: &str) -> Checked {
    filled(text)?;
    ensure(Email::parse(text).is_some(), "Must be a valid email address")
}

pub fn username(text: &str) -> Checked {
    line(text, 64)?;
    ensure(
        !text.trim().contains(|letter: char| letter == '@' || letter.is_whitespace()),
        "Must not hold spaces or @",
    )
}

/// A name that may stand in for an id, and so must not look like one.
pub fn reference(text: &str) -> Checked {
    filled(text)?;
    line(text, 150)?;
    let text = visible(text);
    ensure(text.len() != 36 || uuid::Uuid::try_parse(&text).is_err(), "Must not be a UUID")
}

pub fn references(texts: &[String]) -> Checked {
    ensure(texts.len() <= 50_000, "Must have at most 50,000 entries")?;
    texts.iter().try_for_each(|text| name(text))
}

pub fn slug(text: &str) -> Checked {
    reference(text)?;
    let letters = text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'));
    let fits = letters && text.len() <= 63 && !text.starts_with('-') && !text.ends_with('-');
    ensure(fits, "Must be up to 63 lower-case letters, digits and inner hyphens")
}

pub fn web_url(text: &str) -> Checked {
    line(text, 2000)?;
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    ensure(url.is_some(), "Must be an http or https URL")
}

pub fn origins(texts: &[String]) -> Checked {
    ensure(texts.len() <= 100, "Must have at most 100 entries")?;
    for text in texts {
        let message = format!("{} is not an origin, like https://erp.example.com", clip(text, 255));
        ensure(text.len() <= 255 && is_origin(text), message)?;
    }
    Ok(())
}

/// Exactly as a browser sends it. An app's web view has a scheme of its own, like
/// `capacitor://localhost`.
fn is_origin(text: &str) -> bool {
    let Ok(url) = Url::parse(text) else { return false };
    match url.scheme() {
        "http" | "https" => url.origin().ascii_serialization() == text,
        "file" | "data" | "javascript" | "blob" | "about" | "ftp" | "ws" | "wss" => false,
        scheme => {
            let host = url.host_str().unwrap_or_default();
            let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
            let is_plain =
                host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-".contains(&byte));
            !host.is_empty() && is_plain && text == format!("{scheme}://{host}{port}")
        }
    }
}

pub fn domains(texts: &[String]) -> Checked {
    ensure(texts.len() <= 100, "Must have at most 100 entries")?;
    texts.iter().try_for_each(|text| {
        ensure(domain(text).is_some(), format!("{:?} is not a domain name", clip(text, 255)))
    })
}

/// The ASCII form of a domain name with at least two labels.
pub fn domain(text: &str) -> Option<String> {
    let ascii = idna::domain_to_ascii_strict(text.trim()).ok()?;
    let (_, top) = ascii.rsplit_once('.')?;
    (!top.bytes().all(|byte| byte.is_ascii_digit())).then_some(ascii)
}

/// `base` with more query parameters.
pub fn with_query<'a>(
    base: &str,
    pairs: impl IntoIterator<Item = (&'a str, Option<&'a str>)>,
) -> String {
    let given = pairs.into_iter().filter_map(|(name, value)| Some((name, value?)));
    let query = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish();
    match query.is_empty() {
        true => base.into(),
        false => format!("{base}{}{query}", if base.contains('?') { '&' } else { '?' }),
    }
}

/// The slug that a name suggests, if it has enough plain letters for one.
pub fn slug_from(name: &str) -> Option<String> {
    let unaccented = name.nfkd().filter(|&letter| !is_combining_mark(letter));
    let plain = unaccented.collect::<String>().to_lowercase();
    let words =
        plain.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let joined = clip(&words.collect::<Vec<_>>().join("-"), 63);
    Some(joined.trim_end_matches('-').to_owned()).filter(|made| slug(made).is_ok())
}
