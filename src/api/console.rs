//! Serves the web console, whose build is inside the binary.

use std::{io::Write, sync::LazyLock};

use axum::{
    body::Bytes,
    http::{HeaderMap, HeaderValue, Method, Uri, header},
    response::{IntoResponse, Response},
};
use flate2::{Compression, write::GzEncoder};
use moka::sync::Cache;

use crate::domain::{Error, Result};

#[derive(rust_embed::Embed)]
#[folder = "console/dist"]
struct Build;

/// The first segments of the console's paths. Any other unknown path is an API error.
const SECTIONS: &[&str] = &[
    "",
    "login",
    "logout",
    "register",
    "forgot-password",
    "reset-password",
    "verify-email",
    "accept-invitation",
    "consent",
    "dashboard",
    "account",
    "admin",
    "platform",
];

/// Images may come from anywhere, because a tenant's logo does.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    font-src 'self'; img-src 'self' data: https:; connect-src 'self'; form-action 'self'; \
    base-uri 'none'; frame-ancestors 'none'";

pub fn is_page(method: &Method, path: &str) -> bool {
    method.is_safe() && path.split('/').nth(1).is_some_and(|section| SECTIONS.contains(&section))
}

pub async fn serve(method: Method, uri: Uri, headers: HeaderMap) -> Result<Response> {
    if is_page(&method, uri.path()) {
        return page(&headers);
    }
    if method.is_safe()
        && uri.path().starts_with("/assets/")
        && let Some(asset) = file(&uri.path()[1..], &headers)
    {
        // An asset's name holds a hash of its content.
        let forever = [(header::CACHE_CONTROL, "public, max-age=31536000, immutable")];
        return Ok((forever, asset).into_response());
    }
    Err(Error::not_found("Route"))
}

pub fn page(request_headers: &HeaderMap) -> Result<Response> {
    let protection = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_FRAME_OPTIONS, "DENY"),
        (header::REFERRER_POLICY, "no-referrer"),
    ];
    let page = file("index.html", request_headers).ok_or_else(|| Error::not_found("Page"))?;
    Ok((protection, page).into_response())
}

fn file(path: &str, request_headers: &HeaderMap) -> Option<Response> {
    static COMPRESSED: LazyLock<Cache<String, Option<Bytes>>> = LazyLock::new(|| Cache::new(500));

    let file = Build::get(path)?;
    let mut headers = HeaderMap::new();
    headers.insert(header::CONTENT_TYPE, file.metadata.mimetype().parse().ok()?);
    headers.insert(header::VARY, HeaderValue::from_static("Accept-Encoding"));

    let encodings =
        request_headers.get(header::ACCEPT_ENCODING).and_then(|encodings| encodings.to_str().ok());
    if !encodings.is_some_and(|encodings| encodings.contains("gzip")) {
        return Some((headers, file.data).into_response());
    }

    headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    let compressed = COMPRESSED.get_with_by_ref(path, || gzip(&file.data))?;
    Some((headers, compressed).into_response())
}

fn gzip(plain: &[u8]) -> Option<Bytes> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(plain).ok()?;
    encoder.finish().ok().map(Bytes::from)
}
