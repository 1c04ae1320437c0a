//! The changes to who approves what: request policies, managers and the governance settings. Only
//! the audit log has them, so they reach back as far as it does.

use serde_json::Value;

use super::{Source, archive::Archive, changes::OtherChange};
use crate::{
    adapters::sheets::writing::{Row, cell},
    domain::{
        Result,
        event::{EventType, Party},
    },
    store::events::{self, Order},
};

const EVENTS_PER_READ: u64 = 500;
const KINDS: [(EventType, &str); 5] = [
    (EventType::RequestPolicyCreated, "request policy created"),
    (EventType::RequestPolicyUpdated, "request policy changed"),
    (EventType::RequestPolicyDeleted, "request policy deleted"),
    (EventType::UserPlaced, "manager or unit of work changed"),
    (EventType::SettingsUpdated, "governance settings changed"),
];

pub async fn write_changes(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let Source { reader, period, .. } = source;
    for (kind, words) in KINDS {
        let wanted = events::Filter {
            kind: Some(kind.name().into()),
            from: Some(period.from),
            to: Some(period.to),
            ..events::Filter::default()
        };
        let mut after = None;
        loop {
            let batch = events::search(
                reader.db,
                reader.tenant,
                &wanted,
                Order::OldestFirst,
                after,
                EVENTS_PER_READ,
            )
            .await?;
            let Some(last) = batch.last() else { break };
            after = Some(last.seq);
            let rows = batch.into_iter().filter_map(|event| row(kind, words, event)).collect();
            archive.add_rows(rows).await?;
        }
    }
    Ok(())
}

fn row(kind: EventType, words: &str, event: events::Model) -> Option<Row> {
    let mut details = Vec::new();
    for side in ["before", "after"] {
        let whole: Option<&Value> = event.data.get(side);
        let value = if kind == EventType::SettingsUpdated {
            Some(whole?.get("governance")?)
        } else {
            whole
        };
        details.extend(value.map(|value| format!("{side}: {value}")));
    }

    let user = event
        .subject_id
        .filter(|_| event.subject_type == Party::USER)
        .and_then(|id| id.parse().ok());
    let what = cell(event.subject_name.clone().filter(|_| user.is_none()));
    Some(Row::from(OtherChange {
        at: event.at,
        change: words.into(),
        user: user.map(|user| (user, event.subject_name)),
        what,
        by: cell(event.actor_name.or(event.actor_id)),
        details: details.join("; "),
    }))
}
