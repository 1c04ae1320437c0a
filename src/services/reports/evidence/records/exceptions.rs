//! The grants that were allowed to break a duty rule.

use super::{Archive, ROWS_PER_READ, Source};
use crate::{
    adapters::sheets::writing::{Row, cell},
    domain::Result,
    services::grants::view::Grant,
    store::grants,
};

const HEADER: [&str; 11] = [
    "user id",
    "name",
    "rule",
    "reason",
    "role or permission",
    "unit",
    "from",
    "expires at",
    "ended at",
    "granted by",
    "grant id",
];

pub async fn write(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let Source { reader, period, .. } = source;
    archive.start_csv("duty-exceptions.csv", &HEADER).await?;

    let excepted = grants::Filter { has_exception: Some(true), ..grants::Filter::default() };
    let mut holders = grants::ByUser::made_for(reader.tenant, &excepted, *period, None);
    loop {
        let batch = holders.next_batch(reader.db, ROWS_PER_READ as usize).await?;
        if batch.is_empty() {
            return Ok(());
        }
        let rows = Grant::all(reader, &batch).await?.into_iter().map(row).collect();
        archive.add_rows(rows).await?;
    }
}

fn row(grant: Grant) -> Row {
    let (rule, reason) =
        grant.exception.map(|exception| (exception.rule, exception.reason)).unzip();
    vec![
        grant.user_id.to_string(),
        cell(grant.user.map(|user| user.name)),
        cell(rule),
        cell(reason),
        cell(grant.role.or(grant.permission)),
        cell(grant.unit),
        grant.held_from.to_string(),
        cell(grant.expires_at),
        cell(grant.ended_at),
        grant.granted_by_name.unwrap_or(grant.granted_by),
        grant.id.to_string(),
    ]
}
