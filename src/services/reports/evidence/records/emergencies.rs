//! Emergency access, who signed it off, and what it was used for.

use super::{Archive, ROWS_PER_READ, Source, word};
use crate::{
    adapters::sheets::writing::{Row, cell},
    domain::{RequestId, Result},
    services::{
        governance::requests::{is_monetary, role_name, unit_code},
        reports::{access::csv::limit_cells, approvals::Approvals},
        users::people::People,
    },
    store::{emergency_uses, request_decisions::Ruling, requests},
};

const HEADER: [&str; 15] = [
    "request id",
    "user id",
    "name",
    "role",
    "unit",
    "limit",
    "currency",
    "taken at",
    "expires at",
    "reason",
    "status",
    "uses",
    "signed off by",
    "rejected by",
    "given up by",
];
const USES_HEADER: [&str; 8] =
    ["request id", "user id", "name", "at", "permission", "unit", "amount", "currency"];

pub async fn write(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    archive.start_csv("emergencies.csv", &HEADER).await?;
    let mut after = None;
    while let Some((batch, people)) = next_batch(source, &mut after).await? {
        let approvals =
            Approvals::load(&source.reader, batch.iter().map(|request| request.id).collect())
                .await?;
        for request in &batch {
            archive.add_rows(vec![row(source, request, &people, &approvals).await?]).await?;
        }
    }

    archive.start_csv("emergency-uses.csv", &USES_HEADER).await?;
    let mut after = None;
    while let Some((batch, people)) = next_batch(source, &mut after).await? {
        for request in &batch {
            write_uses(source, archive, request, &people).await?;
        }
    }
    Ok(())
}

async fn next_batch(
    source: &Source<'_>,
    after: &mut Option<RequestId>,
) -> Result<Option<(Vec<requests::Model>, People)>> {
    let Source { reader, period, .. } = source;
    let in_period =
        requests::Filter { emergencies_in: Some(*period), ..requests::Filter::default() };
    let batch =
        requests::search(reader.db, reader.tenant, &in_period, *after, ROWS_PER_READ, reader.now)
            .await?;
    let Some(last) = batch.last() else { return Ok(None) };
    *after = Some(last.id);

    let people =
        People::load(reader, batch.iter().map(|request| request.user_id).collect()).await?;
    Ok(Some((batch, people)))
}

async fn row(
    source: &Source<'_>,
    request: &requests::Model,
    people: &People,
    approvals: &Approvals,
) -> Result<Row> {
    let policy = &source.reader.policy;
    let uses = emergency_uses::count(source.reader.db, request).await?;
    let mut row = first_cells(request, people);
    row.extend([role_name(policy, request), cell(unit_code(policy, request))]);
    row.extend(limit_cells(request.amount_limit.as_deref().copied(), is_monetary(policy, request)));
    row.extend([
        request.created_at.to_string(),
        cell(request.expires_at),
        cell(request.reason.as_ref()),
        word(request.status),
        uses.to_string(),
    ]);
    row.extend(
        [Ruling::Approved, Ruling::Rejected, Ruling::Cancelled]
            .map(|ruling| approvals.who(request.id, ruling)),
    );
    Ok(row)
}

async fn write_uses(
    source: &Source<'_>,
    archive: &mut Archive,
    request: &requests::Model,
    people: &People,
) -> Result<()> {
    let mut after = None;
    loop {
        let uses = emergency_uses::page(source.reader.db, request, after, ROWS_PER_READ).await?;
        let Some(last) = uses.last() else { return Ok(()) };
        after = Some(last.id);

        let row = |used: emergency_uses::Model| {
            let mut row = first_cells(request, people);
            row.extend([
                used.used_at.to_string(),
                used.permission,
                cell(used.unit_code),
                cell(used.amount),
                cell(used.currency),
            ]);
            row
        };
        let rows = uses.into_iter().map(row).collect();
        archive.add_rows(rows).await?;
    }
}

fn first_cells(request: &requests::Model, people: &People) -> Row {
    vec![request.id.to_string(), request.user_id.to_string(), cell(people.name(request.user_id))]
}
