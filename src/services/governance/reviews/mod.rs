//! Access reviews: each grant in scope is kept or revoked by somebody other than its holder.

pub mod close;
pub mod decide;
pub mod items;
pub mod open;
mod reminders;
pub mod schedule;
pub mod snapshot;
pub mod successors;
pub mod view;

use crate::{
    access::{Account, Allowed, Caller, Policy},
    domain::{Code, Error, Result, ReviewId, Right, TenantId, Timestamp, needs},
    kernel::{Change, Node, Reader},
    services::users::people::{self, People},
    store::{
        Connection, grants,
        review_items::Share,
        reviews::{self, Model},
    },
};

pub type Reviewer = Allowed<needs::ReviewAccess>;

/// A review hands its reviewers the power to end grants, so running one needs that power.
async fn begin<'n>(node: &'n Node, admin: &Reviewer) -> Result<(Change<'n>, Caller)> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    admin.require(Right::ManageGrants)?;
    if !admin.holds(Right::DelegateAccess) {
        return Err(Code::Forbidden
            .saying("This needs the permission iam.grants.delegate for the whole tenant"));
    }
    Ok((change, admin))
}

async fn find(db: &Connection, tenant: TenantId, id: ReviewId) -> Result<Model> {
    reviews::find(db, tenant, id).await?.ok_or_else(|| Error::not_found("Review"))
}

/// Whether the review may end grants of the user who has these. Like its author, it cannot touch
/// somebody who may outrank them.
fn reaches(review: &Model, policy: &Policy, held: &[grants::Model], now: Timestamp) -> bool {
    let gives_rights = |grant: &grants::Model| {
        grant.is_live(now) && policy.conferred(grant).any(|slot| slot.right().is_some())
    };
    review.reaches_admins || !held.iter().any(gives_rights)
}

/// Items without an active reviewer go to the review's fallback. The fallback's own go to the
/// admins, and so do all where the fallback is not active.
pub async fn share_of(reader: &Reader<'_>, account: &Account) -> Result<Share> {
    let open = reviews::open(reader.db, reader.tenant, reader.now).await?;
    let fallbacks =
        People::load(reader, open.iter().map(|review| review.fallback_id).collect()).await?;
    let is_admin = people::is_admin(reader, account);

    let mut share = Share {
        reviewer: account.user.id,
        open: Vec::new(),
        unassigned_in: Vec::new(),
        unassigned_of: Vec::new(),
    };
    for review in open {
        share.open.push(review.id);
        let stands_in = is_admin && !fallbacks.is_active_person(review.fallback_id, reader.now);
        if review.fallback_id == account.user.id || stands_in {
            share.unassigned_in.push(review.id);
        } else if is_admin {
            share.unassigned_of.push((review.id, review.fallback_id));
        }
    }
    Ok(share)
}
