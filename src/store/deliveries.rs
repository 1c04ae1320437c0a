//! One event for one webhook. A row only points into the log, so an erasure reaches it too.

use sea_orm::{
    ColumnTrait, ConnectionTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter,
    PrimaryKeyTrait, QueryFilter, QuerySelect, Select, sea_query::Expr,
};
use uuid::Uuid;

use super::{events, rows::table, webhooks};
use crate::domain::{DeliveryId, Result, TenantId, Timestamp, WebhookId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "deliveries")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub webhook_id: WebhookId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: DeliveryId,
    /// The webhook's tenant.
    pub tenant_id: TenantId,
    pub event_tenant_id: TenantId,
    pub event_seq: i64,
    pub event_id: Uuid,
    pub event_type: String,
    pub attempts: i32,
    pub created_at: Timestamp,
    /// None once it has arrived or was given up.
    pub due_at: Option<Timestamp>,
    pub attempted_at: Option<Timestamp>,
    pub delivered_at: Option<Timestamp>,
    pub response_status: Option<i32>,
    pub failure: Option<String>,
}

table!();

impl Model {
    pub fn new(webhook: &webhooks::Model, event: &events::Model) -> Self {
        Self {
            webhook_id: webhook.id,
            id: DeliveryId::generate(),
            tenant_id: webhook.tenant_id,
            event_tenant_id: event.tenant_id,
            event_seq: event.seq,
            event_id: event.id,
            event_type: event.kind.clone(),
            attempts: 0,
            created_at: event.at,
            due_at: Some(event.at),
            attempted_at: None,
            delivered_at: None,
            response_status: None,
            failure: None,
        }
    }
}

pub fn of_webhook(webhook: &webhooks::Model) -> Select<Entity> {
    Entity::find().filter(Column::WebhookId.eq(webhook.id))
}

pub async fn webhooks_with_due(
    db: &impl ConnectionTrait,
    now: Timestamp,
) -> Result<Vec<(TenantId, WebhookId)>> {
    let due = Entity::find().filter(Column::DueAt.lte(now)).select_only().distinct();
    Ok(due.columns([Column::TenantId, Column::WebhookId]).into_tuple().all(db).await?)
}

/// Takes the next attempt, unless another node has, and keeps others off until `until`.
pub async fn claim(db: &impl ConnectionTrait, delivery: &Model, until: Timestamp) -> Result<bool> {
    let unclaimed = Entity::update_many()
        .filter(Column::WebhookId.eq(delivery.webhook_id))
        .filter(Column::Id.eq(delivery.id))
        .filter(Column::DueAt.eq(delivery.due_at));
    Ok(unclaimed.col_expr(Column::DueAt, Expr::value(until)).exec(db).await?.rows_affected == 1)
}

pub async fn purge_finished(db: &impl ConnectionTrait, before: Timestamp) -> Result<()> {
    let finished = Entity::delete_many().filter(Column::DueAt.is_null());
    finished.filter(Column::CreatedAt.lt(before)).exec(db).await?;
    Ok(())
}

/// Stores the outcome of an attempt, unless the delivery was queued again while it was claimed.
pub async fn settle(db: &impl ConnectionTrait, delivery: &Model, until: Timestamp) -> Result<()> {
    let claimed = Entity::find_by_id((delivery.webhook_id, delivery.id));
    match claimed.filter(Column::DueAt.eq(until)).lock_exclusive().one(db).await? {
        Some(_) => super::update(db, delivery).await,
        None => Ok(()),
    }
}
