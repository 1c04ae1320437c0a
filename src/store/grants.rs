//! Who was given which role or permission, where, when and up to how much. Rows are never deleted.

use std::collections::VecDeque;

use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait,
    EnumIter, ExprTrait, PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    Value, sea_query::Expr,
};

use super::{Packed, Scoped, rows::table, users};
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

table!();

impl Model {
    /// In force now or later.
    pub fn is_live(&self, now: Timestamp) -> bool {
        self.ended_at.is_none() && self.expires_at.is_none_or(|end| now < end)
    }

    pub fn is_in_force(&self, now: Timestamp) -> bool {
        self.is_live(now) && self.starts_at.is_none_or(|start| start <= now)
    }

    /// Whether this grant holds at every time, from `now` on, at which `other` does.
    pub fn spans(&self, other: &Self, now: Timestamp) -> bool {
        let their_start = other.starts_at.filter(|&start| start > now).unwrap_or(now);
        let lasts = |end| other.expires_at.is_some_and(|theirs| theirs <= end);
        self.is_live(now)
            && self.starts_at.is_none_or(|start| start <= their_start)
            && self.expires_at.is_none_or(lasts)
    }

    /// Whether this grant allows every amount that `other` does.
    pub fn reaches(&self, other: &Self) -> bool {
        self.amount_limit.as_ref().is_none_or(|limit| {
            other.amount_limit.as_ref().is_some_and(|theirs| limit.includes(theirs))
        })
    }

    pub fn has_conditions(&self) -> bool {
        self.unit_id.is_some()
            || self.starts_at.is_some()
            || self.expires_at.is_some()
            || self.amount_limit.is_some()
    }
}

/// Who was given what, whatever the conditions. Three columns, for scans of many grants.
#[derive(Clone, Copy)]
pub struct Summary {
    pub user_id: UserId,
    pub role_id: Option<RoleId>,
    pub permission_id: Option<PermissionId>,
}

impl From<&Model> for Summary {
    fn from(&Model { user_id, role_id, permission_id, .. }: &Model) -> Self {
        Self { user_id, role_id, permission_id }
    }
}

/// The first grants of a query, in the order of user ids.
pub async fn summaries(
    db: &impl ConnectionTrait,
    query: Select<Entity>,
    most: u64,
) -> Result<Vec<Summary>> {
    let columns = [Column::UserId, Column::RoleId, Column::PermissionId];
    let query = query.select_only().columns(columns).order_by_asc(Column::UserId).limit(most);
    let summary = |(user_id, role_id, permission_id)| Summary { user_id, role_id, permission_id };
    Ok(query.into_tuple().all(db).await?.into_iter().map(summary).collect())
}

pub fn is_live(now: Timestamp) -> Expr {
    Column::EndedAt.is_null().and(Column::ExpiresAt.is_null().or(Column::ExpiresAt.gt(now)))
}

/// The grant's user is neither suspended nor deleted.
pub fn has_active_holder(tenant: TenantId) -> Expr {
    let holder = users::Entity::of(tenant)
        .filter(Expr::col((users::Entity, users::Column::Id)).equals((Entity, Column::UserId)))
        .filter(users::Column::SuspendedAt.is_null().and(users::Column::DeletedAt.is_null()));
    Expr::exists(holder.select_only().column(users::Column::Id).into_query())
}

pub fn live(tenant: TenantId, now: Timestamp) -> Select<Entity> {
    Entity::of(tenant).filter(is_live(now))
}

/// The live grants of these users, by user and then oldest first.
pub async fn live_of(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    users: &[UserId],
    now: Timestamp,
) -> Result<Vec<Model>> {
    let mut found = live_with(db, tenant, Column::UserId, users, now).await?;
    found.sort_by_key(|grant| (grant.user_id, grant.id));
    Ok(found)
}

/// The live grants whose `column` has one of `values`.
pub async fn live_with<V: Into<Value> + Copy>(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    column: Column,
    values: &[V],
    now: Timestamp,
) -> Result<Vec<Model>> {
    let mut found = Vec::new();
    for chunk in values.chunks(500) {
        found.extend(live(tenant, now).filter(column.is_in(chunk.iter().copied())).all(db).await?);
    }
    Ok(found)
}

/// Ends, in every tenant, the grants of something shared that is being deleted.
pub async fn end_everywhere(db: &impl ConnectionTrait, of: Expr, now: Timestamp) -> Result<u64> {
    let update = Entity::update_many()
        .filter(of)
        .filter(is_live(now))
        .col_expr(Column::EndedAt, Expr::value(now));
    Ok(update.exec(db).await?.rows_affected)
}

/// The live grants of one of these roles or permissions, and maybe others.
pub fn live_giving(
    tenant: TenantId,
    (roles, permissions): (Vec<RoleId>, Vec<PermissionId>),
    now: Timestamp,
) -> Select<Entity> {
    // Naming so many in every read costs more than the rows that it would spare.
    if roles.len() + permissions.len() > 500 {
        return live(tenant, now);
    }
    live(tenant, now)
        .filter(Column::RoleId.is_in(roles).or(Column::PermissionId.is_in(permissions)))
}

/// Reads the grants of a query one user at a time, in the order of user ids.
pub struct ByUser {
    query: Select<Entity>,
    batch: u64,
    /// Where the next read starts; `None` after the last.
    next_read: Option<Condition>,
    read: VecDeque<Model>,
}

impl ByUser {
    pub fn new(query: Select<Entity>, after: Option<UserId>, batch: u64) -> Self {
        let start = Condition::all().add_option(after.map(|user| Column::UserId.gt(user)));
        let query = query.order_by_asc(Column::UserId).order_by_asc(Column::Id).limit(batch);
        Self { query, batch, next_read: Some(start), read: VecDeque::new() }
    }

    /// All of the next user's grants: at least one, oldest first.
    pub async fn next(&mut self, db: &impl ConnectionTrait) -> Result<Option<Vec<Model>>> {
        let user_of = |grant: Option<&Model>| grant.map(|grant| grant.user_id);
        // The last user read may have more grants in the next batch.
        while user_of(self.read.front()) == user_of(self.read.back())
            && let Some(start) = self.next_read.take()
        {
            let rows = self.query.clone().filter(start).all(db).await?;
            self.next_read = rows.last().filter(|_| rows.len() as u64 == self.batch).map(|last| {
                let later = Column::UserId.gt(last.user_id).or(Column::Id.gt(last.id));
                Condition::all().add(Column::UserId.gte(last.user_id)).add(later)
            });
            self.read.extend(rows);
        }
        let user = user_of(self.read.front());
        let count = self.read.iter().take_while(|grant| Some(grant.user_id) == user).count();
        Ok(user.map(|_| self.read.drain(..count).collect()))
    }
}
