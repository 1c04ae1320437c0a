//! Who approved, rejected or cancelled a request, and who signed off an emergency.

use sea_orm::{
    DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Connection,
    rows::{Scoped, all_among, table},
};
use crate::domain::{RequestId, Result, TenantId, Timestamp, UserId};

/// `place` counts from 0. In an ordinary request it is the step that was decided.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "request_decisions")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub request_id: RequestId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub place: i64,
    /// Whom the request is for, so that erasure finds the comments about them.
    pub user_id: UserId,
    pub ruling: Ruling,
    pub decided_by: UserId,
    pub decided_at: Timestamp,
    pub comment: Option<String>,
}

table!();

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum, Serialize, Deserialize, ToSchema,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "snake_case")]
pub enum Ruling {
    Approved = 1,
    Rejected = 2,
    Cancelled = 3,
}

/// By request, and then in order.
pub async fn of_requests(
    db: &Connection,
    tenant: TenantId,
    requests: &[RequestId],
) -> Result<Vec<Model>> {
    let mut found = all_among(db, Entity::of(tenant), Column::RequestId, requests).await?;
    found.sort_by_key(|row| (row.request_id, row.place));
    Ok(found)
}
