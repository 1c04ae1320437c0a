use crate::{
    access::Caller,
    api::{
        answer::{Answer, Data},
        declare::{Routes, routes},
        extract::{DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{Page, Paging, Result, ReviewItemId},
    kernel::writer::Outcome,
    services::governance::reviews::{
        decide::{self, ReviewVerdict},
        items::{self, OwnItemFilter, ReviewItem},
    },
};

pub fn routes() -> Routes {
    routes![list_own_review_items; dry_run: decide_review_item]
}

/// The grants that I am to review
#[utoipa::path(get, path = "/api/v1/access/review-items", params(OwnItemFilter, Paging),
    responses((status = 200, body = Page<ReviewItem>)))]
async fn list_own_review_items(
    node: NodeState,
    caller: Caller,
    Query(filter): Query<OwnItemFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<ReviewItem>> {
    items::own(&node, &caller, &filter, &paging).await
}

/// Keep a grant, or revoke it at once
#[utoipa::path(post, path = "/api/v1/access/review-items/{id}",
    params(DryRun), request_body = ReviewVerdict,
    responses((status = 200, body = Data<Outcome<ReviewItem>>)))]
async fn decide_review_item(
    node: NodeState,
    caller: Caller,
    Segment(id): Segment<ReviewItemId>,
    Query(dry_run): Query<DryRun>,
    Valid(verdict): Valid<ReviewVerdict>,
) -> Answer<Outcome<ReviewItem>> {
    decide::decide(&node, &caller, id, verdict, dry_run.mode()).await.map(Data::saved)
}
