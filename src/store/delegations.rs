//! Who covers for whom. The access itself is the deputy's grants.

use sea_orm::{
    ColumnTrait, Condition, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, ExprTrait,
    PaginatorTrait, PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    sea_query::Expr,
};

use super::{
    Connection, Packed, grants,
    rows::{Scoped, table},
};
use crate::domain::{DelegationId, Limit, Result, Span, TenantId, Timestamp, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "delegations")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: DelegationId,
    pub owner_id: UserId,
    pub deputy_id: UserId,
    pub starts_at: Option<Timestamp>,
    pub expires_at: Timestamp,
    pub amount_limit: Option<Packed<Limit>>,
    pub reason: Option<String>,
    pub created_by: String,
    pub created_at: Timestamp,
    pub ended_at: Option<Timestamp>,
}

table!();

/// A field that is `None` selects everything.
#[derive(Default)]
pub struct Filter {
    /// As owner or as deputy.
    pub concerning: Option<UserId>,
    /// Whether one of its grants is live.
    pub is_live: Option<bool>,
    /// Made before this period ended, and not over when it began.
    pub period: Option<Span>,
}

pub async fn find(db: &Connection, tenant: TenantId, id: DelegationId) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, id)).one(&db.orm()).await?)
}

/// Newest first.
pub async fn search(
    db: &Connection,
    tenant: TenantId,
    filter: &Filter,
    after: Option<DelegationId>,
    limit: u64,
    now: Timestamp,
) -> Result<Vec<Model>> {
    let concerns = |user: UserId| Column::OwnerId.eq(user).or(Column::DeputyId.eq(user));
    let is_live = |wanted: bool| {
        let has_live_grant = has_live_grant(tenant, now);
        if wanted { has_live_grant } else { has_live_grant.not() }
    };
    let is_in = |period: Span| {
        let was_not_ended = Column::EndedAt.is_null().or(Column::EndedAt.gte(period.from));
        Column::CreatedAt.lt(period.to).and(Column::ExpiresAt.gt(period.from)).and(was_not_ended)
    };

    let wanted = Condition::all()
        .add_option(filter.concerning.map(concerns))
        .add_option(filter.is_live.map(is_live))
        .add_option(filter.period.map(is_in))
        .add_option(after.map(|id| Column::Id.lt(id)));
    let query = Entity::of(tenant).filter(wanted).order_by_desc(Column::Id);
    Ok(query.limit(limit).all(&db.orm()).await?)
}

pub async fn count_made_since(
    db: &Connection,
    tenant: TenantId,
    owner: UserId,
    since: Timestamp,
) -> Result<u64> {
    let theirs = Entity::of(tenant).filter(Column::OwnerId.eq(owner));
    Ok(theirs.filter(Column::CreatedAt.gt(since)).count(&db.orm()).await?)
}

fn has_live_grant(tenant: TenantId, now: Timestamp) -> Expr {
    let made_by_it = grants::live(tenant, now)
        .filter(grants::Column::OnBehalfOf.into_expr().eq(Column::OwnerId.into_expr()))
        .filter(grants::Column::DelegationId.into_expr().eq(Column::Id.into_expr()));
    Expr::exists(made_by_it.select_only().column(grants::Column::Id).into_query())
}
