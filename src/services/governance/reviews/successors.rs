//! Changing a grant does not take it out of a review: its item then stands for its successors too.

use std::collections::HashSet;

use crate::{
    access::Account,
    domain::{GrantId, Result, ReviewId, Timestamp},
    kernel::{Change, writer},
    store::{grants, review_items, reviews},
};

/// How many changes of one grant are followed.
const MOST_CHANGES: usize = 1000;

/// Those of `held` that these items of the review stand for.
pub async fn covered_by(
    change: &Change<'_>,
    review: &reviews::Model,
    reviewed: &[GrantId],
    held: &[grants::Model],
) -> Result<HashSet<GrantId>> {
    let mut covered = HashSet::new();
    for grant in held {
        if ancestry(change, grant, review.created_at).await?.iter().any(|id| reviewed.contains(id))
        {
            covered.insert(grant.id);
        }
    }
    Ok(covered)
}

/// After an item was kept: leaves on each grant only the deadlines of items that still wait.
pub async fn lift_deadlines(change: &mut Change<'_>, account: Account) -> Result<()> {
    let with_deadline = account
        .grants
        .iter()
        .filter(|grant| grant.review_due_at.is_some() && grant.is_live(change.now));
    let items =
        review_items::with_deadline(&change.tx, account.user.tenant_id, account.user.id).await?;

    let mut deadlines = Vec::new();
    for grant in with_deadline {
        // In each review, the item of the nearest ancestor counts.
        let mut seen: HashSet<ReviewId> = HashSet::new();
        let mut next = None;
        for id in ancestry(change, grant, Timestamp(0)).await? {
            for item in
                items.iter().filter(|item| item.grant_id == id && seen.insert(item.review_id))
            {
                next = Timestamp::earliest([
                    next,
                    item.revokes_at.filter(|_| item.decision.is_none()),
                ]);
            }
        }
        if next != grant.review_due_at {
            deadlines.push((grant.id, next));
        }
    }
    writer::move_review_deadlines(change, account, &deadlines).await
}

/// The grant and those that it took over from, back to the first that was made before `since`.
async fn ancestry(
    change: &Change<'_>,
    grant: &grants::Model,
    since: Timestamp,
) -> Result<Vec<GrantId>> {
    let predecessor = |grant: &grants::Model| grant.replaces.filter(|_| grant.created_at >= since);
    let mut ids = vec![grant.id];
    let mut next = predecessor(grant);
    while let Some(id) = next.filter(|_| ids.len() < MOST_CHANGES) {
        ids.push(id);
        next = grants::find(&change.tx, grant.tenant_id, id).await?.as_ref().and_then(predecessor);
    }
    Ok(ids)
}
