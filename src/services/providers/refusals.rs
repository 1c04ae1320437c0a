//! Puts a provider's refusal into words for the admin, with no secret and nothing about a person.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::Value;

use super::{Redemption, oidc::basic_part};
use crate::domain::text;

/// These errors are about our registration at the provider. The description of any other may name
/// the person, and erasure would not find it in the event of a sign-in that never knew its user.
const ABOUT_THE_CLIENT: [&str; 4] = [
    "invalid_client",
    "unauthorized_client",
    "incorrect_client_credentials",
    "redirect_uri_mismatch",
];
/// How the error numbers of Entra and AD FS begin.
const NUMBER_PREFIXES: [&str; 2] = ["AADSTS", "MSIS"];

/// The error with its number, if the description has one: `access_denied (AADSTS50105)`.
pub(super) fn code_of(error: &str, description: Option<&str>) -> String {
    let error = text::clip(error, 60);
    let first_word = description.and_then(|description| description.split(':').next());
    match first_word.filter(|word| is_error_number(word)) {
        Some(number) => format!("{error} ({number})"),
        None => error,
    }
}

fn is_error_number(word: &str) -> bool {
    let digits = NUMBER_PREFIXES.iter().find_map(|prefix| word.strip_prefix(prefix));
    digits.is_some_and(|digits| digits.parse::<u32>().is_ok())
}

/// What a token endpoint's answer says is wrong (RFC 6749, section 5.2), if it says so.
pub(super) fn cause_in(answer: &Value, redemption: &Redemption<'_>) -> Option<String> {
    let error = answer["error"].as_str().filter(|error| !error.is_empty())?;
    let error = without_secrets(error, redemption);
    let description = answer["error_description"].as_str();

    match description.and_then(|description| description.lines().next()) {
        Some(description) if ABOUT_THE_CLIENT.contains(&error.as_str()) => {
            let description = without_secrets(description, redemption);
            Some(format!("{error}: {}", text::clip(&description, 300)))
        }
        _ => Some(code_of(&error, description)),
    }
}

/// Some providers quote what they were sent, in the form in which it came.
fn without_secrets(words: &str, redemption: &Redemption<'_>) -> String {
    let Redemption { provider, client_secret, code, verifier, .. } = *redemption;
    let in_form: String = url::form_urlencoded::byte_serialize(client_secret.as_bytes()).collect();
    let escaped = basic_part(client_secret);
    let in_header =
        BASE64_STANDARD.encode(format!("{}:{escaped}", basic_part(&provider.client_id)));

    let mut words = words.to_owned();
    for secret in [&in_header, &in_form, &escaped, client_secret, code, verifier] {
        words = text::without_secret(&words, secret);
    }
    words
}
