//! Events, delivered as Standard Webhooks. A delivery is queued in the transaction of its event.

pub mod history;
pub mod manage;
pub mod sending;

use sea_orm::ConnectionTrait;

use crate::{
    access::{Allowed, Caller, Tenant},
    domain::{Error, Result, Right, WebhookId, needs},
    services::Node,
    store::{deliveries, events, webhooks},
};

const SEALING: &str = "webhook secret";

type Admin = Allowed<needs::ManageWebhooks>;

/// The deliveries that these new events of one tenant's log cause.
pub(super) async fn deliveries_of(
    node: &Node,
    changed: &Tenant,
    events: &[events::Model],
) -> Result<Vec<deliveries::Model>> {
    let platform = match changed.is_platform() {
        true => changed.clone(),
        false => node.directory.platform().await?,
    };
    let own = if changed.is_platform() { &[] } else { changed.webhooks(&node.db).await? };
    let mut found = Vec::new();
    for webhook in own.iter().chain(platform.webhooks(&node.db).await?) {
        let heard = events.iter().filter(|event| {
            (webhook.hears_all_tenants || webhook.tenant_id == event.tenant_id)
                && webhook.wants(&event.kind)
        });
        found.extend(heard.map(|event| deliveries::Model::new(webhook, event)));
    }
    Ok(found)
}

/// A webhook reads the log, so whoever touches one must be allowed to read what it hears.
fn require_reader(admin: &Caller, webhook: &webhooks::Model) -> Result<()> {
    admin.require(Right::ReadAudit)?;
    if webhook.hears_all_tenants { admin.require(Right::EnterTenants) } else { Ok(()) }
}

async fn find(db: &impl ConnectionTrait, admin: &Caller, id: WebhookId) -> Result<webhooks::Model> {
    let webhook = webhooks::find(db, admin.tenant.id, id).await?;
    let webhook = webhook.ok_or_else(|| Error::not_found("Webhook"))?;
    require_reader(admin, &webhook).map(|()| webhook)
}
