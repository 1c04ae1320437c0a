//! GitHub speaks plain OAuth 2, so who signed in is asked of its API.

use reqwest::Method;
use serde::Deserialize;
use serde_json::Value;

use super::{Profile, Redemption, failed, failed_at};
use crate::{
    adapters::outbound::json_of,
    domain::{Email, Result},
    kernel::Node,
};

pub const ISSUER: &str = "https://github.com";
pub const SCOPE: &str = "read:user user:email";

#[derive(Deserialize)]
struct User {
    /// The login can change hands; the number cannot.
    id: u64,
    login: String,
    name: Option<String>,
}

#[derive(Deserialize)]
struct Address {
    email: String,
    primary: bool,
    verified: bool,
}

pub fn authorization_endpoint(issuer: &str) -> String {
    format!("{issuer}/login/oauth/authorize")
}

pub(super) async fn profile(node: &Node, redemption: &Redemption<'_>) -> Result<Profile> {
    let Redemption { provider, client_secret, redirect_uri, code, verifier, .. } = *redemption;
    let form = [
        ("client_id", provider.client_id.as_str()),
        ("client_secret", client_secret),
        ("code", code),
        ("redirect_uri", redirect_uri),
        ("code_verifier", verifier),
    ];
    let url = format!("{}/login/oauth/access_token", provider.issuer);
    let fetch =
        async { json_of::<Value>(node.outbound.request(Method::POST, &url)?.form(&form)).await };
    // A refusal comes with status 200 too.
    let answer = fetch.await.map_err(failed_at("token endpoint"))?;
    let token = answer["access_token"].as_str().ok_or_else(|| failed("GitHub refused the code"))?;

    let api = match provider.issuer.as_str() {
        ISSUER => "https://api.github.com".into(),
        enterprise_server => format!("{enterprise_server}/api/v3"),
    };
    let ask = |path: &str| {
        node.outbound
            .request(Method::GET, &format!("{api}{path}"))
            .map(|request| request.bearer_auth(token))
    };
    let fetch = async {
        Ok((json_of(ask("/user")?).await?, json_of(ask("/user/emails?per_page=100")?).await?))
    };
    let (user, addresses): (User, Vec<Address>) = fetch.await.map_err(failed_at("API"))?;
    let primary = addresses.into_iter().find(|address| address.primary);
    Ok(Profile {
        subject: user.id.to_string(),
        email_is_verified: primary.as_ref().is_some_and(|address| address.verified),
        email: primary.and_then(|address| Email::parse(&address.email)),
        name: user.name.or(Some(user.login)),
        first_name: None,
        last_name: None,
    })
}
