//! Who held what at both ends of the period, and what each role allowed then.

use std::{collections::BTreeSet, sync::Arc};

use super::{Source, archive::Archive};
use crate::{
    adapters::sheets::writing::{Row, yes_or_no},
    domain::{Result, RoleId, Span, Timestamp},
    services::reports::{
        access::csv,
        scan::{Scan, Subject},
    },
};

const ROLES_HEADER: [&str; 3] = ["role", "permission", "monetary"];

pub async fn write(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let last_moment = Timestamp(source.period.to.0 - 1);
    for (end, time) in [("start", source.period.from), ("end", last_moment)] {
        archive.start_csv(&format!("access-at-{end}.csv"), &csv::HEADER).await?;
        write_access(source, archive, time).await?;
        archive.start_csv(&format!("roles-at-{end}.csv"), &ROLES_HEADER).await?;
        write_roles(source, archive, time).await?;
    }
    Ok(())
}

async fn write_access(source: &Source<'_>, archive: &mut Archive, time: Timestamp) -> Result<()> {
    let Source { reader, history, known, .. } = source;
    let mut scan =
        Scan::new(reader, Arc::clone(history), &Subject::default(), Span::at(time), *known, None)?;
    while let Some(rows) = csv::next_rows(reader, &mut scan).await? {
        archive.add_rows(rows).await?;
    }
    Ok(())
}

async fn write_roles(source: &Source<'_>, archive: &mut Archive, time: Timestamp) -> Result<()> {
    let history = &source.history;
    let roles: BTreeSet<(&str, RoleId)> = history
        .roles
        .values()
        .filter_map(|rows| rows.at(time))
        .map(|row| (row.name.as_str(), row.id))
        .collect();
    for (name, role) in roles {
        let given: BTreeSet<&str> =
            history.given_by_role(role, Span::at(time)).into_iter().map(|(_, name)| name).collect();
        let row = |permission: &str| -> Row {
            let is_monetary = history.by_name.get(permission).and_then(|times| times.at(time));
            vec![name.into(), permission.into(), yes_or_no(is_monetary == Some(&true))]
        };
        let rows = given.into_iter().map(row).collect();
        archive.add_rows(rows).await?;
    }
    Ok(())
}
