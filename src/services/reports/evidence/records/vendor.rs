//! What the vendor's staff did in the tenant, as far as the audit log reaches back.

use super::{Archive, ROWS_PER_READ, Source};
use crate::{
    adapters::sheets::writing::{Row, cell},
    domain::Result,
    store::events::{self, Order},
};

const HEADER: [&str; 9] = [
    "seq",
    "at",
    "type",
    "staff id",
    "staff name",
    "staff email",
    "subject type",
    "subject id",
    "subject name",
];

pub async fn write(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let Source { reader, period, .. } = source;
    archive.start_csv("vendor-visits.csv", &HEADER).await?;

    let theirs = events::Filter {
        vendor: Some(true),
        from: Some(period.from),
        to: Some(period.to),
        ..events::Filter::default()
    };
    let mut after = None;
    loop {
        let batch = events::search(
            reader.db,
            reader.tenant,
            &theirs,
            Order::OldestFirst,
            after,
            ROWS_PER_READ,
        )
        .await?;
        let Some(last) = batch.last() else { return Ok(()) };
        after = Some(last.seq);
        archive.add_rows(batch.into_iter().map(row).collect()).await?;
    }
}

fn row(event: events::Model) -> Row {
    vec![
        event.seq.to_string(),
        event.at.to_string(),
        event.kind,
        cell(event.actor_id),
        cell(event.actor_name),
        cell(event.actor_email),
        event.subject_type,
        cell(event.subject_id),
        cell(event.subject_name),
    ]
}
