//! The dry run of suspending, deleting or changing a user: what is lost, and what must be handed
//! over.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::{requests, reviews};
use crate::{
    access::{Account, Allowed, Slot},
    domain::{RequestId, Result, ReviewId, Timestamp, UnitId, UserId, needs},
    kernel::{
        Node, Reader,
        writer::{self, AccessShift, AccountEdit, Authority, StatusChange, Violation},
    },
    services::users::{
        UserChange,
        edit::{self, UserPatch},
        people::People,
        view::User,
    },
    store::{
        self, grants,
        review_items::Selection,
        users::{self, Person},
    },
};

const GRANTS_PER_READ: usize = 500;

type Admin = Allowed<needs::ManageUsers>;

/// The user. Only a dry run has the further fields, and it shows the user unchanged.
#[derive(Serialize, ToSchema)]
pub struct ChangedUser {
    #[serde(flatten)]
    pub user: User,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub gains: Option<Vec<AccessShift>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub losses: Option<Vec<AccessShift>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub conflicts: Option<Vec<Violation>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub truncated: Option<bool>,
    /// Where the user would be shut out.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub handover: Option<Handover>,
}

#[derive(Serialize, ToSchema)]
pub struct Handover {
    /// What nobody else would hold.
    pub sole_permissions: Vec<SolePermission>,
    /// What waits for their decision. It moves to the other approvers, or to the fallback.
    pub requests: Vec<WaitingRequest>,
    /// Their undecided items move to each review's fallback.
    pub reviews: Vec<WaitingReview>,
    /// How many active people have them as their manager.
    pub people: u64,
}

#[derive(Serialize, ToSchema)]
pub struct SolePermission {
    pub permission: String,
    /// The unit's code; null for the whole tenant.
    #[schema(required)]
    pub unit: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct WaitingRequest {
    pub id: RequestId,
    pub role: String,
    #[schema(required)]
    pub user: Option<Person>,
}

#[derive(Serialize, ToSchema)]
pub struct WaitingReview {
    pub id: ReviewId,
    pub name: String,
    pub items: u64,
}

impl From<User> for ChangedUser {
    fn from(user: User) -> Self {
        Self { user, gains: None, losses: None, conflicts: None, truncated: None, handover: None }
    }
}

pub async fn preview_suspension(node: &Node, admin: &Admin, id: UserId) -> Result<ChangedUser> {
    let target = UserChange::begin(node, admin, id).await?;
    target.account.require_not_deleted()?;
    preview(admin, target, Some(StatusChange::Suspend { reason: None })).await
}

pub async fn preview_deletion(node: &Node, admin: &Admin, id: UserId) -> Result<ChangedUser> {
    preview(admin, UserChange::begin(node, admin, id).await?, Some(StatusChange::Delete)).await
}

pub async fn preview_update(
    node: &Node,
    admin: &Admin,
    id: UserId,
    patch: UserPatch,
) -> Result<ChangedUser> {
    let mut target = UserChange::begin(node, admin, id).await?;
    let unchanged = target.account.clone();
    // Written to learn whether it would be refused. The change is never committed.
    let leaving = edit::write_details(&mut target, patch).await?;
    preview(admin, UserChange { account: unchanged, ..target }, leaving).await
}

async fn preview(
    admin: &Admin,
    target: UserChange<'_>,
    status: Option<StatusChange>,
) -> Result<ChangedUser> {
    let UserChange { change, account, .. } = target;
    let node = change.node;
    let shut_out_from = match status {
        Some(StatusChange::Leave { at }) => at.map(|at| at.max(change.now)),
        Some(_) => Some(change.now),
        None => None,
    };

    let mut edit = AccountEdit::of(account.clone());
    if let Some(status) = status {
        edit = edit.with_status(status);
    }
    let found = writer::preview_account(&change, Authority::Admin(&target.admin), &edit).await?;
    // The rest may read many grants, so it runs without the lock.
    drop(change);

    let reader = Reader::of(node, admin).await?;
    let handover = match shut_out_from {
        Some(time) => Some(handover(&reader, &account, time).await?),
        None => None,
    };
    Ok(ChangedUser {
        user: User::new(&admin.tenant, &reader.policy, &account, reader.now),
        gains: Some(found.gains),
        losses: Some(found.losses),
        conflicts: Some(found.conflicts),
        truncated: Some(found.truncated),
        handover,
    })
}

async fn handover(reader: &Reader<'_>, account: &Account, time: Timestamp) -> Result<Handover> {
    let Reader { db, tenant, now, .. } = *reader;
    let their_people =
        users::Filter { manager: Some(account.user.id), ..users::Filter::everyone(tenant, now) };
    Ok(Handover {
        sole_permissions: sole_permissions(reader, account, time).await?,
        requests: waiting_requests(reader, account).await?,
        reviews: waiting_reviews(reader, account).await?,
        people: users::count_colleagues(db, &their_people).await?,
    })
}

async fn waiting_requests(reader: &Reader<'_>, account: &Account) -> Result<Vec<WaitingRequest>> {
    let inbox = requests::list::inbox_of(reader, account).await?;
    let people =
        People::load(reader, inbox.iter().map(|request| request.user_id).collect()).await?;
    let waiting = inbox.iter().map(|request| WaitingRequest {
        id: request.id,
        role: requests::role_name(&reader.policy, request),
        user: people.person(request.user_id),
    });
    Ok(waiting.collect())
}

async fn waiting_reviews(reader: &Reader<'_>, account: &Account) -> Result<Vec<WaitingReview>> {
    let share = reviews::share_of(reader, account).await?;
    let theirs = Selection::of_share(reader.tenant, &share, reader.now).undecided();

    let mut waiting = Vec::new();
    for review in store::reviews::open(reader.db, reader.tenant, reader.now).await? {
        let items = theirs.clone().in_review(review.id).count(reader.db).await?;
        if items > 0 {
            waiting.push(WaitingReview { id: review.id, name: review.name, items });
        }
    }
    Ok(waiting)
}

async fn sole_permissions(
    reader: &Reader<'_>,
    account: &Account,
    time: Timestamp,
) -> Result<Vec<SolePermission>> {
    let policy = &reader.policy;
    let mut held: BTreeMap<Option<UnitId>, BTreeSet<Slot>> = BTreeMap::new();
    for grant in account.grants.iter().filter(|grant| grant.is_in_force(time)) {
        held.entry(grant.unit_id).or_default().extend(policy.conferred(grant));
    }

    let mut sole = Vec::new();
    for (unit, slots) in held {
        let code = unit.and_then(|id| policy.units.get(id)).map(|unit| &unit.code);
        for slot in held_by_nobody_else(reader, account.user.id, unit, slots, time).await? {
            sole.push(SolePermission {
                permission: policy.book.name(slot).into(),
                unit: code.cloned(),
            });
        }
    }
    Ok(sole)
}

async fn held_by_nobody_else(
    reader: &Reader<'_>,
    leaver: UserId,
    unit: Option<UnitId>,
    mut slots: BTreeSet<Slot>,
    time: Timestamp,
) -> Result<BTreeSet<Slot>> {
    let Reader { db, tenant, ref policy, now, .. } = *reader;
    let sources = policy.book.sources(&Vec::from_iter(slots.iter().copied()));
    let covering = unit.into_iter().flat_map(|unit| policy.units.lineage(unit)).collect();
    let mut holders = grants::ByUser::giving(tenant, &sources, covering, None, now);

    while !slots.is_empty() {
        let batch = holders.next_batch(db, GRANTS_PER_READ).await?;
        if batch.is_empty() {
            break;
        }
        let people =
            People::load(reader, batch.iter().map(|grant| grant.user_id).collect()).await?;
        for grant in &batch {
            let is_another_persons =
                grant.user_id != leaver && people.is_active_person(grant.user_id, time);
            if is_another_persons && grant.is_in_force(time) && !grant.is_borrowed() {
                slots.retain(|&slot| !policy.confers(grant, slot));
            }
        }
    }
    Ok(slots)
}
