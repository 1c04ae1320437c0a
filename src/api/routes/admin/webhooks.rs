use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment, Valid},
    },
    domain::{DeliveryId, Page, Paging, Result, WebhookId, needs::ManageWebhooks},
    services::webhooks::{
        history::{self, Delivery, DeliveryFilter},
        manage::{self, NewWebhook, Webhook, WebhookPatch, WebhookWithSecret},
    },
};

type Admin = Allowed<ManageWebhooks>;

pub fn routes() -> Routes {
    routes![
        list_webhooks,
        create_webhook,
        get_webhook,
        update_webhook,
        delete_webhook,
        rotate_webhook_secret,
        list_deliveries,
        resend_delivery
    ]
}

/// List webhooks
#[utoipa::path(get, path = "/api/v1/admin/webhooks", params(Paging),
    responses((status = 200, body = Page<Webhook>)))]
async fn list_webhooks(
    node: NodeState,
    admin: Admin,
    Query(paging): Query<Paging>,
) -> Result<Page<Webhook>> {
    manage::list(&node, &admin, &paging).await
}

/// Subscribe a URL to events
///
/// Deliveries follow Standard Webhooks and arrive at least once. Also needs `iam.audit.read`.
#[utoipa::path(post, path = "/api/v1/admin/webhooks", request_body = NewWebhook,
    responses((status = 201, body = Data<WebhookWithSecret>)))]
async fn create_webhook(
    node: NodeState,
    admin: Admin,
    Valid(input): Valid<NewWebhook>,
) -> Answer<WebhookWithSecret> {
    manage::create(&node, &admin, input).await.map(Data::created)
}

/// Get a webhook
#[utoipa::path(get, path = "/api/v1/admin/webhooks/{id}",
    responses((status = 200, body = Data<Webhook>)))]
async fn get_webhook(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<WebhookId>,
) -> Answer<Webhook> {
    Ok(manage::get(&node, &admin, id).await?.into())
}

/// Change a webhook
#[utoipa::path(patch, path = "/api/v1/admin/webhooks/{id}", request_body = WebhookPatch,
    responses((status = 200, body = Data<Webhook>)))]
async fn update_webhook(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<WebhookId>,
    Valid(patch): Valid<WebhookPatch>,
) -> Answer<Webhook> {
    Ok(manage::update(&node, &admin, id, patch).await?.into())
}

/// Delete a webhook with its deliveries
#[utoipa::path(delete, path = "/api/v1/admin/webhooks/{id}",
    responses((status = 200, body = Done)))]
async fn delete_webhook(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<WebhookId>,
) -> Result<Done> {
    manage::delete(&node, &admin, id).await?;
    Ok(Done::saying("Webhook deleted"))
}

/// Give a webhook a new secret
///
/// For a day, deliveries carry a signature by the old secret too.
#[utoipa::path(post, path = "/api/v1/admin/webhooks/{id}/secret",
    responses((status = 200, body = Data<WebhookWithSecret>)))]
async fn rotate_webhook_secret(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<WebhookId>,
) -> Answer<WebhookWithSecret> {
    Ok(manage::rotate_secret(&node, &admin, id).await?.into())
}

/// A webhook's deliveries of the last 30 days, newest first
#[utoipa::path(get, path = "/api/v1/admin/webhooks/{id}/deliveries", params(DeliveryFilter, Paging),
    responses((status = 200, body = Page<Delivery>)))]
async fn list_deliveries(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<WebhookId>,
    Query(filter): Query<DeliveryFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Delivery>> {
    history::list(&node, &admin, id, &filter, &paging).await
}

/// Send a delivery again
#[utoipa::path(post, path = "/api/v1/admin/webhooks/{id}/deliveries/{delivery}/resend",
    responses((status = 200, body = Data<Delivery>)))]
async fn resend_delivery(
    node: NodeState,
    admin: Admin,
    Segment(ids): Segment<(WebhookId, DeliveryId)>,
) -> Answer<Delivery> {
    Ok(history::resend(&node, &admin, ids).await?.into())
}
