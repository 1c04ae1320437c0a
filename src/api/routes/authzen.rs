use axum::Json;

use crate::{
    access::Caller,
    api::{
        declare::{Routes, routes},
        extract::{NodeState, Segment, Valid},
    },
    domain::Result,
    services::access::authzen::{
        self, AuthzenDecision, AuthzenDecisions, AuthzenMetadata, Evaluation, Evaluations,
    },
};

pub fn routes() -> Routes {
    routes![authzen_evaluation, authzen_evaluations, get_authzen_metadata]
}

/// Evaluate one request
///
/// The permission is `{resource.type}.{action.name}` if the catalogue has it, else `action.name`.
/// Asking about another user needs `iam.access.check`.
#[utoipa::path(post, path = "/access/v1/evaluation", request_body = Evaluation,
    responses((status = 200, body = AuthzenDecision)))]
async fn authzen_evaluation(
    node: NodeState,
    caller: Caller,
    Valid(input): Valid<Evaluation>,
) -> Result<Json<AuthzenDecision>> {
    authzen::evaluate(&node, &caller, input).await.map(Json)
}

/// Evaluate several requests
#[utoipa::path(post, path = "/access/v1/evaluations", request_body = Evaluations,
    responses((status = 200, body = AuthzenDecisions)))]
async fn authzen_evaluations(
    node: NodeState,
    caller: Caller,
    Valid(input): Valid<Evaluations>,
) -> Result<Json<AuthzenDecisions>> {
    authzen::evaluate_all(&node, &caller, input).await.map(Json)
}

/// The tenant's AuthZEN endpoints
#[utoipa::path(get, path = "/.well-known/authzen-configuration/t/{slug}", security(()),
    responses((status = 200, body = AuthzenMetadata)))]
async fn get_authzen_metadata(
    node: NodeState,
    Segment(slug): Segment<String>,
) -> Result<Json<AuthzenMetadata>> {
    let tenant = node.directory.open_named(&slug).await?;
    Ok(Json(authzen::metadata(&node, &tenant)))
}
