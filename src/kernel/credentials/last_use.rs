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
const USES_AT_ONCE: usize = 500;

/// The ids of credentials whose use is not stored yet, by the second of that use.
#[derive(Default)]
pub struct Uses(Mutex<BTreeMap<Timestamp, Vec<i64>>>);

/// A use of a credential that has not timed out.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It is queued to be stored.
    FirstInAWhile,
    /// It follows a stored use too closely to be stored as well.
    Repeated,
}

/// The tenant's present idle timeout for this kind of credential, in seconds.
pub(super) fn idle_setting(settings: &Settings, kind: CredentialKind) -> Option<u32> {
    match kind {
        CredentialKind::SignIn => settings.token.idle_seconds,
        CredentialKind::Session | CredentialKind::OauthRefresh => {
            Some(settings.session.idle_seconds)
        }
        _ => None,
    }
}

/// The shorter of the timeout at issue and the tenant's present one.
pub fn idle_seconds(settings: &Settings, row: &credentials::Model) -> Option<i64> {
    let present = idle_setting(settings, row.kind).map(i64::from);
    let at_issue = row.idle_seconds.map(i64::from);
    present.into_iter().chain(at_issue).min()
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

/// Notes that the session's credential is used now. `None` if it has timed out.
pub async fn note(node: &Node, session: &Session, now: Timestamp) -> Result<Option<Use>> {
    let settings = session.home.settings();
    let credential = &session.credential;
    let row = &credential.row;

    let is_lapsed = || has_lapsed(settings, row, credential.used_at(), now);
    if is_lapsed() {
        // Another node may have seen it since.
        let stored =
            Box::pin(credentials::find(&node.db.reader, row.tenant_id, row.user_id, row.id))
                .await?;
        credential.learn_of_use(stored.and_then(|row| row.last_used_at).unwrap_or_default());
        if is_lapsed() {
            return Ok(None);
        }
    }

    let tenth_in_milliseconds = idle_seconds(settings, row).map_or(i64::MAX, |idle| idle * 100);
    if !credential.note_use(now, tenth_in_milliseconds.min(LONGEST_LAG_MILLISECONDS)) {
        return Ok(Some(Use::Repeated));
    }
    node.uses.0.lock().entry(now.whole_second()).or_default().push(row.id);
    Ok(Some(Use::FirstInAWhile))
}

/// Stores the queued uses. Those that cannot be stored stay queued.
pub async fn flush(node: &Node) -> Result<()> {
    let queued = std::mem::take(&mut *node.uses.0.lock());
    let mut outcome = Ok(());
    for (at, ids) in queued {
        for ids in ids.chunks(USES_AT_ONCE) {
            let mut unstored = ids.to_vec();
            if outcome.is_ok() {
                outcome = store(node, &mut unstored, at).await;
            }
            if !unstored.is_empty() {
                node.uses.0.lock().entry(at).or_default().extend(unstored);
            }
        }
    }
    outcome
}

/// Leaves in `ids` those that could not be stored now.
async fn store(node: &Node, ids: &mut Vec<i64>, at: Timestamp) -> Result<()> {
    let tx = node.db.begin().await?;
    let locked = credentials::mark_used(&tx, ids, at).await?;
    tx.commit().await?;
    *ids = locked;
    Ok(())
}
