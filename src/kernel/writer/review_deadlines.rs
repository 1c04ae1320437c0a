//! A review in which silence revokes writes its deadline on the grants, so that they stop at that
//! instant with no job running.

use super::{PERMIT, deputies};
use crate::{
    access::Account,
    domain::{GrantId, Result, Timestamp},
    kernel::Change,
    store::{access_rows, grants},
};

/// The use case must record an event that makes these accounts stale. An admin role that is held
/// without conditions must not be among the grants, since it may turn out to be the last.
pub async fn set_review_deadline(
    change: &Change<'_>,
    reviewed: &[&grants::Model],
    due_at: Timestamp,
) -> Result<()> {
    // A time in the past would rewrite history.
    let due_at = due_at.max(change.now);
    access_rows::set_review_due(&change.tx, PERMIT, change.tenant.id, reviewed, due_at).await
}

/// Lifts the deadlines of some of the account's live grants, or puts them off. The use case must
/// record an event about the user.
pub async fn move_review_deadlines(
    change: &mut Change<'_>,
    mut account: Account,
    deadlines: &[(GrantId, Option<Timestamp>)],
) -> Result<()> {
    if deadlines.is_empty() {
        return Ok(());
    }
    let now = change.now;
    for grant in account.grants.iter_mut().filter(|grant| grant.is_live(now)) {
        if let Some((_, next)) = deadlines.iter().find(|(id, _)| *id == grant.id) {
            grant.review_due_at = next.map(|next| next.max(now));
            access_rows::update(&change.tx, PERMIT, &*grant).await?;
        }
    }

    let sources = Vec::from_iter(&account.grants);
    let consequences = deputies::consequences(change, &account.user, &sources).await?;
    deputies::write(change, consequences).await
}
