use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data},
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment, Valid},
    },
    domain::{Page, Paging, Result, ReviewId, needs::ReviewAccess},
    services::governance::reviews::{
        close,
        items::{self, ItemFilter, ReviewItem},
        open::{self, NewReview},
        schedule,
        view::{self, Review, ReviewFilter},
    },
};

pub fn routes() -> Routes {
    routes![
        list_reviews,
        open_review,
        get_review,
        list_review_items,
        close_review,
        stop_repeating_review
    ]
}

/// List reviews, newest first
#[utoipa::path(get, path = "/api/v1/admin/reviews", params(ReviewFilter, Paging),
    responses((status = 200, body = Page<Review>)))]
async fn list_reviews(
    node: NodeState,
    admin: Allowed<ReviewAccess>,
    Query(filter): Query<ReviewFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Review>> {
    view::list(&node, &admin, &filter, &paging).await
}

/// Open a review of the grants in scope
///
/// Its reviewers can end grants, so it also needs `iam.grants.manage` and `iam.grants.delegate`.
#[utoipa::path(post, path = "/api/v1/admin/reviews", request_body = NewReview,
    responses((status = 201, body = Data<Review>)))]
async fn open_review(
    node: NodeState,
    admin: Allowed<ReviewAccess>,
    Valid(input): Valid<NewReview>,
) -> Answer<Review> {
    open::open(&node, &admin, input).await.map(Data::created)
}

/// A review and its progress
#[utoipa::path(get, path = "/api/v1/admin/reviews/{id}",
    responses((status = 200, body = Data<Review>)))]
async fn get_review(
    node: NodeState,
    admin: Allowed<ReviewAccess>,
    Segment(id): Segment<ReviewId>,
) -> Answer<Review> {
    Ok(view::get(&node, &admin, id).await?.into())
}

/// A review's items
#[utoipa::path(get, path = "/api/v1/admin/reviews/{id}/items", params(ItemFilter, Paging),
    responses((status = 200, body = Page<ReviewItem>)))]
async fn list_review_items(
    node: NodeState,
    admin: Allowed<ReviewAccess>,
    Segment(id): Segment<ReviewId>,
    Query(filter): Query<ItemFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<ReviewItem>> {
    items::of_review(&node, &admin, id, &filter, &paging).await
}

/// Close a review before it is due
///
/// What is undecided becomes `not_reviewed`, and ends if silence revokes.
#[utoipa::path(post, path = "/api/v1/admin/reviews/{id}/close",
    responses((status = 200, body = Data<Review>)))]
async fn close_review(
    node: NodeState,
    admin: Allowed<ReviewAccess>,
    Segment(id): Segment<ReviewId>,
) -> Answer<Review> {
    Ok(close::close(&node, &admin, id).await?.into())
}

/// Let no further review follow this one
#[utoipa::path(delete, path = "/api/v1/admin/reviews/{id}/repeat",
    responses((status = 200, body = Data<Review>)))]
async fn stop_repeating_review(
    node: NodeState,
    admin: Allowed<ReviewAccess>,
    Segment(id): Segment<ReviewId>,
) -> Answer<Review> {
    Ok(schedule::stop_repeating(&node, &admin, id).await?.into())
}
