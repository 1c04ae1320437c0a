//! The audit log as CSV, for people.

use std::sync::Arc;

use futures_util::{Stream, StreamExt};
use serde_json::Value;

use super::{Admin, batches, head};
use crate::{
    adapters::sheets::writing::{self, Row, cell},
    domain::{
        Result,
        event::{Event, Party, VENDOR_MARK},
    },
    kernel::Node,
    store::events,
};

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

pub async fn as_csv(
    node: Arc<Node>,
    admin: &Admin,
    filter: events::Filter,
) -> Result<impl Stream<Item = Result<Vec<u8>>> + Send + use<>> {
    let head = head(&node, admin).await?;
    let rows = batches(node, filter, &head).map(|batch| Ok(batch?.into_iter().map(row).collect()));
    Ok(writing::csv(&HEADER, rows))
}

fn row(stored: events::Model) -> Row {
    let event = Event::from(stored);
    let vendor = if event.data.contains_key(VENDOR_MARK) { "yes" } else { "" };

    let mut row = vec![event.seq.to_string(), event.at.to_string(), event.kind];
    row.extend(event.actor.map(party_cells).unwrap_or_default());
    row.extend(party_cells(event.subject));
    row.extend([cell(event.ip), cell(event.user_agent), Value::from(event.data).to_string()]);
    row.push(vendor.into());
    row
}

fn party_cells(party: Party) -> [String; 4] {
    [party.kind, cell(party.id), cell(party.name), cell(party.email)]
}
