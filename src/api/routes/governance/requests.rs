use crate::{
    access::Caller,
    api::{
        answer::{Answer, Data},
        declare::{Routes, routes},
        extract::{DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{Page, Paging, RequestId, Result},
    kernel::writer::{Outcome, Preview},
    services::governance::{
        requests::{
            ask::{self, NewRequest},
            decide::{self, Verdict},
            list::{self, RequestFilter},
            requestable::{self, Requestable, UnitSearch},
            view::AccessRequest,
        },
        waiting::{self, Waiting},
    },
};

pub fn routes() -> Routes {
    routes![
        get_waiting, get_requestable, list_requests, get_request, reject_request, cancel_request;
        dry_run: create_request, approve_request
    ]
}

/// What waits for me
#[utoipa::path(get, path = "/api/v1/access/summary",
    responses((status = 200, body = Data<Waiting>)))]
async fn get_waiting(node: NodeState, caller: Caller) -> Answer<Waiting> {
    Ok(waiting::summary(&node, &caller).await?.into())
}

/// The roles and units that I may ask for
#[utoipa::path(get, path = "/api/v1/access/requestable", params(UnitSearch),
    responses((status = 200, body = Data<Requestable>)))]
async fn get_requestable(
    node: NodeState,
    caller: Caller,
    Query(search): Query<UnitSearch>,
) -> Answer<Requestable> {
    Ok(requestable::list(&node, &caller, &search).await?.into())
}

/// Ask for a role, or take it in an emergency
///
/// A request lapses after 14 days. One that a duty rule blocks is refused at once.
#[utoipa::path(post, path = "/api/v1/access/requests", params(DryRun), request_body = NewRequest,
    responses((status = 201, body = Data<AccessRequest>),
        (status = 200, description = "A dry run", body = Data<Preview>)))]
async fn create_request(
    node: NodeState,
    caller: Caller,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<NewRequest>,
) -> Answer<Outcome<AccessRequest>> {
    ask::ask(&node, &caller, input, dry_run.mode()).await.map(Data::saved_new)
}

/// My requests, or those that wait for me, newest first
#[utoipa::path(get, path = "/api/v1/access/requests", params(RequestFilter, Paging),
    responses((status = 200, body = Page<AccessRequest>)))]
async fn list_requests(
    node: NodeState,
    caller: Caller,
    Query(filter): Query<RequestFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<AccessRequest>> {
    list::list(&node, &caller, &filter, &paging).await
}

/// A request, with what an approver should know
#[utoipa::path(get, path = "/api/v1/access/requests/{id}",
    responses((status = 200, body = Data<AccessRequest>)))]
async fn get_request(
    node: NodeState,
    caller: Caller,
    Segment(id): Segment<RequestId>,
) -> Answer<AccessRequest> {
    Ok(list::get(&node, &caller, id).await?.into())
}

/// Approve a step, or sign off an emergency
///
/// The last step makes the grant. The first decision on a step wins; a second is 409.
#[utoipa::path(post, path = "/api/v1/access/requests/{id}/approve",
    params(DryRun), request_body = Option<Verdict>,
    responses((status = 200, body = Data<Outcome<AccessRequest>>)))]
async fn approve_request(
    node: NodeState,
    caller: Caller,
    Segment(id): Segment<RequestId>,
    Query(dry_run): Query<DryRun>,
    Valid(verdict): Valid<Verdict>,
) -> Answer<Outcome<AccessRequest>> {
    decide::approve(&node, &caller, id, verdict, dry_run.mode()).await.map(Data::saved)
}

/// Reject a request
///
/// Rejecting an emergency ends its access.
#[utoipa::path(post, path = "/api/v1/access/requests/{id}/reject", request_body = Option<Verdict>,
    responses((status = 200, body = Data<AccessRequest>)))]
async fn reject_request(
    node: NodeState,
    caller: Caller,
    Segment(id): Segment<RequestId>,
    Valid(verdict): Valid<Verdict>,
) -> Answer<AccessRequest> {
    Ok(decide::reject(&node, &caller, id, verdict).await?.into())
}

/// Withdraw my request, or give up emergency access early
#[utoipa::path(post, path = "/api/v1/access/requests/{id}/cancel", request_body = Option<Verdict>,
    responses((status = 200, body = Data<AccessRequest>)))]
async fn cancel_request(
    node: NodeState,
    caller: Caller,
    Segment(id): Segment<RequestId>,
    Valid(verdict): Valid<Verdict>,
) -> Answer<AccessRequest> {
    Ok(decide::cancel(&node, &caller, id, verdict).await?.into())
}
