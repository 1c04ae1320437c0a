//! Sends the queued mail, and tries again with growing pauses for three days.

use futures_util::future::join_all;

use super::SEALING;
use crate::{
    adapters::mail::QueuedMail,
    domain::{Result, Timestamp},
    kernel::Node,
    store::{self, mails},
};

const GIVE_UP_SECONDS: i64 = 3 * Timestamp::DAY;
/// Longer than an attempt can take, so that no other node sends the same mail meanwhile.
const CLAIM_SECONDS: i64 = 60;
const AT_ONCE: usize = 5;

/// Sends what is due. Safe on every node at once.
pub async fn send_due(node: &Node) -> Result<()> {
    loop {
        let due = mails::due(&node.db.reader, node.now()).await?;
        if due.is_empty() {
            return Ok(());
        }

        for batch in due.chunks(AT_ONCE) {
            let attempts: Vec<_> = batch.iter().map(|mail| attempt(node, mail)).collect();
            for outcome in join_all(attempts).await {
                outcome?;
            }
        }
    }
}

async fn attempt(node: &Node, mail: &mails::Model) -> Result<()> {
    let db = &node.db.writer;
    if !mails::claim(db, mail, node.now().plus_seconds(CLAIM_SECONDS)).await? {
        return Ok(());
    }

    let json = node.vault.open_stored(SEALING, &mail.sealed)?;
    let queued: QueuedMail = serde_json::from_slice(&json)?;
    let sent = node.mailer.send(mail.id, &queued).await;
    let outcome = if sent.is_ok() { "sent" } else { "failed" };
    metrics::counter!("tenantry_mail_attempts_total", "outcome" => outcome).increment(1);

    let Err(error) = sent else { return store::delete(db, mail).await };
    if node.now() > mail.created_at.plus_seconds(GIVE_UP_SECONDS) {
        tracing::error!(mail = %mail.id, %error, "gave up on a mail");
        return store::delete(db, mail).await;
    }

    tracing::warn!(mail = %mail.id, %error, "cannot send a mail yet");
    let due_at = node.now().plus_seconds(2_i64 << mail.attempts.min(8));
    store::update(db, &mails::Model { attempts: mail.attempts + 1, due_at, ..mail.clone() }).await
}
