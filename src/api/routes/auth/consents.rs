use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use crate::{
    access::Owner,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment, Valid},
    },
    domain::{ClientId, Page, Paging, Result},
    services::oauth::{
        authorize::{self, ConsentAnswer, ConsentQuestion, Onward},
        consents::{self, Consent},
    },
};

pub fn routes() -> Routes {
    routes![list_consents, answer_consent, get_consent_question, withdraw_consent]
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct Asking {
    /// The query of the consent page.
    request: String,
}

/// The applications that I have allowed to act for me
#[utoipa::path(get, path = "/api/v1/auth/consents", params(Paging),
    responses((status = 200, body = Page<Consent>)))]
async fn list_consents(
    node: NodeState,
    owner: Owner,
    Query(paging): Query<Paging>,
) -> Result<Page<Consent>> {
    consents::list(&node, &owner, &paging).await
}

/// What an authorization request asks of me
#[utoipa::path(get, path = "/api/v1/auth/consents/question", params(Asking),
    responses((status = 200, body = Data<ConsentQuestion>)))]
async fn get_consent_question(
    node: NodeState,
    owner: Owner,
    Query(asking): Query<Asking>,
) -> Answer<ConsentQuestion> {
    Ok(authorize::question(&node, &owner, &asking.request).await?.into())
}

/// Approve or decline an authorization request
#[utoipa::path(post, path = "/api/v1/auth/consents", request_body = ConsentAnswer,
    responses((status = 200, body = Data<Onward>)))]
async fn answer_consent(
    node: NodeState,
    owner: Owner,
    Valid(answer): Valid<ConsentAnswer>,
) -> Answer<Onward> {
    Ok(authorize::answer(&node, &owner, answer).await?.into())
}

/// Withdraw a consent, ending the client's tokens
#[utoipa::path(delete, path = "/api/v1/auth/consents/{client_id}",
    responses((status = 200, body = Done)))]
async fn withdraw_consent(
    node: NodeState,
    owner: Owner,
    Segment(client): Segment<ClientId>,
) -> Result<Done> {
    consents::withdraw(&node, &owner, client).await?;
    Ok(Done::saying("Consent withdrawn"))
}
