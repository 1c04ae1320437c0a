//! What each definition, and each user's standing, was before it changed. With today's rows that
//! gives the state at any earlier time. Rows are never deleted, whatever the log's retention.

use sea_orm::{
    ColumnTrait, Condition, DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait,
    EnumIter, PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect,
};
use uuid::Uuid;

use super::{
    Connection,
    rows::{Scoped, all_among, table},
};
use crate::domain::{Result, TenantId, Timestamp, UserId};

/// The vendor's shared definitions have theirs under `TenantId::SHARED`.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "revisions")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub number: i64,
    pub kind: Kind,
    pub subject_id: Uuid,
    /// As JSON. `None` if the change created it.
    pub previous: Option<String>,
    pub changed_at: Timestamp,
    pub changed_by: String,
}

table!(access);

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum Kind {
    Permission = 1,
    Role = 2,
    Unit = 3,
    DutyRule = 4,
    Standing = 5,
}

/// The number of the newest, or 0.
pub async fn last_number(db: &Connection, owner: TenantId) -> Result<i64> {
    let newest =
        Entity::of(owner).order_by_desc(Column::Number).select_only().column(Column::Number);
    Ok(newest.into_tuple().one(&db.orm()).await?.unwrap_or(0))
}

/// All of one kind, oldest first.
pub async fn of_kind(db: &Connection, owner: TenantId, kind: Kind) -> Result<Vec<Model>> {
    let query = Entity::of(owner).filter(Column::Kind.eq(kind));
    let mut found = query.all(&db.orm_for_long()).await?;
    found.sort_by_key(|row| row.number);
    Ok(found)
}

/// Those of these users' standings, oldest first.
pub async fn of_users(db: &Connection, tenant: TenantId, users: &[UserId]) -> Result<Vec<Model>> {
    let query = Entity::of(tenant).filter(Column::Kind.eq(Kind::Standing));
    let mut found = all_among(db, query, Column::SubjectId, users).await?;
    found.sort_by_key(|row| row.number);
    Ok(found)
}

/// The users whose standing ever changed, in the order of ids.
pub async fn users_changed(
    db: &Connection,
    tenant: TenantId,
    after: Option<UserId>,
    limit: u64,
) -> Result<Vec<UserId>> {
    let wanted = Condition::all()
        .add(Column::Kind.eq(Kind::Standing))
        .add_option(after.map(|id| Column::SubjectId.gt(id)));
    let query =
        Entity::of(tenant).filter(wanted).select_only().column(Column::SubjectId).distinct();
    Ok(query.order_by_asc(Column::SubjectId).limit(limit).into_tuple().all(&db.orm()).await?)
}
