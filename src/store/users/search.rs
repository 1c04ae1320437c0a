//! Finding a tenant's people by name, role and status.

use sea_orm::{ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Column, Model, keys_of_address, people};
use crate::{
    domain::{Result, RoleId, TenantId, Timestamp, UserId},
    store::{
        Connection, grants, lockouts,
        rows::{Scoped, has_words},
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
}

impl UserStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Invited => "invited",
            Self::Suspended => "suspended",
            Self::Locked => "locked",
            Self::Deleted => "deleted",
        }
    }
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
    pub now: Timestamp,
}

/// Oldest first.
pub async fn search(
    db: &Connection,
    filter: &Filter,
    after: Option<UserId>,
    limit: u64,
) -> Result<Vec<Model>> {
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
        .add_option(after.map(|id| Column::Id.gt(id)));
    let query = people(filter.tenant).filter(wanted).order_by_asc(Column::Id);
    Ok(query.limit(limit).all(&db.orm()).await?)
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
    let unsuspended = present.clone().add(Column::SuspendedAt.is_null());
    let unlocked = unsuspended.clone().add(Column::Id.not_in_subquery(locked.clone()));

    match filter.status {
        None => present,
        Some(UserStatus::Deleted) => Condition::all().add(Column::DeletedAt.is_not_null()),
        Some(UserStatus::Suspended) => present.add(Column::SuspendedAt.is_not_null()),
        Some(UserStatus::Locked) => unsuspended.add(Column::Id.in_subquery(locked)),
        Some(UserStatus::Invited) => unlocked.add(Column::InvitedAt.is_not_null()),
        Some(UserStatus::Active) => unlocked.add(Column::InvitedAt.is_null()),
    }
}
