//! The input of a job that is too large for one row: one part for each step.

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
    QueryFilter, QuerySelect, QueryTrait,
};

use super::{
    Connection, jobs,
    rows::{Scoped, table},
};
use crate::domain::{JobId, Result, TenantId, Timestamp};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "job_parts")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub job_id: JobId,
    /// The job's `done` when this part is next.
    #[sea_orm(primary_key, auto_increment = false)]
    pub place: i64,
    /// Encrypted, because it may list people and their password hashes.
    pub sealed: Vec<u8>,
    pub created_at: Timestamp,
}

table!();

pub async fn next_of(db: &Connection, job: &jobs::Model) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((job.tenant_id, job.id, job.done)).one(&db.orm()).await?)
}

pub async fn delete_of(db: &Connection, job: &jobs::Model) -> Result<()> {
    let parts = Entity::delete_in(job.tenant_id).filter(Column::JobId.eq(job.id));
    parts.exec(&db.orm()).await?;
    Ok(())
}

/// Parts are stored before their job, so a node that dies in between leaves them behind.
pub async fn purge_orphans(db: &Connection, before: Timestamp) -> Result<()> {
    let running = jobs::Entity::find().filter(jobs::Column::DueAt.is_not_null());
    let running = running.select_only().column(jobs::Column::Id).into_query();
    let orphans = Entity::delete_many()
        .filter(Column::CreatedAt.lt(before))
        .filter(Column::JobId.not_in_subquery(running));
    orphans.exec(&db.orm()).await?;
    Ok(())
}
