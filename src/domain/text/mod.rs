//! The forms in which text that people type is stored, compared and searched.

mod rules;

use icu_properties::{CodePointSetData, props::DefaultIgnorableCodePoint};
use serde::{Deserialize, Deserializer};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

pub use rules::{
    Checked, REQUIRED, domains, email, ensure, filled, label, name, note, origins, phone,
    reference, references, slug, username, web_url,
};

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
    for letter in without_accents(&visible(text)).chars().flat_map(char::to_lowercase) {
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
            '’' | 'ʼ' => key.push('\''),
            other => key.push(other),
        }
    }
    key
}

/// A row matches the query if its search key contains every one of these.
pub fn search_words(query: &str) -> Vec<String> {
    let key = search_key(query);
    // People paste "Rivera, Tomás" from a list.
    key.split_whitespace().map(|word| word.strip_suffix(',').unwrap_or(word).into()).collect()
}

/// A name as it is to be stored: without invisible characters, unless it is the stored one.
/// Release 0.1.0 let them in, so dropping them could make the name equal to another.
pub fn identifier(typed: &str, stored: Option<&str>) -> String {
    if stored == Some(typed.trim()) { typed.trim().to_owned() } else { visible(typed) }
}

fn without_accents(text: &str) -> String {
    text.nfkd().filter(|&letter| !is_combining_mark(letter)).collect()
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

/// For another server's words, which may quote a secret that it was sent.
pub fn without_secret(text: &str, secret: &str) -> String {
    if secret.is_empty() {
        return text.to_owned();
    }
    text.replace(secret, "[hidden]")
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

/// The ASCII form of a domain name with at least two labels.
pub fn domain(text: &str) -> Option<String> {
    let ascii = idna::domain_to_ascii_strict(text.trim()).ok()?;
    let (_, top_level) = ascii.rsplit_once('.')?;
    let is_ip_address = top_level.bytes().all(|byte| byte.is_ascii_digit());
    if is_ip_address { None } else { Some(ascii) }
}

/// `base` with more query parameters.
pub fn with_query<'a>(
    base: &str,
    pairs: impl IntoIterator<Item = (&'a str, Option<&'a str>)>,
) -> String {
    let given = pairs.into_iter().filter_map(|(name, value)| Some((name, value?)));
    let query = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish();
    if query.is_empty() {
        return base.into();
    }

    let separator = if base.contains('?') { '&' } else { '?' };
    format!("{base}{separator}{query}")
}

/// The slug that a name suggests, if it has enough plain letters for one.
pub fn slug_from(name: &str) -> Option<String> {
    let plain = without_accents(name).to_lowercase();
    let words =
        plain.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let joined = clip(&words.collect::<Vec<_>>().join("-"), 63);
    Some(joined.trim_end_matches('-').to_owned()).filter(|made| slug(made).is_ok())
}
