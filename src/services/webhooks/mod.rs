//! Events, delivered as Standard Webhooks. A delivery is queued in the transaction of its event.

pub mod history;
pub mod manage;
pub mod sending;

use crate::{
    access::{Allowed, Caller},
    domain::{Error, Result, Right, WebhookId, needs},
    store::{Connection, webhooks},
};

const SEALING: &str = "webhook secret";

type Admin = Allowed<needs::ManageWebhooks>;

/// A webhook reads the log, so whoever touches one must be allowed to read what it hears.
fn require_reader(admin: &Caller, webhook: &webhooks::Model) -> Result<()> {
    admin.require(Right::ReadAudit)?;
    if webhook.hears_all_tenants { admin.require(Right::EnterTenants) } else { Ok(()) }
}

async fn find(db: &Connection, admin: &Caller, id: WebhookId) -> Result<webhooks::Model> {
    let webhook = webhooks::find(db, admin.tenant.id, id).await?;
    let webhook = webhook.ok_or_else(|| Error::not_found("Webhook"))?;
    require_reader(admin, &webhook).map(|()| webhook)
}
