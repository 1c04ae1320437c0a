//! Whether a user's grants and credentials count.

use sea_orm::{
    ColumnTrait, Condition, ExprTrait, QueryFilter, QuerySelect, QueryTrait, Select,
    sea_query::Expr,
};
use serde::{Deserialize, Serialize};

use super::{Column, Entity};
use crate::{
    domain::{TenantId, Timestamp},
    store::rows::Scoped,
};

/// Only the writer of access changes it, and `revisions` keeps the earlier ones as JSON.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, sea_orm::FromQueryResult,
)]
pub struct Standing {
    pub suspended_at: Option<Timestamp>,
    pub deleted_at: Option<Timestamp>,
    pub leaves_at: Option<Timestamp>,
}

impl Standing {
    pub fn is_active(self, now: Timestamp) -> bool {
        self.suspended_at.is_none() && self.deleted_at.is_none() && !self.has_left(now)
    }

    pub fn has_left(self, now: Timestamp) -> bool {
        self.leaves_at.is_some_and(|leaving| leaving <= now)
    }

    /// Since when, or from when on, they hold nothing.
    pub fn inactive_from(self) -> Option<Timestamp> {
        Timestamp::earliest([self.suspended_at, self.deleted_at, self.leaves_at])
    }
}

/// Mirrors `Standing::is_active`.
pub fn active(tenant: TenantId, now: Timestamp) -> Select<Entity> {
    let is_active = Condition::all()
        .add(Column::SuspendedAt.is_null())
        .add(Column::DeletedAt.is_null())
        .add(Column::LeavesAt.is_null().or(Column::LeavesAt.gt(now)));
    Entity::of(tenant).filter(is_active)
}

/// Whether a column of another table names an active user.
pub fn is_active(tenant: TenantId, user: impl ColumnTrait, now: Timestamp) -> Expr {
    let named = active(tenant, now).filter(Column::Id.into_expr().eq(user.into_expr()));
    Expr::exists(named.select_only().column(Column::Id).into_query())
}
