//! Long work that is done in steps.

use sea_orm_migration::{
    DbErr, MigrationTrait, SchemaManager, async_trait, sea_orm::DeriveMigrationName,
};

use super::table::{Type, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let jobs = table("jobs", &["tenant_id", "id"])
            .required(Type::Id, &["tenant_id", "id"])
            .required(Type::Short, &["kind", "status"])
            .optional(Type::Text, &["subject", "failure"])
            .required(Type::Long, &["done", "total", "created_at"])
            .optional(Type::Bytes, &["sealed"])
            .optional(Type::Long, &["due_at", "finished_at"])
            .index(&["due_at"]);
        jobs.create(manager).await?;

        let parts = table("job_parts", &["tenant_id", "job_id", "place"])
            .required(Type::Id, &["tenant_id", "job_id"])
            .required(Type::Long, &["place", "created_at"])
            .required(Type::Bytes, &["sealed"]);
        parts.create(manager).await
    }
}
