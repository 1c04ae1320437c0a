//! The page of the evidence that an auditor reads first.

use std::collections::BTreeMap;

use minijinja::{Environment, value::Serde};
use serde::Serialize;

use super::{
    Source,
    changes::Tally,
    manifest::{ListedFile, Manifest},
};
use crate::{
    domain::{Error, Result},
    store::events,
};

pub const NAME: &str = "summary.html";

#[derive(Serialize)]
struct Values<'a> {
    tenant: &'a str,
    from: String,
    to: String,
    made_at: String,
    log_seq: i64,
    /// Set if retention has deleted events of the period.
    log_starts_at: Option<String>,
    rows: BTreeMap<&'a str, u64>,
    changes: Tally,
}

pub async fn render(
    source: &Source<'_>,
    manifest: &Manifest,
    files: &[ListedFile],
    changes: Tally,
) -> Result<String> {
    let oldest = events::oldest(source.reader.db, source.reader.tenant, 1).await?.pop();
    let cut = oldest.filter(|oldest| oldest.seq > 1 && oldest.at > manifest.from);
    let values = Values {
        tenant: &manifest.tenant,
        from: manifest.from.in_words(),
        to: manifest.to.in_words(),
        made_at: manifest.made_at.in_words(),
        log_seq: manifest.log.seq,
        log_starts_at: cut.map(|oldest| oldest.at.in_words()),
        rows: files.iter().filter_map(|file| Some((file.name.as_str(), file.rows?))).collect(),
        changes,
    };
    // The name's ending makes the template escape its values.
    Environment::new()
        .render_named_str(NAME, include_str!("summary.html"), Serde(&values))
        .map_err(Error::internal)
}
