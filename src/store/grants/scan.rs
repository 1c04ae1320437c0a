//! Scans over many users' grants.

use std::{collections::VecDeque, ops::Bound};

use sea_orm::{
    ColumnTrait, Condition, ExprTrait, FromQueryResult, QueryFilter, QueryOrder, QuerySelect,
    Select,
};

use super::{Column, Entity, Filter, Model, Sources, live};
use crate::{
    domain::{PermissionId, Result, RoleId, Span, TenantId, Timestamp, UnitId, UserId},
    store::{Connection, users},
};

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
    pub fn matching(tenant: TenantId, filter: &Filter, now: Timestamp) -> Self {
        Self::new(filter.select(tenant, now), None, 2000)
    }

    /// The grants that were not over when the period began and were made before it ended, whoever
    /// their users are. `first` is the user to start with.
    pub fn made_for(
        tenant: TenantId,
        filter: &Filter,
        period: Span,
        first: Option<UserId>,
    ) -> Self {
        let wanted = Condition::all()
            .add(Column::CreatedAt.lt(period.to))
            .add(Column::EndedAt.is_null().or(Column::EndedAt.gte(period.from)))
            .add(Column::ExpiresAt.is_null().or(Column::ExpiresAt.gte(period.from)));
        let query = filter.select(tenant, period.to).filter(wanted);
        let start = Condition::all().add_option(first.map(|user| Column::UserId.gte(user)));
        Self { next_read: Some(start), ..Self::new(query, None, 1000) }
    }

    /// The grants of the next users: at least `least`, unless there are no more.
    pub async fn next_batch(&mut self, db: &Connection, least: usize) -> Result<Vec<Model>> {
        let mut batch = Vec::new();
        while batch.len() < least
            && let Some(theirs) = self.next(db).await?
        {
            batch.extend(theirs);
        }
        Ok(batch)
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
            .filter(users::is_active(tenant, Column::UserId, now));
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

fn live_giving(tenant: TenantId, sources: &Sources, now: Timestamp) -> Select<Entity> {
    live(tenant, now).filter(Condition::all().add_option(sources.narrowing()))
}
