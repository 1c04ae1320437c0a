//! Opening a review.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{
    Reviewer, begin, snapshot,
    view::{self, Review},
};
use crate::{
    access::{Caller, hierarchy},
    domain::{
        Code, Error, Problems, Result, ReviewId, Timestamp, UserId, settings::TEN_YEARS, text,
    },
    kernel::{Change, Node},
    store::{
        Packed,
        reviews::{self, Model, OnSilence, Stage},
        users,
    },
};

/// Every reviewer's list looks at each of them.
const MOST_OPEN: usize = 100;
pub(super) const BY_MANAGER: &str = "manager";

/// An unknown field is refused, since a misspelt one would widen the review.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "name": "First quarter", "due_at": "2030-04-15T00:00:00Z", "reviewer": "manager",
    "fallback_user_id": "0198c5f2-7c1e-7b52-9d0a-3f6e1c2b4a58", "on_silence": "keep"
}))]
pub struct NewReview {
    #[validate(custom(function = text::name))]
    pub name: String,
    pub due_at: Timestamp,
    /// `manager` for each person's own, or a user's id.
    pub reviewer: String,
    /// Reviews what has no other reviewer.
    pub fallback_user_id: UserId,
    /// Only grants of these roles.
    #[validate(custom(function = text::references), length(min = 1, max = 200))]
    pub roles: Option<Vec<String>>,
    /// Only grants on this unit or below it.
    pub unit: Option<String>,
    pub on_silence: OnSilence,
    /// Opens a review like this one again and again.
    #[validate(range(min = 1, max = 36))]
    pub every_months: Option<u16>,
}

/// Answers once the snapshot is taken.
pub async fn open(node: &Node, admin: &Reviewer, input: NewReview) -> Result<Review> {
    let (change, caller) = begin(node, admin).await?;
    let review = resolve(&change, &caller, input).await?;
    if reviews::open(&change.tx, change.tenant.id, change.now).await?.len() >= MOST_OPEN {
        let refusal = Code::LimitReached.saying("A tenant may have at most 100 open reviews");
        return Err(refusal.with("limit", "open_reviews").with("most", MOST_OPEN));
    }

    let id = review.id;
    let mut job = snapshot::start(&change, review).await?;
    change.commit().await?;
    snapshot::run(node, &mut job).await.map_err(|_| job.interrupted())?;
    view::get(node, admin, id).await
}

/// Looks up the names in the input and returns the row to store, or all its problems together.
async fn resolve(change: &Change<'_>, admin: &Caller, input: NewReview) -> Result<Model> {
    let policy = change.policy().await?;
    let now = change.now;
    let mut problems = Problems::default();
    if input.due_at <= now || input.due_at > now.plus_seconds(TEN_YEARS) {
        problems.add("due_at", "Must be in the future, and within ten years");
    }
    let next_at = input.every_months.map(|months| now.plus_months(months.into()));
    if next_at.is_some_and(|next| next < input.due_at) {
        problems.add("every_months", "The next review would open before this one is due");
    }

    let reviewer_id = problems.absorb(named_reviewer(change, &input.reviewer).await)?.flatten();
    problems.absorb(require_active(change, "fallback_user_id", input.fallback_user_id).await)?;
    let roles = problems.absorb(policy.find_roles("roles", &input.roles.unwrap_or_default()))?;
    let unit =
        problems.absorb(input.unit.map(|unit| policy.find_unit("unit", &unit)).transpose())?;
    problems.finish()?;

    Ok(Model {
        tenant_id: change.tenant.id,
        id: ReviewId::generate(),
        name: input.name.trim().into(),
        reviewer_id,
        fallback_id: input.fallback_user_id,
        role_ids: Packed(roles.into_iter().flatten().map(|role| role.id).collect()),
        unit_id: unit.flatten().map(|unit| unit.id),
        on_silence: input.on_silence,
        reaches_admins: hierarchy::may_act_as_anyone(admin, &change.tenant).is_ok(),
        every_months: input.every_months.map(Into::into),
        stage: Stage::Opening,
        total: 0,
        kept: 0,
        revoked: 0,
        created_by: change.actor_id(),
        created_at: now,
        due_at: input.due_at,
        closed_at: None,
        remind_at: Some(now),
        next_at,
        wake_at: None,
    })
}

async fn named_reviewer(change: &Change<'_>, reviewer: &str) -> Result<Option<UserId>> {
    if reviewer == BY_MANAGER {
        return Ok(None);
    }
    let id = reviewer
        .parse()
        .map_err(|_| Error::invalid("reviewer", "Must be manager, or a user's id"))?;
    require_active(change, "reviewer", id).await?;
    Ok(Some(id))
}

async fn require_active(change: &Change<'_>, field: &str, id: UserId) -> Result<()> {
    match users::by_id(&change.tx, change.tenant.id, id).await? {
        Some(user) if !user.is_service && user.is_active(change.now) => Ok(()),
        _ => Err(Error::invalid(field, "There is no such person who is active")),
    }
}
