//! A webhook's deliveries, and sending one again.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::{Admin, find};
use crate::{
    domain::{Code, DeliveryId, Error, Page, Paging, Result, Timestamp, WebhookId},
    kernel::{
        Change, Node,
        events::{Payload, WebhookResent},
    },
    store::{
        self,
        deliveries::{self, DeliveryStatus, Model},
        webhooks,
    },
};

#[derive(Serialize, ToSchema)]
pub struct Delivery {
    pub id: DeliveryId,
    /// Sent as `webhook-id`, the same at every attempt.
    pub event_id: uuid::Uuid,
    #[schema(example = "user.created")]
    pub event_type: String,
    pub status: DeliveryStatus,
    pub attempts: i32,
    pub created_at: Timestamp,
    #[schema(required)]
    pub attempted_at: Option<Timestamp>,
    #[schema(required)]
    pub next_attempt_at: Option<Timestamp>,
    /// The receiver's last answer.
    #[schema(required, example = 204)]
    pub response_status: Option<i32>,
    /// Why the last attempt failed.
    #[schema(required)]
    pub failure: Option<String>,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct DeliveryFilter {
    #[param(inline)]
    pub status: Option<DeliveryStatus>,
}

impl From<Model> for Delivery {
    fn from(row: Model) -> Self {
        let status = if row.due_at.is_some() {
            DeliveryStatus::Pending
        } else if row.delivered_at.is_some() {
            DeliveryStatus::Delivered
        } else {
            DeliveryStatus::Failed
        };

        Self {
            id: row.id,
            event_id: row.event_id,
            event_type: row.event_type,
            status,
            attempts: row.attempts,
            created_at: row.created_at,
            attempted_at: row.attempted_at,
            next_attempt_at: row.due_at,
            response_status: row.response_status,
            failure: row.failure,
        }
    }
}

/// Newest first.
pub async fn list(
    node: &Node,
    admin: &Admin,
    id: WebhookId,
    filter: &DeliveryFilter,
    paging: &Paging,
) -> Result<Page<Delivery>> {
    let db = &node.db.reader;
    let webhook = find(db, admin, id).await?;
    let rows = deliveries::page(db, &webhook, filter.status, paging).await?;

    // A pause holds back every delivery, without a write to each.
    let after_pause = |row: Model| {
        let due_at = row.due_at.map(|due_at| webhook.paused_until.unwrap_or(due_at).max(due_at));
        Delivery::from(Model { due_at, ..row })
    };
    Ok(paging.page(rows, |row| row.id).map(after_pause))
}

/// Queues the delivery again with a full set of attempts, whatever its status. It also ends a
/// pause that the receiver asked for.
pub async fn resend(
    node: &Node,
    admin: &Admin,
    (id, delivery): (WebhookId, DeliveryId),
) -> Result<Delivery> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let webhook = find(&change.tx, &admin, id).await?;
    let row = deliveries::find(&change.tx, &webhook, delivery).await?;
    let row = row.ok_or_else(|| Error::not_found("Delivery"))?;
    if !webhook.is_enabled {
        return Err(Code::Conflict.saying("This webhook is turned off"));
    }

    let row = Model { attempts: 0, due_at: Some(change.now), delivered_at: None, ..row };
    store::update(&change.tx, &row).await?;
    webhooks::set_pause(&change.tx, &webhook, None).await?;
    change.record(WebhookResent { event_id: row.event_id }.about(&webhook));
    change.commit().await?;
    Ok(row.into())
}
