//! Validation rules for text that people type, in the form that `validator` calls.

use std::borrow::Cow;

use url::Url;
use validator::ValidationError;

use super::{breaks_line, clip, domain, is_invisible, visible};
use crate::domain::Email;

pub const REQUIRED: &str = "This field is required";

pub type Checked = Result<(), ValidationError>;

pub fn ensure(holds: bool, message: impl Into<Cow<'static, str>>) -> Checked {
    if holds { Ok(()) } else { Err(ValidationError::new("invalid").with_message(message.into())) }
}

fn line(text: &str, most: usize) -> Checked {
    ensure(!text.chars().any(breaks_line), "Must not hold line breaks or control characters")?;
    ensure(text.trim().chars().count() <= most, format!("Must be at most {most} characters"))
}

pub fn filled(text: &str) -> Checked {
    ensure(text.chars().any(|letter| !letter.is_whitespace() && !is_invisible(letter)), REQUIRED)
}

pub fn name(text: &str) -> Checked {
    filled(text)?;
    label(text)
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
    let is_forbidden = |letter: char| letter == '@' || letter.is_whitespace();
    ensure(!text.trim().contains(is_forbidden), "Must not hold spaces or @")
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
    for text in texts {
        name(text)?;
    }
    Ok(())
}

pub fn slug(text: &str) -> Checked {
    reference(text)?;
    let is_plain = text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'));
    let fits = is_plain && text.len() <= 63 && !text.starts_with('-') && !text.ends_with('-');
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
    for text in texts {
        ensure(domain(text).is_some(), format!("{:?} is not a domain name", clip(text, 255)))?;
    }
    Ok(())
}
