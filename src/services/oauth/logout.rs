//! A client asks to sign its user out (OpenID Connect RP-Initiated Logout).

use serde::Deserialize;
use uuid::Uuid;

use super::{Params, redirect_uris, refusal, revocation};
use crate::{
    access::{Caller, Tenant},
    adapters::jwt,
    domain::{ClientId, Result, UserId, text},
    kernel::{Change, Node, Visitor, events::EndReason},
    services::sign_in::session,
};

pub struct LoggedOut {
    pub redirect_to: String,
    pub session_ended: bool,
}

/// The claims of an `id_token_hint`: an ID token that this tenant issued, expired or not.
#[derive(Deserialize)]
struct Hint {
    sub: UserId,
    aud: ClientId,
    sid: Uuid,
}

/// Any site can send a browser here, so without the user's own ID token the user is asked first.
pub async fn log_out(
    node: &Node,
    visitor: &Visitor,
    caller: Option<Caller>,
    params: &Params,
) -> Result<LoggedOut> {
    let tenant = &visitor.tenant;
    let base = node.url_of(tenant);
    let hint = read_hint(tenant, params)?;
    let client_uri = post_logout_uri(node, tenant, hint.as_ref(), params).await?;

    let caller = caller.filter(|caller| caller.local_session().is_some());
    if let Some(caller) = &caller {
        if !hint.as_ref().is_some_and(|hint| caller.is(hint.sub)) {
            let next = format!("/t/{}/oauth/logout?{}", tenant.slug, params.encode());
            let redirect_to =
                text::with_query(&format!("{base}/logout"), [("next", Some(next.as_str()))]);
            return Ok(LoggedOut { redirect_to, session_ended: false });
        }
        session::log_out(node, caller).await?;
    }

    if let Some(hint) = hint {
        let mut change = Change::by_visitor(node, visitor).await?;
        revocation::end_family(&mut change, hint.sub, Some(hint.sid), EndReason::Logout).await?;
        change.commit().await?;
    }

    let redirect_to = client_uri.unwrap_or_else(|| format!("{base}/login"));
    Ok(LoggedOut { redirect_to, session_ended: caller.is_some() })
}

fn read_hint(tenant: &Tenant, params: &Params) -> Result<Option<Hint>> {
    let Some(token) = params.optional("id_token_hint")? else { return Ok(None) };
    let keys = tenant.keys().iter().map(|key| &*key.public_key);
    let Some(hint) = jwt::verified::<Hint>(token, keys) else {
        return Err(refusal("invalid_request", "id_token_hint is not an ID token of this issuer"));
    };
    Ok(Some(hint))
}

/// Where the client wants the browser sent afterwards, if it names a place.
async fn post_logout_uri(
    node: &Node,
    tenant: &Tenant,
    hint: Option<&Hint>,
    params: &Params,
) -> Result<Option<String>> {
    let id = client_id(hint, params)?;
    let Some(uri) = params.optional("post_logout_redirect_uri")? else { return Ok(None) };

    let clients = tenant.clients(&node.db).await?;
    let is_registered = id.and_then(|id| clients.get(&id)).is_some_and(|client| {
        let mut registered = client.post_logout_redirect_uris.iter().chain(&*client.redirect_uris);
        registered.any(|registered| redirect_uris::matches(registered, uri))
    });
    if !is_registered {
        let description = "post_logout_redirect_uri is not one of this client's";
        return Err(refusal("invalid_request", description));
    }
    Ok(Some(text::with_query(uri, [("state", params.optional("state")?)])))
}

/// The client that the request or its ID token names. If both do, they must agree.
fn client_id(hint: Option<&Hint>, params: &Params) -> Result<Option<ClientId>> {
    let Some(named) = params.optional("client_id")? else { return Ok(hint.map(|hint| hint.aud)) };
    let named = named.parse().ok();
    if hint.is_some_and(|hint| named != Some(hint.aud)) {
        return Err(refusal("invalid_request", "The ID token was issued to another client"));
    }
    Ok(named)
}
