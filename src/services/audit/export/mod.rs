//! Streams the log, oldest first, as CSV for people or as JSON Lines for `audit verify`.

mod csv;
mod json_lines;

use std::sync::Arc;

use futures_util::{Stream, stream};

pub use self::{
    csv::as_csv,
    json_lines::{Link, SignedCheckpoint, as_json_lines},
};
use crate::{
    access::Allowed,
    domain::{Code, Result, needs},
    kernel::Node,
    store::{
        events::{self, Order},
        log_heads,
    },
};

const BATCH: u64 = 1000;

type Admin = Allowed<needs::ReadAudit>;

async fn head(node: &Node, admin: &Admin) -> Result<log_heads::Model> {
    let head = log_heads::find(&node.db.reader, admin.tenant.id).await?;
    Ok(head.ok_or(Code::TenantNotFound)?)
}

/// The matching events up to the head, so that an export ends however busy the tenant is.
fn batches(
    node: Arc<Node>,
    filter: events::Filter,
    head: &log_heads::Model,
) -> impl Stream<Item = Result<Vec<events::Model>>> + Send + use<> {
    let tenant = head.tenant_id;
    let last_seq = head.seq;

    stream::try_unfold((node, filter, None), move |(node, filter, cursor)| async move {
        let db = &node.db.reader;
        let mut rows =
            events::search(db, tenant, &filter, Order::OldestFirst, cursor, BATCH).await?;
        rows.retain(|row| row.seq <= last_seq);

        let Some(last) = rows.last() else { return Ok(None) };
        let cursor = Some(last.seq);
        Ok(Some((rows, (node, filter, cursor))))
    })
}
