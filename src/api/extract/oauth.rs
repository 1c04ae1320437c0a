//! The forms of OAuth, and the client that sends one.

use std::sync::Arc;

use axum::{
    extract::{FromRequest, Request},
    http::HeaderMap,
};
use base64::{Engine, prelude::BASE64_STANDARD};
use percent_encoding::percent_decode_str;

use super::{RequestContext, body, caller::authorization};
use crate::{
    domain::{Error, Result},
    kernel::Node,
    services::oauth::{Basic, KnownClient, Params},
};

pub struct Form(pub Params);

/// An authenticated client with what it sent.
pub struct ClientCall(pub KnownClient, pub Params);

impl FromRequest<Arc<Node>> for Form {
    type Rejection = Error;

    async fn from_request(request: Request, _: &Arc<Node>) -> Result<Self> {
        let bytes = body::read_body(request.into_body(), body::MOST_MIB).await?;
        Ok(Self(Params::parse(&bytes)))
    }
}

impl FromRequest<Arc<Node>> for ClientCall {
    type Rejection = Error;

    async fn from_request(request: Request, node: &Arc<Node>) -> Result<Self> {
        let (parts, body) = request.into_parts();
        let visitor = RequestContext::of(&parts)?.visitor(node).await?;
        let basic = basic(&parts.headers);
        let Form(params) = Form::from_request(Request::from_parts(parts, body), node).await?;

        let client = KnownClient::authenticate(node, visitor, basic, &params).await?;
        Ok(Self(client, params))
    }
}

/// Both halves are form-encoded before they are joined (RFC 6749, section 2.3.1).
fn basic(headers: &HeaderMap) -> Option<Basic> {
    let joined = BASE64_STANDARD.decode(authorization(headers, "basic")?).ok()?;
    let (id, secret) = str::from_utf8(&joined).ok()?.split_once(':')?;
    let decode =
        |half: &str| percent_decode_str(&half.replace('+', " ")).decode_utf8_lossy().into_owned();
    Some(Basic { id: decode(id), secret: decode(secret).into() })
}
