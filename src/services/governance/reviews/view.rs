//! A review as the API shows it.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::{Reviewer, find, open::BY_MANAGER};
use crate::{
    domain::{Page, Paging, Result, ReviewId, RoleId, Timestamp, UserId},
    kernel::{Node, Reader},
    services::users::people::People,
    store::{
        reviews::{self, Model, OnSilence, Stage},
        users::Person,
    },
};

#[derive(Serialize, ToSchema)]
pub struct Review {
    pub id: ReviewId,
    #[schema(example = "First quarter")]
    pub name: String,
    pub status: ReviewStatus,
    pub due_at: Timestamp,
    /// `manager`, or a user's id.
    #[schema(example = "manager")]
    pub reviewer: String,
    #[schema(required)]
    pub reviewer_name: Option<String>,
    pub fallback_user_id: UserId,
    #[schema(required)]
    pub fallback: Option<Person>,
    /// Empty for all grants.
    pub roles: Vec<String>,
    #[schema(required)]
    pub unit: Option<String>,
    #[schema(required)]
    pub unit_name: Option<String>,
    pub on_silence: OnSilence,
    #[schema(required)]
    pub every_months: Option<i32>,
    /// When the next of its series opens.
    #[schema(required)]
    pub next_at: Option<Timestamp>,
    pub created_at: Timestamp,
    #[schema(required)]
    pub created_by_name: Option<String>,
    #[schema(required)]
    pub closed_at: Option<Timestamp>,
    pub progress: ReviewProgress,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ReviewStatus {
    /// It is taking its snapshot.
    Opening,
    Open,
    Closed,
}

/// Counts items. What is `pending` when the review closes becomes `not_reviewed`.
#[derive(Serialize, ToSchema)]
pub struct ReviewProgress {
    pub total: i64,
    pub kept: i64,
    pub revoked: i64,
    pub pending: i64,
    pub not_reviewed: i64,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ReviewFilter {
    /// `open` and `opening` both find all that are not closed.
    #[param(inline)]
    pub status: Option<ReviewStatus>,
}

/// Newest first.
pub async fn list(
    node: &Node,
    admin: &Reviewer,
    filter: &ReviewFilter,
    paging: &Paging,
) -> Result<Page<Review>> {
    let reader = Reader::of(node, admin).await?;
    let is_open = filter.status.map(|status| status != ReviewStatus::Closed);
    let rows = reviews::page(reader.db, reader.tenant, is_open, paging, reader.now).await?;
    let people = People::load(&reader, rows.iter().flat_map(Review::people_in).collect()).await?;
    Ok(paging.page(rows, |row| row.id).map(|row| Review::new(&reader, row, &people)))
}

pub async fn get(node: &Node, admin: &Reviewer, id: ReviewId) -> Result<Review> {
    let reader = Reader::of(node, admin).await?;
    let row = find(reader.db, reader.tenant, id).await?;
    let people = People::load(&reader, Review::people_in(&row)).await?;
    Ok(Review::new(&reader, row, &people))
}

impl Review {
    /// Whom `new` looks up.
    pub fn people_in(row: &Model) -> Vec<UserId> {
        [Some(row.fallback_id), row.reviewer_id, row.created_by.parse().ok()]
            .into_iter()
            .flatten()
            .collect()
    }

    pub fn new(reader: &Reader<'_>, row: Model, people: &People) -> Self {
        let policy = &reader.policy;
        let is_closed = !row.takes_decisions(reader.now);
        let status = match row.stage {
            _ if is_closed => ReviewStatus::Closed,
            Stage::Opening => ReviewStatus::Opening,
            _ => ReviewStatus::Open,
        };
        let role_name =
            |&id: &RoleId| policy.book.role(id).map_or(id.to_string(), |role| role.name.clone());
        let unit_code = |id| policy.units.get(id).map_or(format!("{id}"), |unit| unit.code.clone());

        Self {
            id: row.id,
            status,
            due_at: row.due_at,
            reviewer: row.reviewer_id.map_or(BY_MANAGER.into(), |user| user.to_string()),
            reviewer_name: row.reviewer_id.and_then(|user| people.name(user)),
            fallback_user_id: row.fallback_id,
            fallback: people.person(row.fallback_id),
            roles: row.role_ids.iter().map(role_name).collect(),
            unit: row.unit_id.map(unit_code),
            unit_name: policy.unit_name(row.unit_id),
            on_silence: row.on_silence,
            every_months: row.every_months,
            next_at: row.next_at,
            created_at: row.created_at,
            created_by_name: people.actor_name(&row.created_by),
            closed_at: row.closed_at.or(is_closed.then_some(row.due_at)),
            progress: ReviewProgress {
                total: row.total,
                kept: row.kept,
                revoked: row.revoked,
                pending: if is_closed { 0 } else { row.undecided() },
                not_reviewed: if is_closed { row.undecided() } else { 0 },
            },
            name: row.name,
        }
    }
}
