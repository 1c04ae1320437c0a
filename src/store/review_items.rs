//! The grants in a review, each with its reviewer and what they decided.

use sea_orm::{
    ColumnTrait, Condition, DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait,
    EnumIter, ExprTrait, PaginatorTrait, PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect,
    Select, sea_query::Expr,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Connection,
    rows::{Scoped, VALUES_PER_QUERY, table},
    users,
};
use crate::domain::{GrantId, Result, ReviewId, ReviewItemId, TenantId, Timestamp, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "review_items")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: ReviewItemId,
    pub review_id: ReviewId,
    pub grant_id: GrantId,
    pub user_id: UserId,
    /// Who is to decide, or who did. While this is nobody who is active, the fallback is to.
    pub reviewer_id: Option<UserId>,
    /// When silence ends the grant.
    pub revokes_at: Option<Timestamp>,
    /// `None` in a closed review is `NotReviewed` too.
    pub decision: Option<ItemDecision>,
    pub decided_at: Option<Timestamp>,
    pub comment: Option<String>,
}

table!();

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum, Serialize, Deserialize, ToSchema,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "snake_case")]
pub enum ItemDecision {
    Keep = 1,
    Revoke = 2,
    /// Nobody decided before the review closed.
    NotReviewed = 3,
}

/// Some of one tenant's items.
#[derive(Clone)]
pub struct Selection {
    tenant: TenantId,
    condition: Condition,
}

/// One reviewer's share of the open reviews.
pub struct Share {
    pub reviewer: UserId,
    pub open: Vec<ReviewId>,
    /// In these they also get the items that have no active reviewer.
    pub unassigned_in: Vec<ReviewId>,
    /// In these they get the unassigned items of that one user: the fallback's own.
    pub unassigned_of: Vec<(ReviewId, UserId)>,
}

impl Selection {
    pub fn of_review(tenant: TenantId, review: ReviewId) -> Self {
        Self { tenant, condition: Condition::all().add(Column::ReviewId.eq(review)) }
    }

    /// Never their own access.
    pub fn of_share(tenant: TenantId, share: &Share, now: Timestamp) -> Self {
        let is_assigned =
            Column::ReviewerId.eq(share.reviewer).and(Column::ReviewId.is_in(share.open.clone()));
        let mut is_theirs = Condition::any().add(is_assigned);

        let whole = share.unassigned_in.iter().map(|&review| Column::ReviewId.eq(review));
        let partial = share.unassigned_of.iter();
        let partial =
            partial.map(|&(review, user)| Column::ReviewId.eq(review).and(Column::UserId.eq(user)));
        for is_in_scope in whole.chain(partial) {
            let is_unassigned =
                Column::Decision.is_null().and(has_active_reviewer(tenant, now).not());
            is_theirs = is_theirs.add(is_in_scope.and(is_unassigned));
        }

        let condition = Condition::all().add(is_theirs).add(Column::UserId.ne(share.reviewer));
        Self { tenant, condition }
    }

    pub fn undecided(self) -> Self {
        self.and(Column::Decision.is_null())
    }

    pub fn decided(self) -> Self {
        self.and(Column::Decision.is_not_null())
    }

    pub fn with_decision(self, decision: ItemDecision) -> Self {
        if decision == ItemDecision::NotReviewed {
            return self.and(Column::Decision.is_null().or(Column::Decision.eq(decision)));
        }
        self.and(Column::Decision.eq(decision))
    }

    pub fn with_id(self, id: ReviewItemId) -> Self {
        self.and(Column::Id.eq(id))
    }

    pub fn in_review(self, review: ReviewId) -> Self {
        self.and(Column::ReviewId.eq(review))
    }

    pub fn not_of_user(self, user: UserId) -> Self {
        self.and(Column::UserId.ne(user))
    }

    pub fn of_user(self, user: UserId) -> Self {
        self.and(Column::UserId.eq(user))
    }

    pub fn unassigned(self, now: Timestamp) -> Self {
        let tenant = self.tenant;
        self.and(has_active_reviewer(tenant, now).not())
    }

    /// In the order of ids, which keeps each person's together.
    pub async fn page(
        &self,
        db: &Connection,
        after: Option<ReviewItemId>,
        limit: u64,
    ) -> Result<Vec<Model>> {
        let past_cursor = Condition::all().add_option(after.map(|id| Column::Id.gt(id)));
        let query = self.select().filter(past_cursor).order_by_asc(Column::Id);
        Ok(query.limit(limit).all(&db.orm()).await?)
    }

    pub async fn count(&self, db: &Connection) -> Result<u64> {
        Ok(self.select().select_only().column(Column::Id).count(&db.orm()).await?)
    }

    /// How many each reviewer has.
    pub async fn count_by_reviewer(&self, db: &Connection) -> Result<Vec<(UserId, i64)>> {
        let query = self.select().filter(Column::ReviewerId.is_not_null()).select_only();
        let query = query.column(Column::ReviewerId).expr(Expr::cust("COUNT(*)"));
        Ok(query.group_by(Column::ReviewerId).into_tuple().all(&db.orm_for_long()).await?)
    }

    fn and(self, condition: Expr) -> Self {
        Self { condition: self.condition.add(condition), ..self }
    }

    fn select(&self) -> Select<Entity> {
        Entity::of(self.tenant).filter(self.condition.clone())
    }
}

pub async fn find(db: &Connection, tenant: TenantId, id: ReviewItemId) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, id)).one(&db.orm()).await?)
}

/// The user's items, in any review, in which silence revokes.
pub async fn with_deadline(db: &Connection, tenant: TenantId, user: UserId) -> Result<Vec<Model>> {
    let theirs = Entity::of(tenant).filter(Column::UserId.eq(user));
    Ok(theirs.filter(Column::RevokesAt.is_not_null()).all(&db.orm()).await?)
}

pub async fn mark_not_reviewed(db: &Connection, tenant: TenantId, items: &[Model]) -> Result<()> {
    for some in items.chunks(VALUES_PER_QUERY) {
        Entity::update_in(tenant)
            .filter(Column::Id.is_in(some.iter().map(|item| item.id)))
            .col_expr(Column::Decision, Expr::value(ItemDecision::NotReviewed))
            .exec(&db.orm())
            .await?;
    }
    Ok(())
}

fn has_active_reviewer(tenant: TenantId, now: Timestamp) -> Expr {
    users::is_active(tenant, Column::ReviewerId, now)
}
