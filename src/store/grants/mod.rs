//! Who was given which role or permission, where, when and up to how much. Rows are never deleted.

mod scan;

pub use scan::{ByUser, Filter, Summary, page, summaries};

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, ExprTrait,
    PrimaryKeyTrait, QueryFilter, QuerySelect, Select, sea_query::Expr,
};
use serde::{Deserialize, Serialize};

use super::{
    Connection, Packed,
    rows::{Scoped, VALUES_PER_QUERY, all_among, table},
};
use crate::domain::{
    GrantId, Limit, PermissionId, Result, RoleId, RuleId, TenantId, Timestamp, UnitId, UserId,
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "grants")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: GrantId,
    pub user_id: UserId,
    /// Exactly one of the role and the permission is set.
    pub role_id: Option<RoleId>,
    pub permission_id: Option<PermissionId>,
    /// The name at the time, for the record once the role or permission is gone.
    pub name: String,
    pub unit_id: Option<UnitId>,
    /// Likewise the unit's code.
    pub unit_code: Option<String>,
    pub starts_at: Option<Timestamp>,
    pub expires_at: Option<Timestamp>,
    pub amount_limit: Option<Packed<Limit>>,
    pub reason: Option<String>,
    pub exception_rule_id: Option<RuleId>,
    pub exception_reason: Option<String>,
    pub granted_by: String,
    pub created_at: Timestamp,
    pub ended_at: Option<Timestamp>,
}

table!(access);

impl Model {
    /// In force now or later.
    pub fn is_live(&self, now: Timestamp) -> bool {
        self.ended_at.is_none() && self.expires_at.is_none_or(|end| now < end)
    }

    pub fn is_in_force(&self, now: Timestamp) -> bool {
        self.is_live(now) && self.starts_at.is_none_or(|start| start <= now)
    }

    pub fn has_conditions(&self) -> bool {
        self.unit_id.is_some()
            || self.starts_at.is_some()
            || self.expires_at.is_some()
            || self.amount_limit.is_some()
    }
}

/// The roles and permissions under which grants give something.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sources {
    pub roles: Vec<RoleId>,
    pub permissions: Vec<PermissionId>,
}

impl Sources {
    pub fn is_empty(&self) -> bool {
        self.roles.is_empty() && self.permissions.is_empty()
    }

    /// One for each query that it takes to find their grants.
    fn conditions(&self) -> Vec<Expr> {
        let mut conditions = Vec::new();
        for ids in self.roles.chunks(VALUES_PER_QUERY) {
            conditions.push(Column::RoleId.is_in(ids.to_vec()));
        }
        for ids in self.permissions.chunks(VALUES_PER_QUERY) {
            conditions.push(Column::PermissionId.is_in(ids.to_vec()));
        }
        conditions
    }
}

pub(super) fn is_live(now: Timestamp) -> Expr {
    Column::EndedAt.is_null().and(Column::ExpiresAt.is_null().or(Column::ExpiresAt.gt(now)))
}

pub(super) fn live(tenant: TenantId, now: Timestamp) -> Select<Entity> {
    Entity::of(tenant).filter(is_live(now))
}

pub async fn find(db: &Connection, tenant: TenantId, id: GrantId) -> Result<Option<Model>> {
    Ok(Entity::of(tenant).filter(Column::Id.eq(id)).one(&db.orm()).await?)
}

/// The grants of these users that nobody has ended, expired ones too, oldest first.
pub async fn not_ended_of(
    db: &Connection,
    tenant: TenantId,
    users: &[UserId],
) -> Result<Vec<Model>> {
    let not_ended = Entity::of(tenant).filter(Column::EndedAt.is_null());
    let mut found = all_among(db, not_ended, Column::UserId, users).await?;
    found.sort_by_key(|grant| grant.id);
    Ok(found)
}

/// The live grants of these users, by user and then oldest first.
pub async fn live_of(
    db: &Connection,
    tenant: TenantId,
    users: &[UserId],
    now: Timestamp,
) -> Result<Vec<Model>> {
    let mut found = all_among(db, live(tenant, now), Column::UserId, users).await?;
    found.sort_by_key(|grant| (grant.user_id, grant.id));
    Ok(found)
}

/// Those of these grants that nobody has ended.
pub async fn not_ended_among(
    db: &Connection,
    tenant: TenantId,
    ids: &[GrantId],
) -> Result<Vec<Model>> {
    all_among(db, Entity::of(tenant).filter(Column::EndedAt.is_null()), Column::Id, ids).await
}

/// Up to `most` live grants of these roles or permissions.
pub async fn first_live_from(
    db: &Connection,
    tenant: TenantId,
    sources: &Sources,
    now: Timestamp,
    most: usize,
) -> Result<Vec<Model>> {
    let mut found = Vec::new();
    for condition in sources.conditions() {
        let query = live(tenant, now).filter(condition).limit((most - found.len()) as u64);
        found.extend(query.all(&db.orm()).await?);
    }
    Ok(found)
}

/// Of all live grants of these roles or permissions, oldest first.
pub async fn ids_live_from(
    db: &Connection,
    tenant: TenantId,
    sources: &Sources,
    now: Timestamp,
) -> Result<Vec<GrantId>> {
    let mut ids = Vec::new();
    for condition in sources.conditions() {
        let query = live(tenant, now).filter(condition).select_only().column(Column::Id);
        ids.extend(query.into_tuple::<GrantId>().all(&db.orm_for_long()).await?);
    }
    ids.sort_unstable();
    Ok(ids)
}

/// The user of each live grant that is of these sources or on exactly these units. With `most`,
/// it stops at that many.
pub async fn holders(
    db: &Connection,
    tenant: TenantId,
    sources: &Sources,
    units: &[UnitId],
    now: Timestamp,
    most: Option<usize>,
) -> Result<Vec<UserId>> {
    let mut users = Vec::new();
    for condition in sources.conditions().into_iter().chain(on_units(units)) {
        let query = live(tenant, now).filter(condition).select_only().column(Column::UserId);
        let query = query.limit(most.map(|most| (most - users.len()) as u64));
        users.extend(query.into_tuple::<UserId>().all(&db.orm_for_long()).await?);
    }
    Ok(users)
}

/// One live grant on exactly one of these units, if there is any.
pub async fn any_live_on(
    db: &Connection,
    tenant: TenantId,
    units: &[UnitId],
    now: Timestamp,
) -> Result<Option<Model>> {
    for condition in on_units(units) {
        if let Some(grant) = live(tenant, now).filter(condition).one(&db.orm()).await? {
            return Ok(Some(grant));
        }
    }
    Ok(None)
}

/// The tenants in which somebody has a live grant of one of these roles or permissions.
pub async fn tenants_with_live(
    db: &Connection,
    sources: &Sources,
    now: Timestamp,
) -> Result<Vec<TenantId>> {
    let mut tenants = Vec::new();
    for condition in sources.conditions() {
        let query = Entity::find().filter(condition).filter(is_live(now));
        let query = query.select_only().column(Column::TenantId).distinct();
        tenants.extend(query.into_tuple::<TenantId>().all(&db.orm_for_long()).await?);
    }
    Ok(tenants)
}

fn on_units(units: &[UnitId]) -> Vec<Expr> {
    units.chunks(VALUES_PER_QUERY).map(|ids| Column::UnitId.is_in(ids.to_vec())).collect()
}
