//! One round of a tenant's mail: claims the most urgent, and sends it.

use std::time::Duration;

use futures_util::{StreamExt, stream};
use tokio::{sync::Semaphore, time::Instant};
use tokio_util::sync::CancellationToken;

use super::{
    SEALING,
    outcomes::{self, Attempt, Outcome},
};
use crate::{
    adapters::mail::{QueuedMail, SendError},
    domain::{Result, TenantId, Timestamp},
    kernel::{Node, outbox::dispatcher::Afterwards, warnings},
    store::mails,
};

const MAILS_A_ROUND: u64 = 16;
/// After this a round begins no further mail, so a slow server does not make turns long.
const ROUND_TIME: Duration = Duration::from_secs(3);
/// Longer than a round can take, so that no other node sends the same mail meanwhile.
const CLAIM_SECONDS: i64 = 60;
const CONNECTIONS: usize = 5;
/// One less, so that another tenant finds a connection free.
const CONNECTIONS_OF_A_TENANT: usize = CONNECTIONS - 1;
const GIVE_UP_SECONDS: i64 = 3 * Timestamp::DAY;
/// The true cause is the operator's business, and stays in their log.
const GAVE_UP: &str = "It could not be sent for three days";

/// Hands out the connections to the mail server, one mail at a time and in order of asking.
struct Connections(Semaphore);

impl Default for Connections {
    fn default() -> Self {
        Self(Semaphore::new(CONNECTIONS))
    }
}

fn attempts_metric(outcome: &'static str) -> metrics::Counter {
    metrics::counter!("tenantry_mail_attempts_total", "outcome" => outcome)
}

pub fn register_metrics() {
    for outcome in ["sent", "failed", "bounced"] {
        attempts_metric(outcome).increment(0);
    }
}

pub(in crate::kernel::outbox) async fn round(
    node: &Node,
    tenant: TenantId,
    stopping: &CancellationToken,
) -> Result<Afterwards> {
    let due = mails::due(&node.db.reader, tenant, node.now(), MAILS_A_ROUND).await?;
    if due.is_empty() {
        return Ok(Afterwards::Rest);
    }
    let claimed = claim(node, due).await?;

    let ends_at = Instant::now() + ROUND_TIME;
    let sends: Vec<_> =
        claimed.into_iter().map(|mail| attempt_in_time(node, mail, ends_at, stopping)).collect();
    let attempts: Vec<Attempt> =
        stream::iter(sends).buffer_unordered(CONNECTIONS_OF_A_TENANT).collect().await;
    outcomes::store(node, tenant, &attempts).await?;

    let has = |wanted: fn(&Outcome) -> bool| attempts.iter().any(|mail| wanted(&mail.outcome));
    let is_server_down = has(|outcome| matches!(outcome, Outcome::ServerFailed))
        && !has(|outcome| matches!(outcome, Outcome::Sent { .. }));
    Ok(if is_server_down { Afterwards::Rest } else { Afterwards::LineUp })
}

/// Those of the mails that no other node took first, the most urgent first.
async fn claim(node: &Node, mut due: Vec<mails::Model>) -> Result<Vec<mails::Model>> {
    let until = node.now().plus_seconds(CLAIM_SECONDS);
    // Every node locks the rows in the same order.
    due.sort_by_key(|mail| mail.id);

    let transaction = node.db.begin().await?;
    let mut claimed = Vec::new();
    for mail in due {
        if mails::claim(&transaction, &mail, until).await? {
            claimed.push(mail);
        }
    }
    transaction.commit().await?;

    claimed.sort_by_key(|mail| (mail.priority, mail.due_at));
    Ok(claimed)
}

/// Sends the mail if a connection comes free before the round ends.
async fn attempt_in_time(
    node: &Node,
    mail: mails::Model,
    ends_at: Instant,
    stopping: &CancellationToken,
) -> Attempt {
    let connections = node.state::<Connections>();
    let waiting = tokio::time::timeout_at(ends_at, connections.0.acquire());
    let connection = stopping.run_until_cancelled(waiting).await;

    let may_send = matches!(connection, Some(Ok(Ok(_)))) && Instant::now() < ends_at;
    let outcome = if may_send { attempt(node, &mail).await } else { Outcome::NotTried };
    Attempt { mail, outcome }
}

async fn attempt(node: &Node, mail: &mails::Model) -> Outcome {
    let Some(queued) = open(node, mail) else {
        attempts_metric("failed").increment(1);
        tracing::error!(mail = %mail.id, "gave up on a mail that does not decrypt");
        return Outcome::Unreadable;
    };

    let (error, outcome) = match node.mailer.send(mail.id, &queued).await {
        Ok(()) => {
            attempts_metric("sent").increment(1);
            return Outcome::Sent { email: queued.to };
        }
        Err(SendError::Bounced(reason)) => {
            attempts_metric("bounced").increment(1);
            log_bounce(node, mail);
            return Outcome::Bounced { template: queued.template, email: queued.to, reason };
        }
        Err(SendError::Template(error)) => (error, Outcome::TemplateFailed),
        Err(SendError::Server(error)) => (error, Outcome::ServerFailed),
    };

    attempts_metric("failed").increment(1);
    if node.now() > mail.created_at.plus_seconds(GIVE_UP_SECONDS) {
        tracing::error!(mail = %mail.id, %error, "gave up on a mail");
        let reason = GAVE_UP.to_owned();
        return Outcome::Bounced { template: queued.template, email: queued.to, reason };
    }

    // What follows the colon is the server's answer, which may differ from mail to mail.
    let cause = error.split(':').next().unwrap_or_default();
    if let Some(times) = warnings::count(node, format!("mail: {cause}")) {
        tracing::warn!(mail = %mail.id, %error, times, "cannot send a mail yet");
    }
    outcome
}

fn open(node: &Node, mail: &mails::Model) -> Option<QueuedMail> {
    let json = node.vault.open(SEALING, &mail.sealed)?;
    serde_json::from_slice(&json).ok()
}

/// The server's answer names the person, so it goes only where erasure reaches.
fn log_bounce(node: &Node, mail: &mails::Model) {
    let tenant = mail.tenant_id;
    if let Some(times) = warnings::count(node, format!("bounce: {tenant}")) {
        tracing::warn!(%tenant, user = %mail.user_id, times, "a mail bounced; see the audit log");
    }
}
