//! Lists and scans over many users' grants.

use std::{collections::VecDeque, ops::Bound};

use sea_orm::{
    ColumnTrait, Condition, ExprTrait, FromQueryResult, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select, sea_query::Expr,
};

use super::{Column, Entity, Model, Sources, is_live, live};
use crate::{
    domain::{GrantId, Paging, PermissionId, Result, RoleId, TenantId, Timestamp, UnitId, UserId},
    store::{
        Connection,
        rows::{Scoped, VALUES_PER_QUERY},
        users,
    },
};

/// A field that is `None` selects everything.
pub struct Filter {
    pub user: Option<UserId>,
    pub role: Option<RoleId>,
    pub permission: Option<PermissionId>,
    pub unit: Option<UnitId>,
    pub is_live: Option<bool>,
    pub expires_before: Option<Timestamp>,
    pub has_exception: Option<bool>,
}

/// Who was given what, whatever the conditions. Three columns, for scans of many grants.
#[derive(Clone, Copy, FromQueryResult)]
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

/// Oldest first.
pub async fn page(
    db: &Connection,
    tenant: TenantId,
    filter: &Filter,
    paging: &Paging,
    now: Timestamp,
) -> Result<Vec<Model>> {
    let past_cursor = paging.cursor::<GrantId>()?.map(|after| Column::Id.gt(after));
    let query = Entity::of(tenant).filter(conditions(filter, now).add_option(past_cursor));
    Ok(query.order_by_asc(Column::Id).limit(paging.rows_to_fetch()).all(&db.orm()).await?)
}

/// The first live grants of these sources, and maybe of others, in the order of user ids.
pub async fn summaries(
    db: &Connection,
    tenant: TenantId,
    sources: &Sources,
    first_user: Bound<UserId>,
    most: u64,
    now: Timestamp,
) -> Result<Vec<Summary>> {
    let query = live_giving(tenant, sources, now);
    let query = match first_user {
        Bound::Included(user) => query.filter(Column::UserId.gte(user)),
        Bound::Excluded(user) => query.filter(Column::UserId.gt(user)),
        Bound::Unbounded => query,
    };
    let query = query.select_only().columns([Column::UserId, Column::RoleId, Column::PermissionId]);
    Ok(query.order_by_asc(Column::UserId).limit(most).into_model().all(&db.orm()).await?)
}

/// Reads grants one user at a time, in the order of user ids.
pub struct ByUser {
    query: Select<Entity>,
    batch: u64,
    /// Where the next read starts; `None` after the last.
    next_read: Option<Condition>,
    read: VecDeque<Model>,
}

impl ByUser {
    /// The live grants that match.
    pub fn matching(tenant: TenantId, filter: &Filter, now: Timestamp) -> Self {
        Self::new(live(tenant, now).filter(conditions(filter, now)), None, 2000)
    }

    /// Active users' live grants of these sources, and maybe of others, that are for the whole
    /// tenant or for one of `units`.
    pub fn giving(
        tenant: TenantId,
        sources: &Sources,
        units: Vec<UnitId>,
        after: Option<UserId>,
        now: Timestamp,
    ) -> Self {
        let query = live_giving(tenant, sources, now)
            .filter(Column::UnitId.is_null().or(Column::UnitId.is_in(units)))
            .filter(has_active_holder(tenant));
        Self::new(query, after, 1000)
    }

    fn new(query: Select<Entity>, after: Option<UserId>, batch: u64) -> Self {
        let start = Condition::all().add_option(after.map(|user| Column::UserId.gt(user)));
        let query = query.order_by_asc(Column::UserId).order_by_asc(Column::Id).limit(batch);
        Self { query, batch, next_read: Some(start), read: VecDeque::new() }
    }

    /// All of the next user's grants: at least one, oldest first.
    pub async fn next(&mut self, db: &Connection) -> Result<Option<Vec<Model>>> {
        let user_of = |grant: Option<&Model>| grant.map(|grant| grant.user_id);

        // The last user read may have more grants in the next batch.
        while user_of(self.read.front()) == user_of(self.read.back())
            && let Some(start) = self.next_read.take()
        {
            let rows = self.query.clone().filter(start).all(&db.orm()).await?;
            if rows.len() as u64 == self.batch {
                self.next_read = rows.last().map(following);
            }
            self.read.extend(rows);
        }

        let Some(user) = user_of(self.read.front()) else { return Ok(None) };
        let count = self.read.iter().take_while(|grant| grant.user_id == user).count();
        Ok(Some(self.read.drain(..count).collect()))
    }
}

/// The grants that come after `last`, by user and then by id.
fn following(last: &Model) -> Condition {
    Condition::all()
        .add(Column::UserId.gte(last.user_id))
        .add(Column::UserId.gt(last.user_id).or(Column::Id.gt(last.id)))
}

fn conditions(filter: &Filter, now: Timestamp) -> Condition {
    let whether = |wanted: bool, condition: Expr| if wanted { condition } else { condition.not() };
    let is_excepted = || Column::ExceptionRuleId.is_not_null();

    Condition::all()
        .add_option(filter.user.map(|user| Column::UserId.eq(user)))
        .add_option(filter.role.map(|role| Column::RoleId.eq(role)))
        .add_option(filter.permission.map(|permission| Column::PermissionId.eq(permission)))
        .add_option(filter.unit.map(|unit| Column::UnitId.eq(unit)))
        .add_option(filter.is_live.map(|wanted| whether(wanted, is_live(now))))
        .add_option(filter.expires_before.map(|time| Column::ExpiresAt.lt(time)))
        .add_option(filter.has_exception.map(|wanted| whether(wanted, is_excepted())))
}

fn live_giving(tenant: TenantId, sources: &Sources, now: Timestamp) -> Select<Entity> {
    // Naming so many in every read costs more than the rows that it would spare.
    if sources.roles.len() + sources.permissions.len() > VALUES_PER_QUERY {
        return live(tenant, now);
    }

    let of_a_role = Column::RoleId.is_in(sources.roles.clone());
    let of_a_permission = Column::PermissionId.is_in(sources.permissions.clone());
    live(tenant, now).filter(of_a_role.or(of_a_permission))
}

/// The grant's user is neither suspended nor deleted.
fn has_active_holder(tenant: TenantId) -> Expr {
    let holder = users::Entity::of(tenant)
        .filter(Expr::col((users::Entity, users::Column::Id)).equals((Entity, Column::UserId)))
        .filter(users::Column::SuspendedAt.is_null())
        .filter(users::Column::DeletedAt.is_null());
    Expr::exists(holder.select_only().column(users::Column::Id).into_query())
}
