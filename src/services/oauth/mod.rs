//! Each tenant as an OAuth 2 and OpenID Connect provider, following RFC 9700.

pub mod authorize;
mod client_auth;
pub mod clients;
pub mod consents;
pub mod discovery;
pub mod exchange;
pub mod introspection;
pub mod logout;
pub mod machine_tokens;
mod params;
mod redirect_uris;
mod request;
pub mod revocation;
mod scopes;
mod signing;
pub mod userinfo;

pub use client_auth::{Basic, KnownClient};
pub(super) use exchange::challenge_of;
pub use params::Params;
pub use signing::Tokens;

use crate::domain::{Code, Error};

/// The field of an `Error` that holds its OAuth error code.
pub const ERROR_CODE: &str = "oauth_error";

/// A refusal under one of the codes that the RFCs define. The description never quotes the request.
fn refusal(code: &'static str, description: &'static str) -> Error {
    let class = match code {
        "invalid_client" => Code::Unauthenticated,
        "insufficient_scope" => Code::Forbidden,
        _ => Code::BadRequest,
    };
    class.saying(description).with(ERROR_CODE, code)
}
