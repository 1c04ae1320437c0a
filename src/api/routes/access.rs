use crate::{
    access::{Allowed, Caller, Decision, Question},
    api::{
        answer::{Answer, Data},
        declare::{Routes, routes},
        extract::{ExactBody, ExactQuery, NoUserInQuery, NodeState, NotBy, Query},
    },
    domain::{Page, Paging, Result, needs::ReviewAccess},
    services::{
        access::{
            check::{self, Check, Checks, Explanation},
            holdings::{self, Holdings, ScopeQuestion, Scopes},
            who::{self, Holder},
        },
        grants::{list, view::Grant},
    },
};

pub fn routes() -> Routes {
    routes![
        check_access,
        check_access_batch,
        get_scopes,
        get_own_access,
        list_own_grants,
        explain_access,
        list_holders
    ]
}

/// May I do this?
///
/// Answers 200 either way. An unknown permission or unit is denied, and `reason` says so.
#[utoipa::path(post, path = "/api/v1/access/check", request_body = Check,
    responses((status = 200, body = Data<Decision>)))]
async fn check_access(
    node: NodeState,
    caller: Caller,
    ExactBody(input): ExactBody<Check>,
) -> Answer<Decision> {
    Ok(check::check(&node, &caller, input).await?.into())
}

/// Up to 1,000 checks at once, answered in order
#[utoipa::path(post, path = "/api/v1/access/check/batch", request_body = Checks,
    responses((status = 200, body = Data<Vec<Decision>>)))]
async fn check_access_batch(
    node: NodeState,
    caller: Caller,
    ExactBody(input): ExactBody<Checks>,
) -> Answer<Vec<Decision>> {
    Ok(check::batch(&node, &caller, input).await?.into())
}

/// Where may I?
///
/// The units and limits of one permission, ready for a `WHERE` clause.
#[utoipa::path(get, path = "/api/v1/access/scopes", params(ScopeQuestion),
    responses((status = 200, body = Data<Scopes>)))]
async fn get_scopes(
    node: NodeState,
    caller: Caller,
    ExactQuery(input): ExactQuery<ScopeQuestion>,
) -> Answer<Scopes> {
    Ok(holdings::scopes(&node, &caller, input).await?.into())
}

/// All that I hold, with its conditions
#[utoipa::path(get, path = "/api/v1/access/me", responses((status = 200, body = Data<Holdings>)))]
async fn get_own_access(node: NodeState, caller: Caller, _: NoUserInQuery) -> Answer<Holdings> {
    Ok(holdings::own(&node, &caller).await?.into())
}

/// My grants, with those that start later
#[utoipa::path(get, path = "/api/v1/access/grants", params(Paging),
    responses((status = 200, body = Page<Grant>)))]
async fn list_own_grants(
    node: NodeState,
    caller: Caller,
    _: NoUserInQuery,
    Query(paging): Query<Paging>,
) -> Result<Page<Grant>> {
    list::own(&node, &caller, &paging).await
}

/// Why is this allowed, or not?
#[utoipa::path(post, path = "/api/v1/access/explain", request_body = Check,
    responses((status = 200, body = Data<Explanation>)))]
async fn explain_access(
    node: NodeState,
    caller: Caller,
    ExactBody(input): ExactBody<Check>,
) -> Answer<Explanation> {
    Ok(check::explain(&node, &caller, input).await?.into())
}

/// Who can?
///
/// Needs `iam.access.review`. It judges like a check; for "in any unit, for any amount", use
/// `/api/v1/admin/reports/access`.
#[utoipa::path(get, path = "/api/v1/access/who", 
    params(Question, Paging, ("not_by" = Option<String>, Query,
        description = "Leaves out who prepared the document: ids, with commas between them")),
    responses((status = 200, body = Page<Holder>)))]
async fn list_holders(
    node: NodeState,
    admin: Allowed<ReviewAccess>,
    ExactQuery(question): ExactQuery<Question>,
    NotBy(not_by): NotBy,
    Query(paging): Query<Paging>,
) -> Result<Page<Holder>> {
    who::who(&node, &admin, &question, &not_by, &paging).await
}
