//! What reviews do by themselves: remind, close and repeat. No access depends on its being on time.

use super::{
    Reviewer, begin, close, find, reminders, snapshot,
    view::{self, Review},
};
use crate::{
    domain::{Code, Result, ReviewId, Timestamp},
    kernel::{
        Change, Node,
        events::{Payload, ReviewRepeatStopped},
    },
    store::reviews::{self, Model, Stage},
};

const AT_ONCE: u64 = 20;

/// Safe on every node at once.
pub async fn attend_to_due(node: &Node) -> Result<()> {
    let mut outcome = Ok(());
    for review in reviews::awake(&node.db.reader, node.now(), AT_ONCE).await? {
        match attend_to(node, &review).await {
            Ok(()) => {}
            Err(error) if error.code == Code::TenantNotFound => {
                reviews::put_to_sleep(&node.db.writer, &review, None).await?
            }
            Err(error) => {
                // So that it holds up no other.
                let later = node.now().plus_seconds(Timestamp::MINUTE);
                reviews::put_to_sleep(&node.db.writer, &review, Some(later)).await?;
                outcome = Err(error);
            }
        }
    }
    outcome
}

pub async fn stop_repeating(node: &Node, admin: &Reviewer, id: ReviewId) -> Result<Review> {
    let (mut change, _) = begin(node, admin).await?;
    let review = find(&change.tx, change.tenant.id, id).await?;
    if review.next_at.is_none() {
        return Err(
            Code::Conflict.saying("No review follows this one; stop the latest of its series")
        );
    }
    reviews::update(&change.tx, &Model { every_months: None, next_at: None, ..review.clone() })
        .await?;
    change.record(ReviewRepeatStopped {}.about(&review));
    change.commit().await?;
    view::get(node, admin, id).await
}

async fn attend_to(node: &Node, review: &Model) -> Result<()> {
    let is_due = |time: Option<Timestamp>| time.is_some_and(|time| time <= node.now());
    if review.stage == Stage::Open && is_due(Some(review.due_at)) {
        close_at_due_date(node, review).await?;
    } else if review.stage == Stage::Open && is_due(review.remind_at) {
        reminders::send_if_due(node, review).await?;
    }
    if is_due(review.next_at) {
        repeat(node, review).await?;
    }
    Ok(())
}

async fn close_at_due_date(node: &Node, review: &Model) -> Result<()> {
    let change = Change::by_system(node, review.tenant_id).await?;
    let review = find(&change.tx, review.tenant_id, review.id).await?;
    // Another node may have come first.
    if review.stage != Stage::Open {
        return Ok(());
    }
    close::commit_closing(change, review).await
}

/// Opens the next of a series, which gives its reviewers as much time as the last did.
async fn repeat(node: &Node, last: &Model) -> Result<()> {
    let change = Change::by_system(node, last.tenant_id).await?;
    let last = find(&change.tx, last.tenant_id, last.id).await?;
    let (Some(_), Some(months)) = (last.next_at, last.every_months) else { return Ok(()) };
    reviews::update(&change.tx, &Model { next_at: None, ..last.clone() }).await?;

    let now = change.now;
    let next = Model {
        id: ReviewId::generate(),
        stage: Stage::Opening,
        total: 0,
        kept: 0,
        revoked: 0,
        created_at: now,
        due_at: Timestamp(now.0 + (last.due_at.0 - last.created_at.0)),
        closed_at: None,
        remind_at: Some(now),
        next_at: Some(now.plus_months(months.unsigned_abs())),
        wake_at: None,
        ..last
    };
    let mut job = snapshot::start(&change, next).await?;
    change.commit().await?;
    snapshot::run(node, &mut job).await
}
