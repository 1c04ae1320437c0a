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

/// An ID token of ours, however old.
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
    let (tenant, base) = (&visitor.tenant, node.url_of(&visitor.tenant));
    let verify = |token| {
        jwt::verified::<Hint>(token, tenant.keys().iter().map(|key| &*key.public_key)).ok_or_else(
            || refusal("invalid_request", "id_token_hint is not an ID token of this issuer"),
        )
    };
    let hint = params.optional("id_token_hint")?.map(verify).transpose()?;
    let onward = destination(node, tenant, hint.as_ref(), params).await?;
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
    let redirect_to = onward.unwrap_or_else(|| format!("{base}/login"));
    Ok(LoggedOut { redirect_to, session_ended: caller.is_some() })
}

async fn destination(
    node: &Node,
    tenant: &Tenant,
    hint: Option<&Hint>,
    params: &Params,
) -> Result<Option<String>> {
    let named = params.optional("client_id")?.map(|id| id.parse().ok());
    let id = match (named, hint) {
        (Some(named), Some(hint)) if named != Some(hint.aud) => {
            return Err(refusal("invalid_request", "The ID token was issued to another client"));
        }
        _ => named.flatten().or(hint.map(|hint| hint.aud)),
    };
    let Some(uri) = params.optional("post_logout_redirect_uri")? else { return Ok(None) };
    let clients = tenant.clients(&node.db).await?;
    let client = id.and_then(|id| clients.get(&id)).into_iter();
    let mut own = client
        .flat_map(|client| client.post_logout_redirect_uris.iter().chain(&*client.redirect_uris));
    match own.any(|own| redirect_uris::matches(own, uri)) {
        true => Ok(Some(text::with_query(uri, [("state", params.optional("state")?)]))),
        false => {
            Err(refusal("invalid_request", "post_logout_redirect_uri is not one of this client's"))
        }
    }
}
