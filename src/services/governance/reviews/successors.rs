//! Changing a grant does not take it out of a review: its item then stands for its successors too.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::{
    access::Account,
    domain::{GrantId, Result, ReviewId, Timestamp},
    kernel::{Change, Reader, writer},
    store::{grants, review_items, reviews},
};

/// How many changes of one grant are followed.
const MOST_CHANGES: usize = 1000;

/// The grants that took over from those of some items.
pub struct Successors(HashMap<GrantId, Vec<grants::Model>>);

impl Successors {
    pub async fn of_items(reader: &Reader<'_>, items: &[review_items::Model]) -> Result<Self> {
        let holders = Vec::from_iter(BTreeSet::from_iter(items.iter().map(|item| item.user_id)));
        let mut by_predecessor: HashMap<GrantId, Vec<grants::Model>> = HashMap::new();
        for grant in grants::successors_of(reader.db, reader.tenant, &holders).await? {
            if let Some(predecessor) = grant.replaces {
                by_predecessor.entry(predecessor).or_default().push(grant);
            }
        }
        Ok(Self(by_predecessor))
    }

    pub fn all(&self) -> impl Iterator<Item = &grants::Model> {
        self.0.values().flatten()
    }

    /// Those that the item stands for too: as of its decision, or of the review's close, or now.
    pub fn standing_for(
        &self,
        review: &reviews::Model,
        item: &review_items::Model,
        now: Timestamp,
    ) -> Vec<&grants::Model> {
        let time = item.decided_at.or(review.closed_at).unwrap_or(now.min(review.due_at));
        let mut found: Vec<&grants::Model> = Vec::new();
        let mut unvisited = vec![item.grant_id];
        while let Some(id) = unvisited.pop() {
            let during_review =
                |grant: &&grants::Model| (review.created_at..=time).contains(&grant.created_at);
            for grant in self.0.get(&id).into_iter().flatten().filter(during_review) {
                unvisited.push(grant.id);
                found.push(grant);
            }
        }
        found.retain(|grant| {
            Timestamp::earliest([grant.ended_at, grant.expires_at]).is_none_or(|end| time <= end)
        });
        found
    }
}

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
