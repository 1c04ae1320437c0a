//! Sends the deliveries that are due. Each webhook has a task of its own, so a slow receiver delays
//! no other. Safe on every node at once.

use std::{collections::HashSet, sync::Arc};

use aws_lc_rs::hmac;
use base64::{Engine, prelude::BASE64_STANDARD};
use futures_util::future::join_all;
use parking_lot::Mutex;
use reqwest::Method;
use serde_json::json;
use tokio_util::task::TaskTracker;

use super::{SEALING, manage};
use crate::{
    adapters::outbound::{self, Failure},
    domain::{Result, TenantId, Timestamp, WebhookId, event::Event},
    kernel::Node,
    store::{
        deliveries::{self, Model},
        events, tenants, webhooks,
    },
};

/// The waits between attempts: a little over a day in all.
const RETRY_SECONDS: [i64; 9] = [5, 15, 60, 300, 1800, 7200, 18_000, 28_800, 36_000];
/// Longer than an attempt can take, so that no other node sends the same event meanwhile.
const CLAIM_SECONDS: i64 = 20;
/// How many deliveries to one webhook are sent at the same time.
const AT_ONCE: u64 = 16;
/// How a receiver says that it wants no more.
const GONE: i32 = 410;

/// The webhooks that this node is sending to.
#[derive(Default)]
pub struct Senders {
    busy: Mutex<HashSet<WebhookId>>,
    tasks: TaskTracker,
}

/// What one attempt sends.
struct Message {
    id: String,
    sent_at: i64,
    signatures: String,
    body: String,
}

pub async fn start_due(node: &Arc<Node>) -> Result<()> {
    let senders = node.state::<Senders>();
    for (tenant, id) in deliveries::webhooks_with_due(&node.db.reader, node.now()).await? {
        let was_idle = senders.busy.lock().insert(id);
        if was_idle {
            senders.tasks.spawn(run_sender(Arc::clone(node), tenant, id));
        }
    }
    Ok(())
}

/// Waits for the tasks that `start_due` started.
pub async fn finish(node: &Node) {
    let senders = node.state::<Senders>();
    senders.tasks.close();
    senders.tasks.wait().await;
    senders.tasks.reopen();
}

async fn run_sender(node: Arc<Node>, tenant: TenantId, id: WebhookId) {
    if let Err(error) = drain(&node, tenant, id).await {
        tracing::debug!(webhook = %id, %error, "deliveries will be tried again");
    }
    node.state::<Senders>().busy.lock().remove(&id);
}

/// Sends in rounds. It stops after a round in which every delivery must be retried, which spares a
/// receiver that is down.
async fn drain(node: &Node, tenant: TenantId, id: WebhookId) -> Result<()> {
    while let Some(webhook) = webhooks::find(&node.db.reader, tenant, id).await? {
        let until = node.now().plus_seconds(CLAIM_SECONDS);
        let claimed = claim_due(node, &webhook, until).await?;
        let attempts: Vec<_> =
            claimed.into_iter().map(|row| attempt(node, &webhook, row)).collect();
        let attempted = join_all(attempts).await.into_iter().collect::<Result<Vec<_>>>()?;

        let transaction = node.db.begin().await?;
        for delivery in &attempted {
            deliveries::settle(&transaction, delivery, until).await?;
        }
        transaction.commit().await?;

        if webhook.is_enabled && attempted.iter().any(|row| row.response_status == Some(GONE)) {
            return manage::turn_off(node, &webhook).await;
        }
        if attempted.iter().all(|delivery| delivery.due_at.is_some()) {
            break;
        }
    }
    Ok(())
}

async fn claim_due(node: &Node, webhook: &webhooks::Model, until: Timestamp) -> Result<Vec<Model>> {
    let mut due = deliveries::due(&node.db.reader, webhook, node.now(), AT_ONCE).await?;
    // Every node locks the rows in the same order.
    due.sort_by_key(|delivery| delivery.id);

    let transaction = node.db.begin().await?;
    let mut claimed = Vec::new();
    for delivery in due {
        if deliveries::claim(&transaction, &delivery, until).await? {
            claimed.push(delivery);
        }
    }
    transaction.commit().await?;
    Ok(claimed)
}

/// The delivery as the attempt leaves it.
async fn attempt(node: &Node, webhook: &webhooks::Model, delivery: Model) -> Result<Model> {
    let given_up =
        |why: &str| Model { due_at: None, failure: Some(why.into()), ..delivery.clone() };
    if !webhook.is_enabled {
        return Ok(given_up("The webhook was turned off"));
    }
    let Some(body) = body_of(node, &delivery).await? else {
        return Ok(given_up("The event is no longer in the log"));
    };

    let message = Message::sign(node, webhook, &delivery, body)?;
    let sent = post(node, &webhook.url, message).await;

    let now = node.now();
    let outcome = if sent.is_ok() { "delivered" } else { "failed" };
    metrics::counter!("tenantry_webhook_attempts_total", "outcome" => outcome).increment(1);

    let wait = RETRY_SECONDS.get(delivery.attempts as usize).filter(|_| sent.is_err());
    Ok(Model {
        attempts: delivery.attempts + 1,
        attempted_at: Some(now),
        delivered_at: sent.is_ok().then_some(now),
        due_at: wait.map(|&seconds| now.plus_seconds(seconds)),
        response_status: match sent {
            Ok(status) | Err(Failure::Status(status)) => Some(status.into()),
            Err(_) => None,
        },
        failure: sent.err().map(|failure| failure.to_string()),
        ..delivery
    })
}

/// Returns the status of a successful answer.
async fn post(node: &Node, url: &str, message: Message) -> Result<u16, Failure> {
    let request = node
        .outbound
        .request(Method::POST, url)?
        .header("content-type", "application/json")
        .header("webhook-id", message.id)
        .header("webhook-timestamp", message.sent_at)
        .header("webhook-signature", message.signatures)
        .body(message.body);
    outbound::status_of(request).await
}

/// `None` if the event or its tenant is gone.
async fn body_of(node: &Node, delivery: &Model) -> Result<Option<String>> {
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
    fn sign(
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
