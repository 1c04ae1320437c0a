//! Ends a user's credentials, and logs why.

use crate::{
    domain::{Result, event::EventType},
    kernel::{Change, one_time},
    store::{
        credentials::{self, Selection},
        users,
    },
};

/// Ends the user's credentials, but for the one with id `keep`, and voids their links.
pub async fn end_all(
    change: &mut Change<'_>,
    user: &users::Model,
    keep: Option<i64>,
    reason: &str,
) -> Result<()> {
    one_time::void(change, user.id, None).await?;
    end(change, user, keep.map_or(Selection::All, Selection::AllBut), reason).await
}

/// Ends those of the user's credentials that are selected.
pub async fn end(
    change: &mut Change<'_>,
    user: &users::Model,
    selection: Selection,
    reason: &str,
) -> Result<()> {
    let count = credentials::delete_of_user(&change.tx, user.tenant_id, user.id, selection).await?;
    if count > 0 {
        change.record(
            EventType::TokenRevoked.about(user).with("count", count).with("reason", reason),
        );
    }
    Ok(())
}
