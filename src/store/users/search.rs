//! Finding a tenant's people by name, role and status.

use sea_orm::{
    ColumnTrait, Condition, ExprTrait, Order, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Column, Entity, Model, active, keys_of_address, people};
use crate::{
    domain::{Result, RoleId, Span, TenantId, Timestamp, UnitId, UserId},
    store::{
        Connection, grants, lockouts,
        rows::{Scoped, Sorting, has_words, sorted_by, time_or_last},
    },
};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum UserStatus {
    Active,
    Invited,
    Suspended,
    Locked,
    Deleted,
    /// Their leaving date has passed.
    Left,
}

impl UserStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Invited => "invited",
            Self::Suspended => "suspended",
            Self::Locked => "locked",
            Self::Deleted => "deleted",
            Self::Left => "left",
        }
    }
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum UserSort {
    #[default]
    Oldest,
    Newest,
    Name,
    NameDesc,
    LeavesAt,
}

#[derive(Clone)]
pub struct Filter {
    pub tenant: TenantId,
    pub words: Option<String>,
    pub email: Option<String>,
    /// A role that they have a live grant of.
    pub role: Option<RoleId>,
    /// Without it, all but the deleted.
    pub status: Option<UserStatus>,
    /// They work in one of these.
    pub units: Option<Vec<UnitId>>,
    pub manager: Option<UserId>,
    pub leaves_before: Option<Timestamp>,
    pub sort: UserSort,
    pub now: Timestamp,
}

impl Filter {
    /// All people but the deleted, oldest first.
    pub fn everyone(tenant: TenantId, now: Timestamp) -> Self {
        Self {
            tenant,
            words: None,
            email: None,
            role: None,
            status: None,
            units: None,
            manager: None,
            leaves_before: None,
            sort: UserSort::Oldest,
            now,
        }
    }
}

pub async fn search(
    db: &Connection,
    filter: &Filter,
    after: Option<UserId>,
    limit: u64,
) -> Result<Vec<Model>> {
    let query = matching(filter);
    let by = |key, order| {
        let sorting = Sorting { key, id: Column::Id, order };
        sorted_by(query.clone(), Entity::of(filter.tenant), sorting, after)
    };
    let past = |is_past: Option<_>| query.clone().filter(Condition::all().add_option(is_past));

    let query = match filter.sort {
        UserSort::Oldest => past(after.map(|id| Column::Id.gt(id))).order_by_asc(Column::Id),
        UserSort::Newest => past(after.map(|id| Column::Id.lt(id))).order_by_desc(Column::Id),
        UserSort::Name => by(Column::SearchKey.into_expr(), Order::Asc),
        UserSort::NameDesc => by(Column::SearchKey.into_expr(), Order::Desc),
        UserSort::LeavesAt => by(time_or_last(Column::LeavesAt), Order::Asc),
    };
    Ok(query.limit(limit).all(&db.orm()).await?)
}

pub async fn count(db: &Connection, filter: &Filter) -> Result<u64> {
    Ok(matching(filter).select_only().column(Column::Id).count(&db.orm()).await?)
}

/// Active people by name: those with these words in their name or address, or of this manager.
pub async fn colleagues(db: &Connection, filter: &Filter, limit: u64) -> Result<Vec<Model>> {
    let query = active_people(filter).order_by_asc(Column::SearchKey);
    Ok(query.limit(limit).all(&db.orm()).await?)
}

pub async fn count_colleagues(db: &Connection, filter: &Filter) -> Result<u64> {
    Ok(active_people(filter).select_only().column(Column::Id).count(&db.orm()).await?)
}

fn active_people(filter: &Filter) -> Select<Entity> {
    let wanted = Condition::all()
        .add(Column::IsService.eq(false))
        .add_option(filter.words.as_deref().map(|words| has_words(Column::SearchKey, words)))
        .add_option(filter.manager.map(|manager| Column::ManagerId.eq(manager)));
    active(filter.tenant, filter.now).filter(wanted)
}

/// Users with these words in their name or address, deleted ones and service accounts too.
pub async fn ids_named(
    db: &Connection,
    tenant: TenantId,
    words: &str,
    limit: u64,
) -> Result<Vec<UserId>> {
    let named = Entity::of(tenant).filter(has_words(Column::SearchKey, words));
    Ok(named.select_only().column(Column::Id).limit(limit).into_tuple().all(&db.orm()).await?)
}

/// The people who were created in the period, deleted ones too, in the order of ids.
pub async fn joined_in(
    db: &Connection,
    tenant: TenantId,
    period: Span,
    after: Option<UserId>,
    limit: u64,
) -> Result<Vec<Model>> {
    let wanted = Condition::all()
        .add(Column::CreatedAt.gte(period.from))
        .add(Column::CreatedAt.lt(period.to))
        .add_option(after.map(|id| Column::Id.gt(id)));
    let query = people(tenant).filter(wanted).order_by_asc(Column::Id);
    Ok(query.limit(limit).all(&db.orm()).await?)
}

fn matching(filter: &Filter) -> Select<Entity> {
    let holds = |role: RoleId| {
        let holders =
            grants::live(filter.tenant, filter.now).filter(grants::Column::RoleId.eq(role));
        Column::Id.in_subquery(holders.select_only().column(grants::Column::UserId).into_query())
    };
    let has_address = |email: &str| Column::EmailKey.is_in(keys_of_address(email));

    let wanted = has_status(filter)
        .add_option(filter.words.as_deref().map(|words| has_words(Column::SearchKey, words)))
        .add_option(filter.email.as_deref().map(has_address))
        .add_option(filter.role.map(holds))
        .add_option(filter.units.clone().map(|units| Column::UnitId.is_in(units)))
        .add_option(filter.manager.map(|manager| Column::ManagerId.eq(manager)))
        .add_option(filter.leaves_before.map(|time| Column::LeavesAt.lt(time)));
    people(filter.tenant).filter(wanted)
}

/// Mirrors `Account::status`.
fn has_status(filter: &Filter) -> Condition {
    let locked = lockouts::Entity::of(filter.tenant)
        .filter(lockouts::Column::LockedUntil.gt(filter.now))
        .filter(lockouts::Column::UserId.is_not_null())
        .select_only()
        .column(lockouts::Column::UserId)
        .into_query();
    let present = Condition::all().add(Column::DeletedAt.is_null());
    let staying =
        present.clone().add(Column::LeavesAt.is_null().or(Column::LeavesAt.gt(filter.now)));
    let unsuspended = staying.clone().add(Column::SuspendedAt.is_null());
    let unlocked = unsuspended.clone().add(Column::Id.not_in_subquery(locked.clone()));

    match filter.status {
        None => present,
        Some(UserStatus::Deleted) => Condition::all().add(Column::DeletedAt.is_not_null()),
        Some(UserStatus::Left) => present.add(Column::LeavesAt.lte(filter.now)),
        Some(UserStatus::Suspended) => staying.add(Column::SuspendedAt.is_not_null()),
        Some(UserStatus::Locked) => unsuspended.add(Column::Id.in_subquery(locked)),
        Some(UserStatus::Invited) => unlocked.add(Column::InvitedAt.is_not_null()),
        Some(UserStatus::Active) => unlocked.add(Column::InvitedAt.is_null()),
    }
}
