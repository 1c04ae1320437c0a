//! Requests for access, and emergencies.

use std::collections::BTreeSet;

use sea_orm::{
    ColumnTrait, Condition, DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait,
    EnumIter, ExprTrait, PaginatorTrait, PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::Expr,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Connection, Packed,
    request_policies::Step,
    rows::{Scoped, all_among, table},
};
use crate::domain::{
    GrantId, Limit, RequestId, Result, RoleId, Span, TenantId, Timestamp, UnitId, UserId,
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "requests")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: RequestId,
    /// Who would get the access.
    pub user_id: UserId,
    pub asked_by: UserId,
    pub role_id: RoleId,
    /// This and the unit's code are for the record, once the role or unit is gone.
    pub role_name: String,
    pub unit_id: Option<UnitId>,
    pub unit_code: Option<String>,
    pub amount_limit: Option<Packed<Limit>>,
    pub starts_at: Option<Timestamp>,
    pub expires_at: Option<Timestamp>,
    pub reason: Option<String>,
    pub is_emergency: bool,
    /// The policy's steps when it was made.
    pub steps: Packed<Vec<Step>>,
    /// All that the role gave when the first of several steps was approved.
    pub approved_permissions: Option<Packed<BTreeSet<String>>>,
    /// Never `Lapsed`: see `status_at`.
    pub status: RequestStatus,
    pub grant_id: Option<GrantId>,
    pub created_at: Timestamp,
    pub lapses_at: Option<Timestamp>,
    pub closed_at: Option<Timestamp>,
}

table!();

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum, Serialize, Deserialize, ToSchema,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "snake_case")]
pub enum RequestStatus {
    Pending = 1,
    Approved = 2,
    Rejected = 3,
    Cancelled = 4,
    /// Nobody decided in time.
    Lapsed = 5,
    /// Emergency access that no approver has signed off.
    AwaitingReview = 6,
}

impl Model {
    pub fn status_at(&self, now: Timestamp) -> RequestStatus {
        let is_late = self.lapses_at.is_some_and(|end| end <= now);
        if self.status == RequestStatus::Pending && is_late {
            RequestStatus::Lapsed
        } else {
            self.status
        }
    }

    pub fn is_open(&self, now: Timestamp) -> bool {
        matches!(self.status_at(now), RequestStatus::Pending | RequestStatus::AwaitingReview)
    }

    /// Whether the user asked for it or would get it.
    pub fn concerns(&self, user: UserId) -> bool {
        self.user_id == user || self.asked_by == user
    }
}

/// A field that is left at its default selects everything.
#[derive(Default)]
pub struct Filter {
    pub concerning: Option<UserId>,
    pub status: Option<RequestStatus>,
    pub only_open: bool,
    /// Emergencies that lasted into this period.
    pub emergencies_in: Option<Span>,
}

pub async fn find(db: &Connection, tenant: TenantId, id: RequestId) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, id)).one(&db.orm()).await?)
}

pub async fn by_ids(db: &Connection, tenant: TenantId, ids: &[RequestId]) -> Result<Vec<Model>> {
    all_among(db, Entity::of(tenant), Column::Id, ids).await
}

/// Newest first.
pub async fn search(
    db: &Connection,
    tenant: TenantId,
    filter: &Filter,
    after: Option<RequestId>,
    limit: u64,
    now: Timestamp,
) -> Result<Vec<Model>> {
    let concerns = |user: UserId| Column::UserId.eq(user).or(Column::AskedBy.eq(user));
    let is_open = || {
        has_status(RequestStatus::Pending, now).or(has_status(RequestStatus::AwaitingReview, now))
    };
    let is_emergency_in = |period: Span| {
        let lasted_into = Column::CreatedAt.lt(period.to).and(Column::ExpiresAt.gt(period.from));
        Column::IsEmergency.eq(true).and(lasted_into)
    };

    let wanted = Condition::all()
        .add_option(filter.concerning.map(concerns))
        .add_option(filter.status.map(|status| has_status(status, now)))
        .add_option(filter.only_open.then(is_open))
        .add_option(filter.emergencies_in.map(is_emergency_in))
        .add_option(after.map(|id| Column::Id.lt(id)));
    let query = Entity::of(tenant).filter(wanted).order_by_desc(Column::Id);
    Ok(query.limit(limit).all(&db.orm()).await?)
}

pub async fn count_asked_since(
    db: &Connection,
    tenant: TenantId,
    asker: UserId,
    since: Timestamp,
) -> Result<u64> {
    let theirs = Entity::of(tenant).filter(Column::AskedBy.eq(asker));
    Ok(theirs.filter(Column::CreatedAt.gt(since)).count(&db.orm()).await?)
}

/// Mirrors `Model::status_at`.
fn has_status(status: RequestStatus, now: Timestamp) -> Expr {
    let is_undecided = Column::Status.eq(RequestStatus::Pending);
    match status {
        RequestStatus::Pending => is_undecided.and(Column::LapsesAt.gt(now)),
        RequestStatus::Lapsed => is_undecided.and(Column::LapsesAt.lte(now)),
        _ => Column::Status.eq(status),
    }
}
