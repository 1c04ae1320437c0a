//! The checks that only emergency access allowed. They outlive the log's retention.

use sea_orm::{
    ColumnTrait, Condition, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter,
    PaginatorTrait, PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect, Select,
};
use uuid::Uuid;

use super::{
    Connection, requests,
    rows::{Scoped, table},
};
use crate::domain::{RequestId, Result, TenantId, Timestamp};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "emergency_uses")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub request_id: RequestId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub permission: String,
    pub unit_code: Option<String>,
    pub amount: Option<String>,
    pub currency: Option<String>,
    pub used_at: Timestamp,
}

table!();

/// Newest first.
pub async fn page(
    db: &Connection,
    request: &requests::Model,
    after: Option<Uuid>,
    limit: u64,
) -> Result<Vec<Model>> {
    let past_cursor = Condition::all().add_option(after.map(|id| Column::Id.lt(id)));
    let query = of_request(request).filter(past_cursor).order_by_desc(Column::Id);
    Ok(query.limit(limit).all(&db.orm()).await?)
}

pub async fn count(db: &Connection, request: &requests::Model) -> Result<u64> {
    Ok(of_request(request).count(&db.orm()).await?)
}

fn of_request(request: &requests::Model) -> Select<Entity> {
    Entity::of(request.tenant_id).filter(Column::RequestId.eq(request.id))
}
