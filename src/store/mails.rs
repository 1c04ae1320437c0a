//! The queue of mail that has yet to be sent.

use std::collections::BTreeSet;

use sea_orm::{
    ColumnTrait, DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter,
    PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr,
};
use uuid::Uuid;

use super::{
    Connection,
    rows::{Scoped, table},
};
use crate::domain::{Result, TenantId, Timestamp, UserId};

/// How many rows one look at the queue reads.
const GLANCE: u64 = 64;

/// Which of a tenant's mail goes first. The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum Priority {
    /// Someone is waiting for it, or it is about the safety of their account.
    Urgent = 0,
    Bulk = 1,
}

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "mails")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub tenant_id: TenantId,
    pub user_id: UserId,
    /// Encrypted, because a link in it is as good as a password.
    pub sealed: Vec<u8>,
    pub priority: Priority,
    pub attempts: i32,
    pub created_at: Timestamp,
    pub due_at: Timestamp,
}

table!();

/// The urgent first, and of equals those that have waited longest.
pub async fn due(
    db: &Connection,
    tenant: TenantId,
    now: Timestamp,
    most: u64,
) -> Result<Vec<Model>> {
    let mut found = Vec::new();
    for priority in [Priority::Urgent, Priority::Bulk] {
        let query = Entity::of(tenant)
            .filter(Column::Priority.eq(priority))
            .filter(Column::DueAt.lte(now))
            .order_by_asc(Column::DueAt)
            .order_by_asc(Column::Id);
        found.extend(query.limit(most - found.len() as u64).all(&db.orm()).await?);
    }
    Ok(found)
}

/// Its cost grows with the number of tenants that have mail queued, not with how much they have.
pub async fn tenants_with_due(db: &Connection, now: Timestamp) -> Result<BTreeSet<TenantId>> {
    let due = Entity::find().filter(Column::DueAt.lte(now)).order_by_asc(Column::DueAt);
    let due = due.select_only().column(Column::TenantId).limit(GLANCE);
    let oldest: Vec<TenantId> = due.into_tuple().all(&db.orm()).await?;
    if (oldest.len() as u64) < GLANCE {
        return Ok(oldest.into_iter().collect());
    }

    let mut tenants = BTreeSet::new();
    for priority in [Priority::Urgent, Priority::Bulk] {
        tenants.extend(skip_through_tenants(db, priority, now).await?);
    }
    Ok(tenants)
}

/// Reads the start of each tenant's part of the index, where its earliest mail is, and jumps over
/// the rest. `SELECT DISTINCT` would read it all.
async fn skip_through_tenants(
    db: &Connection,
    priority: Priority,
    now: Timestamp,
) -> Result<BTreeSet<TenantId>> {
    let mut tenants = BTreeSet::new();
    let mut after = TenantId::SHARED;
    loop {
        let query = Entity::find()
            .filter(Column::Priority.eq(priority))
            .filter(Column::TenantId.gt(after))
            .order_by_asc(Column::TenantId)
            .order_by_asc(Column::DueAt)
            .select_only()
            .columns([Column::TenantId, Column::DueAt]);
        let rows: Vec<(TenantId, Timestamp)> =
            query.limit(GLANCE).into_tuple().all(&db.orm()).await?;

        for &(tenant, due_at) in &rows {
            after = tenant;
            if due_at <= now {
                tenants.insert(tenant);
            }
        }
        if (rows.len() as u64) < GLANCE {
            return Ok(tenants);
        }
    }
}

/// Takes the next attempt, unless another node has, and keeps others off until `until`.
pub async fn claim(db: &Connection, mail: &Model, until: Timestamp) -> Result<bool> {
    let unclaimed = Entity::update_many()
        .filter(Column::Id.eq(mail.id))
        .filter(Column::Attempts.eq(mail.attempts));
    let claim = unclaimed
        .col_expr(Column::Attempts, Expr::value(mail.attempts + 1))
        .col_expr(Column::DueAt, Expr::value(until));
    Ok(claim.exec(&db.orm()).await?.rows_affected == 1)
}
