//! Where each tenant's log stands. Its row is the lock that orders the tenant's changes.

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, ExprTrait,
    PrimaryKeyTrait, QueryFilter, QuerySelect, QueryTrait, sea_query::Expr,
};

use super::{
    Connection, Transaction, events,
    rows::{Scoped, table},
};
use crate::domain::{Result, TenantId, Timestamp, chain};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "log_heads")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    pub seq: i64,
    pub hash: String,
    /// The newest event that made something cached stale.
    pub stamp: i64,
    /// The newest event that retention has deleted.
    pub pruned_seq: i64,
    pub pruned_hash: String,
}

table!();

impl Model {
    pub fn empty(tenant_id: TenantId) -> Self {
        Self {
            tenant_id,
            seq: 0,
            hash: chain::START.into(),
            stamp: 0,
            pruned_seq: 0,
            pruned_hash: chain::START.into(),
        }
    }
}

pub async fn find(db: &Connection, tenant: TenantId) -> Result<Option<Model>> {
    Ok(Entity::of(tenant).one(&db.orm()).await?)
}

pub async fn lock(transaction: &Transaction, tenant: TenantId) -> Result<Option<Model>> {
    Ok(Entity::of(tenant).lock_exclusive().one(&transaction.orm()).await?)
}

pub async fn find_all(db: &Connection, tenants: Vec<TenantId>) -> Result<Vec<Model>> {
    Ok(Entity::find().filter(Column::TenantId.is_in(tenants)).all(&db.orm()).await?)
}

/// The tenants whose oldest event is from before `time`.
pub async fn with_events_before(db: &Connection, time: Timestamp) -> Result<Vec<TenantId>> {
    let of_same_tenant =
        Expr::col((events::Entity, events::Column::TenantId)).equals((Entity, Column::TenantId));
    let old = events::Entity::find().filter(of_same_tenant).filter(events::Column::At.lt(time));

    let heads = Entity::find().filter(Expr::exists(old.into_query()));
    Ok(heads.select_only().column(Column::TenantId).into_tuple().all(&db.orm()).await?)
}
