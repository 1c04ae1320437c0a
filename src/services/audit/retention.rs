//! Deletes events past the operator's retention. The chain then starts from the last one deleted.

use crate::{
    domain::{Result, TenantId, Timestamp},
    kernel::{
        Change, Node,
        events::{AuditPruned, Payload},
    },
    store::{events, log_heads},
};

const BATCH: u64 = 2000;

pub async fn prune(node: &Node) -> Result<()> {
    let Some(days) = node.config.audit_retention_days else { return Ok(()) };
    let cutoff = node.now().plus_seconds(-i64::from(days) * Timestamp::DAY);
    for tenant in log_heads::with_events_before(&node.db.reader, cutoff).await? {
        while prune_batch(node, tenant, cutoff).await? {}
    }
    Ok(())
}

/// Whether it found any to delete.
async fn prune_batch(node: &Node, tenant: TenantId, cutoff: Timestamp) -> Result<bool> {
    let mut change = Change::for_upkeep(node, tenant).await?;
    let oldest = events::oldest(&change.tx, tenant, BATCH).await?;
    let Some(last) = oldest.into_iter().take_while(|event| event.at < cutoff).last() else {
        return Ok(false);
    };

    let seq = last.seq;
    events::delete_through(&change.tx, tenant, seq).await?;
    change.head().pruned_seq = seq;
    change.head().pruned_hash = hex::encode(last.hash);
    change.record(AuditPruned { through_seq: seq }.about(&*change.tenant));
    change.commit().await?;
    Ok(true)
}
