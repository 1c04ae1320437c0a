//! One round of a webhook: claims the deliveries that have waited longest, and sends them at once.

use futures_util::future::try_join_all;
use reqwest::Method;

use super::message::{Message, body_of};
use crate::{
    adapters::outbound::{self, Failure, Reply, RetryAfter},
    domain::{Result, TenantId, Timestamp, WebhookId},
    kernel::{
        Change, Node,
        events::{Payload, WebhookUpdated},
        outbox::dispatcher::Afterwards,
        warnings,
    },
    store::{
        self,
        deliveries::{self, Model},
        webhooks,
    },
};

/// The waits between attempts: a little over a day in all.
const RETRY_SECONDS: [i64; 9] = [5, 15, 60, 300, 1800, 7200, 18_000, 28_800, 36_000];
/// The most that a receiver gets by `Retry-After`, so that a slip of its own does not silence it.
const LONGEST_PAUSE_SECONDS: i64 = Timestamp::HOUR;
/// Longer than an attempt can take, so that no other node sends the same event meanwhile.
const CLAIM_SECONDS: i64 = 20;
const DELIVERIES_A_ROUND: u64 = 16;
/// How a receiver says that it wants no more.
const GONE: i32 = 410;
/// The statuses with which `Retry-After` counts.
const BUSY: [u16; 2] = [429, 503];

struct Attempt {
    /// As the attempt leaves it.
    delivery: Model,
    paused_until: Option<Timestamp>,
}

fn attempts_metric(outcome: &'static str) -> metrics::Counter {
    metrics::counter!("tenantry_webhook_attempts_total", "outcome" => outcome)
}

pub fn register_metrics() {
    for outcome in ["delivered", "failed"] {
        attempts_metric(outcome).increment(0);
    }
}

pub(in crate::kernel::outbox) async fn round(
    node: &Node,
    tenant: TenantId,
    id: WebhookId,
) -> Result<Afterwards> {
    let db = &node.db.reader;
    let Some(webhook) = webhooks::find(db, tenant, id).await? else { return Ok(Afterwards::Rest) };
    if webhook.is_enabled && webhook.paused_until.is_some_and(|until| node.now() < until) {
        return Ok(Afterwards::Rest);
    }
    let due = deliveries::due(db, &webhook, node.now(), DELIVERIES_A_ROUND).await?;
    if due.is_empty() {
        return Ok(Afterwards::Rest);
    }

    let until = node.now().plus_seconds(CLAIM_SECONDS);
    let claimed = claim(node, due, until).await?;
    let sends: Vec<_> = claimed.into_iter().map(|row| attempt(node, &webhook, row)).collect();
    let attempts = try_join_all(sends).await?;
    settle(node, &webhook, &attempts, until).await?;

    let is_gone = attempts.iter().any(|attempt| attempt.delivery.response_status == Some(GONE));
    if webhook.is_enabled && is_gone {
        turn_off(node, &webhook).await?;
    }

    // A rest after a round in which every delivery must be retried spares a receiver that is down.
    let is_down = attempts.iter().all(|attempt| attempt.delivery.due_at.is_some());
    Ok(if is_down { Afterwards::Rest } else { Afterwards::LineUp })
}

/// Those of the deliveries that no other node took first.
async fn claim(node: &Node, mut due: Vec<Model>, until: Timestamp) -> Result<Vec<Model>> {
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

async fn settle(
    node: &Node,
    webhook: &webhooks::Model,
    attempts: &[Attempt],
    claimed_until: Timestamp,
) -> Result<()> {
    let transaction = node.db.begin().await?;
    for attempt in attempts {
        deliveries::settle(&transaction, &attempt.delivery, claimed_until).await?;
    }
    if let Some(until) = attempts.iter().filter_map(|attempt| attempt.paused_until).max() {
        webhooks::set_pause(&transaction, webhook, Some(until)).await?;
    }
    transaction.commit().await
}

async fn attempt(node: &Node, webhook: &webhooks::Model, delivery: Model) -> Result<Attempt> {
    let given_up = |why: &str| Attempt {
        delivery: Model { due_at: None, failure: Some(why.into()), ..delivery.clone() },
        paused_until: None,
    };
    if !webhook.is_enabled {
        return Ok(given_up("The webhook was turned off"));
    }
    let Some(body) = body_of(node, &delivery).await? else {
        return Ok(given_up("The event is no longer in the log"));
    };

    let message = Message::sign(node, webhook, &delivery, body)?;
    let reply = post(node, &webhook.url, message).await;
    let failure = reply.and_then(Reply::require_success).err();
    note_outcome(node, webhook, failure);

    let now = node.now();
    let wait = RETRY_SECONDS.get(delivery.attempts as usize).filter(|_| failure.is_some());
    let delivery = Model {
        attempts: delivery.attempts + 1,
        attempted_at: Some(now),
        delivered_at: failure.is_none().then_some(now),
        due_at: wait.map(|&seconds| now.plus_seconds(seconds)),
        response_status: reply.ok().map(|reply| reply.status.into()),
        failure: failure.map(|failure| failure.to_string()),
        ..delivery
    };
    Ok(Attempt { delivery, paused_until: reply.ok().and_then(|reply| pause_in(reply, now)) })
}

async fn post(node: &Node, url: &str, message: Message) -> Result<Reply, Failure> {
    let request = node.outbound.request(Method::POST, url).await?;
    let request = request
        .header("content-type", "application/json")
        .header("webhook-id", message.id)
        .header("webhook-timestamp", message.sent_at)
        .header("webhook-signature", message.signatures)
        .body(message.body);
    outbound::reply_to(request).await
}

/// Until when a busy receiver asks to be left alone.
fn pause_in(reply: Reply, now: Timestamp) -> Option<Timestamp> {
    let seconds = match reply.retry_after.filter(|_| BUSY.contains(&reply.status))? {
        RetryAfter::Seconds(seconds) => seconds,
        RetryAfter::Date(date) => now.seconds_until(date),
    };
    let seconds = i64::try_from(seconds).unwrap_or(i64::MAX);
    Some(now.plus_seconds(seconds.min(LONGEST_PAUSE_SECONDS)))
}

fn note_outcome(node: &Node, webhook: &webhooks::Model, failure: Option<Failure>) {
    let Some(failure) = failure else {
        attempts_metric("delivered").increment(1);
        return;
    };

    attempts_metric("failed").increment(1);
    if let Some(times) = warnings::count(node, format!("webhook: {}", webhook.id)) {
        let tenant = webhook.tenant_id;
        tracing::warn!(%tenant, webhook = %webhook.id, %failure, times, "a delivery failed");
    }
}

/// Turns off a webhook whose receiver has said that it is gone, unless it has moved meanwhile.
async fn turn_off(node: &Node, webhook: &webhooks::Model) -> Result<()> {
    let mut change = Change::for_upkeep(node, webhook.tenant_id).await?;
    let current = webhooks::find(&change.tx, webhook.tenant_id, webhook.id).await?;
    let Some(before) = current.filter(|current| current.is_enabled && current.url == webhook.url)
    else {
        return Ok(());
    };

    let after = webhooks::Model { is_enabled: false, ..before.clone() };
    let event = WebhookUpdated { before: (&before).into(), after: (&after).into() };
    change.record(event.about(&after));
    store::update(&change.tx, &after).await?;
    change.commit().await
}
