//! Access reviews: their scope, their deadline and how far they have got.

use sea_orm::{
    ColumnTrait, Condition, DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait,
    EnumIter, ExprTrait, PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Connection, Packed,
    rows::{self, Scoped, table},
};
use crate::domain::{
    Paging, Result, ReviewId, RoleId, Span, TenantId, Timestamp, UnitId, UserId, event::Party,
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "reviews")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: ReviewId,
    pub name: String,
    /// `None` for each person's manager.
    pub reviewer_id: Option<UserId>,
    pub fallback_id: UserId,
    /// Empty for all grants.
    pub role_ids: Packed<Vec<RoleId>>,
    pub unit_id: Option<UnitId>,
    pub on_silence: OnSilence,
    /// Whoever opened it could change any account, so it may end the grants of admins too.
    pub reaches_admins: bool,
    pub every_months: Option<i32>,
    pub stage: Stage,
    /// This and the next two count items.
    pub total: i64,
    pub kept: i64,
    pub revoked: i64,
    pub created_by: String,
    pub created_at: Timestamp,
    pub due_at: Timestamp,
    pub closed_at: Option<Timestamp>,
    pub remind_at: Option<Timestamp>,
    /// When the next of a series opens. `None` once it has.
    pub next_at: Option<Timestamp>,
    /// When the worker has something to do. `update` keeps it.
    pub wake_at: Option<Timestamp>,
}

table!(scoped);

/// What becomes of a grant that nobody has reviewed when the review closes.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum, Serialize, Deserialize, ToSchema,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "snake_case")]
pub enum OnSilence {
    Keep = 1,
    Revoke = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum Stage {
    /// A job is taking the snapshot.
    Opening = 1,
    Open = 2,
    Closed = 3,
}

impl Model {
    /// It is closed at `due_at`, whether or not the worker has seen to it.
    pub fn takes_decisions(&self, now: Timestamp) -> bool {
        self.stage != Stage::Closed && now < self.due_at
    }

    pub fn undecided(&self) -> i64 {
        self.total - self.kept - self.revoked
    }
}

impl From<&Model> for Party {
    fn from(review: &Model) -> Self {
        Self::new("review", review.id, &review.name)
    }
}

pub async fn insert(db: &Connection, review: Model) -> Result<()> {
    rows::insert_rows(db, vec![review]).await
}

/// Safe under the tenant's lock, if the row was read under it too.
pub async fn update(db: &Connection, review: &Model) -> Result<()> {
    let wake_at = match review.stage {
        Stage::Opening => None,
        Stage::Open => Timestamp::earliest([Some(review.due_at), review.remind_at, review.next_at]),
        Stage::Closed => review.next_at,
    };
    rows::update_row(db, &Model { wake_at, ..review.clone() }, &[]).await
}

pub async fn find(db: &Connection, tenant: TenantId, id: ReviewId) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, id)).one(&db.orm()).await?)
}

/// Newest first.
pub async fn page(
    db: &Connection,
    tenant: TenantId,
    is_open: Option<bool>,
    paging: &Paging,
    now: Timestamp,
) -> Result<Vec<Model>> {
    let whether =
        |wanted: bool| if wanted { takes_decisions(now) } else { takes_decisions(now).not() };
    let wanted = Condition::all()
        .add_option(is_open.map(whether))
        .add_option(paging.cursor::<ReviewId>()?.map(|after| Column::Id.lt(after)));
    let query = Entity::of(tenant).filter(wanted).order_by_desc(Column::Id);
    Ok(query.limit(paging.rows_to_fetch()).all(&db.orm()).await?)
}

pub async fn open(db: &Connection, tenant: TenantId, now: Timestamp) -> Result<Vec<Model>> {
    Ok(Entity::of(tenant).filter(takes_decisions(now)).all(&db.orm()).await?)
}

/// Those that were open at some time in the period, oldest first.
pub async fn during(db: &Connection, tenant: TenantId, period: Span) -> Result<Vec<Model>> {
    let query = Entity::of(tenant)
        .filter(Column::CreatedAt.lt(period.to))
        .filter(Column::DueAt.gte(period.from))
        .filter(Column::ClosedAt.is_null().or(Column::ClosedAt.gte(period.from)));
    Ok(query.order_by_asc(Column::Id).all(&db.orm()).await?)
}

/// Those of any tenant that have waited longest for the worker.
pub async fn awake(db: &Connection, now: Timestamp, most: u64) -> Result<Vec<Model>> {
    let due = Entity::find().filter(Column::WakeAt.lte(now)).order_by_asc(Column::WakeAt);
    Ok(due.limit(most).all(&db.orm()).await?)
}

/// Has the worker pass it by until `until`, or for good.
pub async fn put_to_sleep(db: &Connection, review: &Model, until: Option<Timestamp>) -> Result<()> {
    let row = Entity::update_in(review.tenant_id).filter(Column::Id.eq(review.id));
    row.col_expr(Column::WakeAt, Expr::value(until)).exec(&db.orm()).await?;
    Ok(())
}

/// Mirrors `Model::takes_decisions`.
fn takes_decisions(now: Timestamp) -> Expr {
    Column::Stage.ne(Stage::Closed).and(Column::DueAt.gt(now))
}
