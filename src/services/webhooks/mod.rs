//! Events, delivered as Standard Webhooks. A delivery is queued in the transaction of its event.

pub mod history;
pub mod manage;

use crate::{
    access::{Allowed, Caller},
    domain::{Error, Result, Right, WebhookId, needs},
    store::{Connection, webhooks},
};

type Admin = Allowed<needs::ManageWebhooks>;

/// A webhook discloses the audit log, so an admin who sees or changes one must be allowed to read
/// the events that it receives.
fn require_reader(admin: &Caller, webhook: &webhooks::Model) -> Result<()> {
    admin.require(Right::ReadAudit)?;
    if webhook.hears_all_tenants {
        admin.require(Right::EnterTenants)?;
    }
    Ok(())
}

async fn find(db: &Connection, admin: &Caller, id: WebhookId) -> Result<webhooks::Model> {
    let webhook = webhooks::find(db, admin.tenant.id, id).await?;
    let webhook = webhook.ok_or_else(|| Error::not_found("Webhook"))?;
    require_reader(admin, &webhook)?;
    Ok(webhook)
}
