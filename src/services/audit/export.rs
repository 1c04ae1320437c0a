//! Streams the log, oldest first, as CSV for people or as JSON Lines for `audit verify`.

use std::sync::Arc;

use futures_util::{Stream, StreamExt, stream};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    access::{Allowed, Tenant},
    adapters::sheets::writing::{self, Row, cell},
    domain::{
        Code, Result, TenantId,
        chain::{Checkpoint, Seal},
        event::{Event, Party, VENDOR_MARK},
        needs,
    },
    kernel::{Node, signing_keys},
    store::{
        events::{self, Order},
        keys::KeyPurpose,
        log_heads,
    },
};

const BATCH: u64 = 1000;

type Admin = Allowed<needs::ReadAudit>;

/// Stands beside an event's own fields, under `chain`.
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

pub async fn as_csv(
    node: Arc<Node>,
    admin: &Admin,
    filter: events::Filter,
) -> Result<impl Stream<Item = Result<Vec<u8>>> + Send + use<>> {
    const HEADER: [&str; 15] = [
        "seq",
        "at",
        "type",
        "actor type",
        "actor id",
        "actor name",
        "actor email",
        "subject type",
        "subject id",
        "subject name",
        "subject email",
        "ip",
        "user agent",
        "data",
        "vendor",
    ];
    let head = head(&node, admin).await?;
    let rows = batches(node, filter, &head).map(|rows| Ok(rows?.into_iter().map(row).collect()));
    Ok(writing::csv(&HEADER, rows))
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
    let is_whole =
        filter == events::Filter { since_seq: filter.since_seq, ..events::Filter::default() };
    let checkpoint = match is_whole {
        true => Some(opening(&node, &head, filter.since_seq.unwrap_or(0)).await?),
        false => None,
    };
    let start = Some((Box::pin(batches(Arc::clone(&node), filter, &head)), checkpoint));
    Ok(stream::try_unfold(start, move |state| {
        let (node, tenant) = (Arc::clone(&node), tenant.clone());
        async move {
            let Some((mut batches, mut checkpoint)) = state else { return Ok(None) };
            match batches.next().await {
                Some(rows) => {
                    Ok(Some((lines(rows?, checkpoint.as_mut())?, Some((batches, checkpoint)))))
                }
                None => checkpoint.map(|last| Ok((sign(&node, &tenant, last)?, None))).transpose(),
            }
        }
    }))
}

async fn head(node: &Node, admin: &Admin) -> Result<log_heads::Model> {
    Ok(log_heads::find(&node.db.reader, admin.tenant.id).await?.ok_or(Code::TenantNotFound)?)
}

/// The matching events up to the head, so that an export ends however busy the tenant is.
fn batches(
    node: Arc<Node>,
    filter: events::Filter,
    head: &log_heads::Model,
) -> impl Stream<Item = Result<Vec<events::Model>>> + Send + use<> {
    let (tenant, last) = (head.tenant_id, head.seq);
    stream::try_unfold((node, filter, None), move |(node, filter, cursor)| async move {
        let mut rows =
            events::search(&node.db.reader, tenant, &filter, Order::OldestFirst, cursor, BATCH)
                .await?;
        rows.retain(|row| row.seq <= last);
        let cursor = rows.last().map(|row| row.seq);
        Ok(cursor.map(|_| (rows, (node, filter, cursor))))
    })
}

/// A checkpoint that covers no event yet.
async fn opening(node: &Node, head: &log_heads::Model, since: i64) -> Result<Checkpoint> {
    let seq = since.clamp(head.pruned_seq, head.seq);
    let hash = match seq == head.pruned_seq {
        true => head.pruned_hash.clone(),
        false => {
            let event = events::find(&node.db.reader, head.tenant_id, seq).await?;
            event.ok_or(Code::Unavailable)?.seal().hash
        }
    };
    let (tenant_id, after_hash) = (head.tenant_id, hash.clone());
    Ok(Checkpoint { tenant_id, at: node.now(), after_seq: seq, after_hash, seq, hash, erased: 0 })
}

fn lines(rows: Vec<events::Model>, mut checkpoint: Option<&mut Checkpoint>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for row in rows {
        // Retention overtook the export. A broken download is better than a file that looks forged.
        if checkpoint.as_ref().is_some_and(|checkpoint| row.seq != checkpoint.seq + 1) {
            return Err(Code::Unavailable.into());
        }
        let chain = checkpoint.as_mut().map(|checkpoint| {
            let seal = row.seal();
            (checkpoint.seq, checkpoint.erased) =
                (row.seq, checkpoint.erased + seal.erased_parts());
            let previous = std::mem::replace(&mut checkpoint.hash, seal.hash.clone());
            Link { tenant_id: row.tenant_id, previous, seal }
        });
        serde_json::to_writer(&mut bytes, &Line { event: row.into(), chain })?;
        bytes.push(b'\n');
    }
    Ok(bytes)
}

fn sign(node: &Node, tenant: &Tenant, checkpoint: Checkpoint) -> Result<Vec<u8>> {
    let (id, signer) = signing_keys::signer(node, tenant, KeyPurpose::Audit)?;
    let key = signer.public_jwk(id)["x"].as_str().unwrap_or_default().to_owned();
    let signature = signer.sign(checkpoint.message().as_bytes())?;
    Ok(format!("{}\n", serde_json::to_string(&SignedCheckpoint { checkpoint, key, signature })?)
        .into_bytes())
}

fn row(stored: events::Model) -> Row {
    let event = Event::from(stored);
    let party = |party: Option<Party>| match party {
        Some(party) => [party.kind, cell(party.id), cell(party.name), cell(party.email)],
        None => Default::default(),
    };
    let vendor = if event.data.contains_key(VENDOR_MARK) { "yes" } else { "" };

    let mut row = vec![event.seq.to_string(), event.at.to_string(), event.kind];
    row.extend(party(event.actor).into_iter().chain(party(Some(event.subject))));
    row.extend([cell(event.ip), cell(event.user_agent), Value::from(event.data).to_string()]);
    row.push(vendor.into());
    row
}
