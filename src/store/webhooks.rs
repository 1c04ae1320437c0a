//! Subscriptions to the event log.

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
    QueryFilter, sea_query::Expr,
};

use super::{
    Connection, Packed,
    rows::{Scoped, table},
};
use crate::domain::{Result, TenantId, Timestamp, WebhookId, event::Party};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "webhooks")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: WebhookId,
    pub url: String,
    /// Types, or patterns that end in `*`.
    pub events: Packed<Vec<String>>,
    pub hears_all_tenants: bool,
    pub is_enabled: bool,
    pub sealed_secret: Vec<u8>,
    pub old_sealed_secret: Option<Vec<u8>>,
    pub old_secret_until: Option<Timestamp>,
    /// The receiver asked with `Retry-After` to be sent nothing before this.
    pub paused_until: Option<Timestamp>,
    pub created_at: Timestamp,
}

table!();

impl Model {
    pub fn wants(&self, event_type: &str) -> bool {
        self.is_enabled && self.events.iter().any(|pattern| matches(pattern, event_type))
    }
}

pub fn matches(pattern: &str, event_type: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(prefix) => event_type.starts_with(prefix),
        None => pattern == event_type,
    }
}

/// Named by its host alone: the rest of a URL often holds a secret.
impl From<&Model> for Party {
    fn from(webhook: &Model) -> Self {
        let url = url::Url::parse(&webhook.url).ok();
        let host = url.as_ref().and_then(url::Url::host_str);
        Self::new("webhook", webhook.id, host.unwrap_or_default())
    }
}

pub async fn find(db: &Connection, tenant: TenantId, id: WebhookId) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, id)).one(&db.orm()).await?)
}

/// Does nothing if the webhook has moved to another URL since it was read.
pub async fn set_pause(db: &Connection, webhook: &Model, until: Option<Timestamp>) -> Result<()> {
    let unmoved = Entity::update_in(webhook.tenant_id)
        .filter(Column::Id.eq(webhook.id))
        .filter(Column::Url.eq(&webhook.url));
    unmoved.col_expr(Column::PausedUntil, Expr::value(until)).exec(&db.orm()).await?;
    Ok(())
}
