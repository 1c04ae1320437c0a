//! Mail has a priority and can bounce, and a webhook's receiver can ask for a pause.

use sea_orm_migration::{
    DbErr, MigrationTrait, SchemaManager, async_trait, sea_orm::DeriveMigrationName,
    sea_query::Index,
};

use super::table::{Type, add_column, table};

const QUEUE_INDEX: &str = "mails_by_priority_tenant_id_due_at_id";

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        // What is queued already is sealed, so all of it counts as urgent.
        add_column(manager, "mails", "priority", Type::Short, Some("0")).await?;
        if !manager.has_index("mails", QUEUE_INDEX).await? {
            let mut index = Index::create();
            index.name(QUEUE_INDEX).table("mails");
            index.col("priority").col("tenant_id").col("due_at").col("id");
            manager.create_index(index).await?;
        }

        add_column(manager, "webhooks", "paused_until", Type::Long, None).await?;

        let bounces = table("mail_bounces", &["tenant_id", "user_id"])
            .required(Type::Id, &["tenant_id", "user_id"])
            .required(Type::Key, &["template"])
            .required(Type::Text, &["email", "reason"])
            .required(Type::Long, &["bounced_at"]);
        bounces.create(manager).await
    }
}
