//! Deletes events past the operator's retention. The chain then starts from the last one deleted.

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect};

use crate::{
    domain::{Result, TenantId, Timestamp, event::EventType},
    kernel::{Change, Node},
    store::{
        Scoped,
        events::{self, Column},
        log_heads,
    },
};

const BATCH: u64 = 5000;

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
    let oldest = events::since(tenant, 0, BATCH).select_only().columns([
        Column::Seq,
        Column::At,
        Column::Hash,
    ]);
    let oldest: Vec<(i64, Timestamp, Vec<u8>)> = oldest.into_tuple().all(&change.tx).await?;
    let Some((seq, _, hash)) = oldest.into_iter().take_while(|(_, at, _)| *at < cutoff).last()
    else {
        return Ok(false);
    };
    events::Entity::delete_in(tenant).filter(Column::Seq.lte(seq)).exec(&change.tx).await?;
    (change.head().pruned_seq, change.head().pruned_hash) = (seq, hex::encode(hash));
    change.record(EventType::AuditPruned.about(&*change.tenant).with("through_seq", seq));
    change.commit().await.map(|()| true)
}
