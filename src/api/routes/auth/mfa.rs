use std::sync::Arc;

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, request::Parts},
};

use super::sign_in::welcome;
use crate::{
    access::Owner,
    api::{
        answer::{Answer, Data, Done},
        cors,
        declare::{Routes, routes},
        extract::{NodeState, RequestContext, Valid, bearer},
    },
    domain::{Error, Result},
    kernel::Node,
    services::{
        account::{
            mfa::{self, Enrollee, RecoveryCodes, TotpCode, TotpEnrolment},
            recent::Confirmation,
        },
        sign_in::{
            SignedIn,
            challenge::{self, ChallengeAnswer, Pending},
        },
    },
};

pub fn routes() -> Routes {
    routes![begin_totp, disable_totp, confirm_totp, renew_recovery_codes, verify_mfa]
}

impl FromRequestParts<Arc<Node>> for Enrollee {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, node: &Arc<Node>) -> Result<Self> {
        let context = RequestContext::from_request_parts(parts, node).await?;
        match bearer(&parts.headers).filter(|token| token.starts_with(challenge::PREFIX)) {
            Some(token) => {
                let pending =
                    Pending::enrolment(node, context.named(), context.source(), token).await?;
                resume(node, &context, &parts.headers, pending).map(Self::Pending)
            }
            None => Owner::from_request_parts(parts, node).await.map(Self::Owner),
        }
    }
}

fn resume(
    node: &Node,
    context: &RequestContext,
    headers: &HeaderMap,
    pending: Pending,
) -> Result<Pending> {
    context.learn_home(&pending.visitor.tenant);
    if pending.intent.cookie {
        cors::require_own_origin(node, &pending.visitor.tenant, headers)?;
    }
    Ok(pending)
}

/// Begin to set up an authenticator app
///
/// Nothing changes until it is confirmed. The `mfa_token` of `MfaEnrolmentRequired` serves as bearer.
#[utoipa::path(post, path = "/api/v1/auth/mfa/totp", request_body = Option<Confirmation>,
    responses((status = 200, body = Data<TotpEnrolment>)))]
async fn begin_totp(
    node: NodeState,
    enrollee: Enrollee,
    Valid(input): Valid<Confirmation>,
) -> Answer<TotpEnrolment> {
    Ok(mfa::begin_enrolment(&node, &enrollee, input.current_password.as_ref()).await?.into())
}

/// Turn the second factor on with its first code
///
/// With an `mfa_token` as bearer, this also completes the sign-in.
#[utoipa::path(post, path = "/api/v1/auth/mfa/totp/confirm", request_body = TotpCode,
    responses((status = 200, body = Data<RecoveryCodes>)))]
async fn confirm_totp(
    node: NodeState,
    context: RequestContext,
    enrollee: Enrollee,
    Valid(input): Valid<TotpCode>,
) -> Answer<RecoveryCodes> {
    let confirmed = mfa::confirm(&node, enrollee, &input.code).await?;
    if let Some(signed_in) = &confirmed.sign_in {
        context.set_cookie_of(&node, &signed_in.credential);
    }
    Ok(confirmed.into())
}

/// Turn the second factor off
#[utoipa::path(delete, path = "/api/v1/auth/mfa/totp", request_body = Option<Confirmation>,
    responses((status = 200, body = Done)))]
async fn disable_totp(
    node: NodeState,
    owner: Owner,
    Valid(input): Valid<Confirmation>,
) -> Result<Done> {
    mfa::disable(&node, &owner, input.current_password.as_ref()).await?;
    Ok(Done::saying("Second factor turned off"))
}

/// Replace my recovery codes
#[utoipa::path(post, path = "/api/v1/auth/mfa/recovery-codes", request_body = Option<Confirmation>,
    responses((status = 200, body = Data<RecoveryCodes>)))]
async fn renew_recovery_codes(
    node: NodeState,
    owner: Owner,
    Valid(input): Valid<Confirmation>,
) -> Answer<RecoveryCodes> {
    Ok(mfa::renew_recovery_codes(&node, &owner, input.current_password.as_ref()).await?.into())
}

/// Complete a sign-in with a TOTP or recovery code
#[utoipa::path(post, path = "/api/v1/auth/mfa/verify", security(()), request_body = ChallengeAnswer,
    responses((status = 200, body = Data<SignedIn>)))]
async fn verify_mfa(
    node: NodeState,
    context: RequestContext,
    headers: HeaderMap,
    Valid(input): Valid<ChallengeAnswer>,
) -> Answer<SignedIn> {
    let token = input.mfa_token.expose();
    let pending = Pending::challenge(&node, context.named(), context.source(), token).await?;
    let pending = resume(&node, &context, &headers, pending)?;
    let signed_in = challenge::answer(&node, pending, &input.code).await?;
    Ok(welcome(&node, &context, signed_in))
}
