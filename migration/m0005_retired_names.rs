//! The names of permissions and roles, and the unit codes, that are no longer in use.

use sea_orm_migration::{
    DbErr, MigrationTrait, SchemaManager, async_trait, sea_orm::DeriveMigrationName,
};

use super::table::{Type, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        table("retired_names", &["tenant_id", "digest"])
            .required(Type::Id, &["tenant_id"])
            .required(Type::Digest, &["digest"])
            .create(manager)
            .await
    }
}
