//! The audit log as JSON Lines, with the hash chain and signed checkpoint for `audit verify`.

use std::sync::Arc;

use futures_util::{
    Stream, StreamExt,
    stream::{self, BoxStream},
};
use serde::{Deserialize, Serialize};

use super::{Admin, batches, head};
use crate::{
    access::Tenant,
    domain::{
        Code, Result, TenantId,
        chain::{Checkpoint, Seal},
        event::Event,
    },
    kernel::{Node, signing_keys},
    store::{events, keys::KeyPurpose, log_heads},
};

/// An event's place in the hash chain. It stands beside the event's own fields, under `chain`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Link {
    pub tenant_id: TenantId,
    /// The hash of the event before.
    pub previous: String,
    pub seal: Seal,
}

/// The last line of an export.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SignedCheckpoint {
    pub checkpoint: Checkpoint,
    /// The tenant's Ed25519 public key, in base64url.
    pub key: String,
    pub signature: String,
}

#[derive(Serialize)]
struct Line {
    #[serde(flatten)]
    event: Event,
    #[serde(skip_serializing_if = "Option::is_none")]
    chain: Option<Link>,
}

/// An export under way.
struct Export {
    node: Arc<Node>,
    tenant: Tenant,
    batches: BoxStream<'static, Result<Vec<events::Model>>>,
    /// Covers the events written so far. `None` in a filtered export, and once it is written.
    checkpoint: Option<Checkpoint>,
}

/// Only an unbroken run of events can be verified, so a filter other than `since_seq` leaves the
/// chain and the checkpoint out.
pub async fn as_json_lines(
    node: Arc<Node>,
    admin: &Admin,
    filter: events::Filter,
) -> Result<impl Stream<Item = Result<Vec<u8>>> + Send + use<>> {
    let tenant = signing_keys::ensure(&node, &admin.tenant, KeyPurpose::Audit).await?;
    let head = head(&node, admin).await?;

    let unbroken = events::Filter { since_seq: filter.since_seq, ..events::Filter::default() };
    let checkpoint = if filter == unbroken {
        Some(empty_checkpoint(&node, &head, filter.since_seq.unwrap_or(0)).await?)
    } else {
        None
    };

    // Fused, because it is asked once more after the checkpoint.
    let batches = batches(Arc::clone(&node), filter, &head).fuse().boxed();
    let export = Export { node, tenant, batches, checkpoint };
    Ok(stream::try_unfold(export, |mut export| async move {
        let chunk = export.next_chunk().await?;
        Ok(chunk.map(|chunk| (chunk, export)))
    }))
}

impl Export {
    /// The lines of the next batch, and after the last batch the checkpoint.
    async fn next_chunk(&mut self) -> Result<Option<Vec<u8>>> {
        if let Some(rows) = self.batches.next().await {
            return Ok(Some(self.lines(rows?)?));
        }

        let Some(checkpoint) = self.checkpoint.take() else { return Ok(None) };
        Ok(Some(self.signed_line(checkpoint)?))
    }

    fn lines(&mut self, rows: Vec<events::Model>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for row in rows {
            let chain = match &mut self.checkpoint {
                Some(checkpoint) => Some(advance(checkpoint, &row)?),
                None => None,
            };
            serde_json::to_writer(&mut bytes, &Line { event: row.into(), chain })?;
            bytes.push(b'\n');
        }
        Ok(bytes)
    }

    fn signed_line(&self, checkpoint: Checkpoint) -> Result<Vec<u8>> {
        let (key_id, signer) = signing_keys::signer(&self.node, &self.tenant, KeyPurpose::Audit)?;
        let key = signer.public_jwk(key_id)["x"].as_str().unwrap_or_default().to_owned();
        let signature = signer.sign(checkpoint.message().as_bytes())?;

        let mut line = serde_json::to_vec(&SignedCheckpoint { checkpoint, key, signature })?;
        line.push(b'\n');
        Ok(line)
    }
}

/// A checkpoint that starts after the event `since` and covers no event yet.
async fn empty_checkpoint(node: &Node, head: &log_heads::Model, since: i64) -> Result<Checkpoint> {
    let seq = since.clamp(head.pruned_seq, head.seq);
    let hash = if seq == head.pruned_seq {
        head.pruned_hash.clone()
    } else {
        let event = events::find(&node.db.reader, head.tenant_id, seq).await?;
        event.ok_or(Code::Unavailable)?.seal().hash
    };

    Ok(Checkpoint {
        tenant_id: head.tenant_id,
        at: node.now(),
        after_seq: seq,
        after_hash: hash.clone(),
        seq,
        hash,
        erased: 0,
    })
}

/// Makes the checkpoint cover one more event, and returns that event's link.
fn advance(checkpoint: &mut Checkpoint, row: &events::Model) -> Result<Link> {
    // Retention overtook the export. A broken download is better than a file that looks forged.
    if row.seq != checkpoint.seq + 1 {
        return Err(Code::Unavailable.into());
    }

    let seal = row.seal();
    checkpoint.seq = row.seq;
    checkpoint.erased += seal.erased_parts();
    let previous = std::mem::replace(&mut checkpoint.hash, seal.hash.clone());
    Ok(Link { tenant_id: row.tenant_id, previous, seal })
}
