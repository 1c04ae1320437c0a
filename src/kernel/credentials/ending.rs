//! Ends a user's credentials, and logs why.

use crate::{
    domain::Result,
    kernel::{
        Change,
        events::{EndReason, Payload, TokenRevoked},
        one_time,
    },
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
    reason: EndReason,
) -> Result<()> {
    one_time::void(change, user.id, None).await?;
    end(change, user, keep.map_or(Selection::All, Selection::AllBut), reason).await
}

/// Ends those of the user's credentials that are selected.
pub async fn end(
    change: &mut Change<'_>,
    user: &users::Model,
    selection: Selection,
    reason: EndReason,
) -> Result<()> {
    let count = credentials::delete_of_user(&change.tx, user.tenant_id, user.id, selection).await?;
    if count > 0 {
        change.record(TokenRevoked { count, reason }.about(user));
    }
    Ok(())
}
