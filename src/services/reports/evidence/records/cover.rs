//! Who stood in for whom: a row for each delegated grant.

use super::{Archive, ROWS_PER_READ, Source};
use crate::{
    adapters::sheets::writing::{Row, cell},
    domain::Result,
    services::{grants::view::Grant, reports::access::csv::limit_cells},
    store::{delegations, grants},
};

const HEADER: [&str; 15] = [
    "delegation id",
    "owner id",
    "owner",
    "deputy id",
    "deputy",
    "role or permission",
    "unit",
    "limit",
    "currency",
    "from",
    "expires at",
    "ended at",
    "arranged by",
    "reason",
    "grant id",
];

pub async fn write(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let Source { reader, period, .. } = source;
    archive.start_csv("delegations.csv", &HEADER).await?;

    let in_period = delegations::Filter { period: Some(*period), ..delegations::Filter::default() };
    let mut after = None;
    loop {
        let batch = delegations::search(
            reader.db,
            reader.tenant,
            &in_period,
            after,
            ROWS_PER_READ,
            reader.now,
        )
        .await?;
        let Some(last) = batch.last() else { return Ok(()) };
        after = Some(last.id);

        let given = grants::of_delegations(reader.db, reader.tenant, &batch).await?;
        let mut rows = Vec::new();
        for grant in Grant::all(reader, &given).await? {
            let delegation =
                batch.iter().find(|delegation| Some(delegation.id) == grant.delegation_id);
            rows.extend(delegation.map(|delegation| row(delegation, grant)));
        }
        archive.add_rows(rows).await?;
    }
}

fn row(delegation: &delegations::Model, grant: Grant) -> Row {
    let mut row = vec![
        delegation.id.to_string(),
        delegation.owner_id.to_string(),
        cell(grant.on_behalf_of_name),
        delegation.deputy_id.to_string(),
        cell(grant.user.map(|user| user.name)),
        cell(grant.role.or(grant.permission)),
        cell(grant.unit),
    ];
    row.extend(limit_cells(grant.limit, grant.monetary));
    row.extend([
        grant.held_from.to_string(),
        cell(grant.expires_at),
        cell(grant.ended_at),
        grant.granted_by_name.unwrap_or(grant.granted_by),
        cell(delegation.reason.as_ref()),
        grant.id.to_string(),
    ]);
    row
}
