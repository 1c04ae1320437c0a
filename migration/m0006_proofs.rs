//! A credential records what its holder proved.

use sea_orm_migration::{
    DbErr, MigrationTrait, SchemaManager, async_trait,
    sea_orm::{ConnectionTrait, DeriveMigrationName},
};

use super::table::{Type, add_column};

/// Nothing says whether these passed the factor, and assuming not would shut their holders out.
const COUNT_AS_PASSED: &str = r#"
    UPDATE credentials
    SET methods = '["totp"]', second_factor_at = COALESCE(signed_in_at, created_at)
    WHERE EXISTS (
        SELECT 1 FROM users
        WHERE users.tenant_id = credentials.tenant_id
            AND users.id = credentials.user_id
            AND users.totp_secret IS NOT NULL
    )"#;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        add_column(manager, "credentials", "methods", Type::Key, Some("[]")).await?;
        add_column(manager, "credentials", "second_factor_at", Type::Long, None).await?;
        manager.get_connection().execute_unprepared(COUNT_AS_PASSED).await?;
        Ok(())
    }
}
