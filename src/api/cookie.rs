//! The cookies: one for the session, and one for a trip to another provider.

use axum::http::{HeaderMap, HeaderValue, header};
use cookie::{Cookie, SameSite, time::Duration};

use crate::{
    kernel::Node,
    services::{providers::flow::TRIP_SECONDS, sign_in::SessionCookie},
};

pub const SESSION: &str = "tenantry_session";
pub const TRIP: &str = "tenantry_trip";

pub fn read<'h>(headers: &'h HeaderMap, name: &str) -> Option<&'h str> {
    // Bytes, because another cookie of the same site may not be text.
    let lines = headers.get_all(header::COOKIE).into_iter();
    let mut pairs = lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
    let value = pairs
        .find_map(|pair| pair.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"="))?;
    str::from_utf8(value).ok().filter(|value| !value.is_empty())
}

pub fn set(node: &Node, session: &SessionCookie) -> Option<HeaderValue> {
    let crosses_sites = is_https(node) && !node.config.cookie_same_site_lax;
    let same_site = if crosses_sites { SameSite::None } else { SameSite::Lax };
    write(node, (SESSION, &session.value), same_site, session.max_age_seconds)
}

pub fn clear(node: &Node) -> Option<HeaderValue> {
    set(node, &SessionCookie { value: String::new(), max_age_seconds: 0 })
}

/// An empty value clears it.
pub fn of_trip(node: &Node, value: &str) -> Option<HeaderValue> {
    write(node, (TRIP, value), SameSite::Lax, if value.is_empty() { 0 } else { TRIP_SECONDS })
}

fn write(
    node: &Node,
    pair: (&str, &str),
    same_site: SameSite,
    seconds: u32,
) -> Option<HeaderValue> {
    let cookie = Cookie::build(pair)
        .http_only(true)
        .path("/")
        .secure(is_https(node))
        .same_site(same_site)
        .max_age(Duration::seconds(seconds.into()));
    cookie.to_string().try_into().ok()
}

fn is_https(node: &Node) -> bool {
    node.public_url.starts_with("https:")
}
