//! Ends a user's credentials, and logs why.

use sea_orm::{ColumnTrait, Condition, QueryFilter};

use crate::{
    domain::{Result, event::EventType},
    kernel::{Change, one_time},
    store::{Scoped, credentials, users},
};

/// Ends the user's credentials, but for the one with id `keep`, and voids their links.
pub async fn end_all(
    change: &mut Change<'_>,
    user: &users::Model,
    keep: Option<i64>,
    reason: &str,
) -> Result<()> {
    one_time::void(change, user.id, None).await?;
    let others = Condition::all().add_option(keep.map(|id| credentials::Column::Id.ne(id)));
    end_where(change, user, others, reason).await.map(drop)
}

/// Ends those of the user's credentials that match, and returns how many that were.
pub async fn end_where(
    change: &mut Change<'_>,
    user: &users::Model,
    matching: Condition,
    reason: &str,
) -> Result<u64> {
    let theirs = matching.add(credentials::Column::UserId.eq(user.id));
    let ended = credentials::Entity::delete_in(user.tenant_id).filter(theirs);
    let count = ended.exec(&change.tx).await?.rows_affected;
    if count > 0 {
        change.record(
            EventType::TokenRevoked.about(user).with("count", count).with("reason", reason),
        );
    }
    Ok(count)
}
