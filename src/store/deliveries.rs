//! The queue of events for webhooks. A row only points into the log, so erasure reaches it too.

use sea_orm::{
    ColumnTrait, Condition, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, ExprTrait,
    PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect, Select, sea_query::Expr,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{
    Connection, events,
    rows::{Scoped, table},
    webhooks,
};
use crate::domain::{DeliveryId, Paging, Result, TenantId, Timestamp, WebhookId};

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

#[derive(Clone, Copy, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DeliveryStatus {
    Pending,
    Delivered,
    Failed,
}

fn of_webhook(webhook: &webhooks::Model) -> Select<Entity> {
    Entity::find().filter(Column::WebhookId.eq(webhook.id))
}

pub async fn find(
    db: &Connection,
    webhook: &webhooks::Model,
    id: DeliveryId,
) -> Result<Option<Model>> {
    Ok(of_webhook(webhook).filter(Column::Id.eq(id)).one(&db.orm()).await?)
}

/// Newest first.
pub async fn page(
    db: &Connection,
    webhook: &webhooks::Model,
    status: Option<DeliveryStatus>,
    paging: &Paging,
) -> Result<Vec<Model>> {
    let has_status = |status| match status {
        DeliveryStatus::Pending => Column::DueAt.is_not_null(),
        DeliveryStatus::Delivered => Column::DeliveredAt.is_not_null(),
        DeliveryStatus::Failed => Column::DueAt.is_null().and(Column::DeliveredAt.is_null()),
    };
    let wanted = Condition::all()
        .add_option(status.map(has_status))
        .add_option(paging.cursor::<DeliveryId>()?.map(|after| Column::Id.lt(after)));
    let query = of_webhook(webhook).filter(wanted).order_by_desc(Column::Id);
    Ok(query.limit(paging.rows_to_fetch()).all(&db.orm()).await?)
}

/// Those that have waited longest.
pub async fn due(
    db: &Connection,
    webhook: &webhooks::Model,
    now: Timestamp,
    most: u64,
) -> Result<Vec<Model>> {
    let query = of_webhook(webhook).filter(Column::DueAt.lte(now)).order_by_asc(Column::DueAt);
    Ok(query.limit(most).all(&db.orm()).await?)
}

pub async fn delete_of_webhook(db: &Connection, webhook: &webhooks::Model) -> Result<()> {
    Entity::delete_in(webhook.tenant_id)
        .filter(Column::WebhookId.eq(webhook.id))
        .exec(&db.orm_for_long())
        .await?;
    Ok(())
}

pub async fn webhooks_with_due(
    db: &Connection,
    now: Timestamp,
) -> Result<Vec<(TenantId, WebhookId)>> {
    let due = Entity::find().filter(Column::DueAt.lte(now)).select_only().distinct();
    Ok(due.columns([Column::TenantId, Column::WebhookId]).into_tuple().all(&db.orm()).await?)
}

/// Takes the next attempt, unless another node has, and keeps others off until `until`.
pub async fn claim(db: &Connection, delivery: &Model, until: Timestamp) -> Result<bool> {
    let unclaimed = Entity::update_many()
        .filter(Column::WebhookId.eq(delivery.webhook_id))
        .filter(Column::Id.eq(delivery.id))
        .filter(Column::DueAt.eq(delivery.due_at));
    let claim = unclaimed.col_expr(Column::DueAt, Expr::value(until));
    Ok(claim.exec(&db.orm()).await?.rows_affected == 1)
}

/// Deletes a batch and returns how many that were.
pub async fn purge_finished(db: &Connection, before: Timestamp) -> Result<u64> {
    let finished = Column::DueAt.is_null().and(Column::CreatedAt.lt(before));
    super::rows::delete_some::<Entity>(db, finished.into()).await
}

/// Stores the outcome of an attempt, unless the delivery was queued again while it was claimed.
pub async fn settle(db: &Connection, delivery: &Model, until: Timestamp) -> Result<()> {
    let claimed =
        Entity::find_by_id((delivery.webhook_id, delivery.id)).filter(Column::DueAt.eq(until));
    if claimed.lock_exclusive().one(&db.orm()).await?.is_some() {
        super::update(db, delivery).await?;
    }
    Ok(())
}
