//! What a delivery sends: the event as the log has it now, signed as Standard Webhooks.

use aws_lc_rs::hmac;
use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::json;

use super::SEALING;
use crate::{
    domain::{Result, event::Event},
    kernel::Node,
    store::{deliveries::Model, events, tenants, webhooks},
};

pub(super) struct Message {
    pub id: String,
    pub sent_at: i64,
    pub signatures: String,
    pub body: String,
}

/// `None` if the event or its tenant is gone.
pub(super) async fn body_of(node: &Node, delivery: &Model) -> Result<Option<String>> {
    let db = &node.db.reader;
    let event = events::find(db, delivery.event_tenant_id, delivery.event_seq).await?;
    let tenant = tenants::by_id(db, delivery.event_tenant_id).await?;
    let Some((event, tenant)) = event.zip(tenant) else { return Ok(None) };

    let event = Event::from(event);
    let tenant = json!({"id": tenant.id, "slug": tenant.slug});
    let body = json!({"type": event.kind, "timestamp": event.at, "tenant": tenant, "data": event});
    Ok(Some(body.to_string()))
}

impl Message {
    /// Signs with the webhook's secret, and during a rotation with the old one too.
    pub fn sign(
        node: &Node,
        webhook: &webhooks::Model,
        delivery: &Model,
        body: String,
    ) -> Result<Self> {
        let id = delivery.event_id.to_string();
        let sent_at = node.now().seconds();
        let signed = format!("{id}.{sent_at}.{body}");

        let mut signatures = vec![signature(node, &webhook.sealed_secret, &signed)?];
        if let Some(old_secret) = &webhook.old_sealed_secret
            && webhook.old_secret_until.is_some_and(|until| node.now() < until)
        {
            signatures.push(signature(node, old_secret, &signed)?);
        }
        Ok(Self { id, sent_at, signatures: signatures.join(" "), body })
    }
}

fn signature(node: &Node, sealed_secret: &[u8], signed: &str) -> Result<String> {
    let key = hmac::Key::new(hmac::HMAC_SHA256, &node.vault.open_stored(SEALING, sealed_secret)?);
    Ok(format!("v1,{}", BASE64_STANDARD.encode(hmac::sign(&key, signed.as_bytes()))))
}
