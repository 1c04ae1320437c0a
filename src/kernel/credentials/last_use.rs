//! Idle timeouts, and the last use of credentials, which is written in batches.

use std::collections::BTreeMap;

use parking_lot::Mutex;

use crate::{
    access::Session,
    domain::{Result, Settings, Timestamp},
    kernel::Node,
    store::credentials::{self, CredentialKind},
};

/// The stored last use lags by at most this, or by a tenth of the idle timeout.
const LONGEST_LAG_MILLISECONDS: i64 = 60_000;

/// The ids of credentials whose use is not stored yet, by the second of that use.
#[derive(Default)]
pub struct Uses(Mutex<BTreeMap<Timestamp, Vec<i64>>>);

/// The shorter of the timeout at issue and the tenant's present one.
pub fn idle_seconds(settings: &Settings, row: &credentials::Model) -> Option<i64> {
    let present = match row.kind {
        CredentialKind::SignIn => settings.token.idle_seconds,
        CredentialKind::Session | CredentialKind::OauthRefresh => {
            Some(settings.session.idle_seconds)
        }
        _ => None,
    };
    present.map(i64::from).into_iter().chain(row.idle_seconds.map(i64::from)).min()
}

/// Whether the credential has timed out, given its last use.
pub fn has_lapsed(
    settings: &Settings,
    row: &credentials::Model,
    used_at: Timestamp,
    now: Timestamp,
) -> bool {
    let too_old = row.kind == CredentialKind::Session
        && row.created_at.plus_seconds(settings.session.max_seconds) <= now;
    too_old || idle_seconds(settings, row).is_some_and(|idle| used_at.plus_seconds(idle) <= now)
}

/// `None` if the credential has timed out; else whether this use is worth storing.
pub async fn note(node: &Node, session: &Session, now: Timestamp) -> Result<Option<bool>> {
    let (settings, credential) = (session.home.settings(), &session.credential);
    let lapsed = || has_lapsed(settings, &credential.row, credential.used_at(), now);
    if lapsed() {
        // Another node may have seen it since.
        let row = &credential.row;
        let stored =
            Box::pin(credentials::find(&node.db.reader, row.tenant_id, row.user_id, row.id))
                .await?;
        credential.learn_of_use(stored.and_then(|row| row.last_used_at).unwrap_or_default());
        if lapsed() {
            return Ok(None);
        }
    }
    let tenth = idle_seconds(settings, &credential.row).map_or(i64::MAX, |idle| idle * 100);
    let worth_storing = credential.note_use(now, tenth.min(LONGEST_LAG_MILLISECONDS));
    if worth_storing {
        node.uses.0.lock().entry(now.whole_second()).or_default().push(credential.row.id);
    }
    Ok(Some(worth_storing))
}

pub async fn flush(node: &Node) -> Result<()> {
    loop {
        let Some((at, ids)) = node.uses.0.lock().pop_first() else { return Ok(()) };
        if let Err(error) = credentials::mark_used(&node.db.writer, &ids, at).await {
            node.uses.0.lock().entry(at).or_default().extend(ids);
            return Err(error);
        }
    }
}
