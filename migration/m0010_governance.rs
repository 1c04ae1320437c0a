//! The history of access, requests, delegations and reviews.

use sea_orm_migration::{
    DbErr, MigrationTrait, SchemaManager, async_trait, sea_orm::DeriveMigrationName,
    sea_query::Query,
};

use super::table::{NewTable, Type, add_column, add_index, table};
use crate::domain::Clock;

const NEW_COLUMNS: [(&str, &str, Type); 15] = [
    ("tenants", "history_starts_at", Type::Long),
    ("users", "manager_id", Type::Id),
    ("users", "unit_id", Type::Id),
    ("users", "moved_at", Type::Long),
    ("users", "leaves_at", Type::Long),
    ("grants", "ended_by", Type::Key),
    ("grants", "end_reason", Type::Text),
    ("grants", "replaces", Type::Id),
    ("grants", "request_id", Type::Id),
    ("grants", "emergency_overrides", Type::Text),
    ("grants", "delegation_id", Type::Id),
    ("grants", "delegated_from", Type::Id),
    ("grants", "on_behalf_of", Type::Id),
    ("grants", "paused_at", Type::Long),
    ("grants", "review_due_at", Type::Long),
];

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for (table, column, kind) in NEW_COLUMNS {
            add_column(manager, table, column, kind, None).await?;
        }
        add_index(manager, "users", &["tenant_id", "manager_id"]).await?;
        add_index(manager, "grants", &["tenant_id", "on_behalf_of"]).await?;
        for table in new_tables() {
            table.create(manager).await?;
        }

        // Nothing says what the roles and units of these tenants were before now.
        let now = Clock::System.now();
        let mut start = Query::update();
        start.table("tenants").value("history_starts_at", now.0);
        manager.exec_stmt(start).await
    }
}

fn new_tables() -> [NewTable; 8] {
    [
        table("revisions", &["tenant_id", "number"])
            .required(Type::Id, &["tenant_id", "subject_id"])
            .required(Type::Long, &["number", "changed_at"])
            .required(Type::Short, &["kind"])
            .required(Type::Key, &["changed_by"])
            .optional(Type::Text, &["previous"])
            .index(&["tenant_id", "kind", "subject_id"]),
        table("request_policies", &["tenant_id", "role_id"])
            .required(Type::Id, &["tenant_id", "role_id"])
            .required(Type::Text, &["steps", "rights"])
            .optional(Type::Id, &["fallback_id"])
            .optional(Type::Long, &["max_seconds"])
            .optional(Type::Text, &["emergency", "bounded_by"])
            .required(Type::Key, &["written_by"]),
        table("requests", &["tenant_id", "id"])
            .required(Type::Id, &["tenant_id", "id", "user_id", "asked_by", "role_id"])
            .required(Type::Key, &["role_name"])
            .optional(Type::Id, &["unit_id", "grant_id"])
            .optional(Type::Key, &["unit_code"])
            .optional(Type::Text, &["amount_limit", "reason", "approved_permissions"])
            .required(Type::Text, &["steps"])
            .required(Type::Flag, &["is_emergency"])
            .required(Type::Short, &["status"])
            .required(Type::Long, &["created_at"])
            .optional(Type::Long, &["starts_at", "expires_at", "lapses_at", "closed_at"])
            .index(&["tenant_id", "status", "id"])
            .index(&["tenant_id", "user_id"])
            .index(&["tenant_id", "asked_by"]),
        table("request_decisions", &["tenant_id", "request_id", "place"])
            .required(Type::Id, &["tenant_id", "request_id", "user_id", "decided_by"])
            .required(Type::Long, &["place", "decided_at"])
            .required(Type::Short, &["ruling"])
            .optional(Type::Text, &["comment"]),
        table("emergency_uses", &["tenant_id", "request_id", "id"])
            .required(Type::Id, &["tenant_id", "request_id", "id"])
            .required(Type::Key, &["permission"])
            .optional(Type::Key, &["unit_code", "amount", "currency"])
            .required(Type::Long, &["used_at"]),
        table("delegations", &["tenant_id", "id"])
            .required(Type::Id, &["tenant_id", "id", "owner_id", "deputy_id"])
            .optional(Type::Text, &["amount_limit", "reason"])
            .required(Type::Key, &["created_by"])
            .required(Type::Long, &["created_at", "expires_at"])
            .optional(Type::Long, &["starts_at", "ended_at"])
            .index(&["tenant_id", "owner_id"])
            .index(&["tenant_id", "deputy_id"]),
        table("reviews", &["tenant_id", "id"])
            .required(Type::Id, &["tenant_id", "id", "fallback_id"])
            .optional(Type::Id, &["reviewer_id", "unit_id"])
            .required(Type::Text, &["name", "role_ids"])
            .required(Type::Short, &["stage", "on_silence"])
            .required(Type::Flag, &["reaches_admins"])
            .optional(Type::Int, &["every_months"])
            .required(Type::Key, &["created_by"])
            .required(Type::Long, &["created_at", "due_at", "total", "kept", "revoked"])
            .optional(Type::Long, &["closed_at", "remind_at", "next_at", "wake_at"])
            .index(&["wake_at"]),
        table("review_items", &["tenant_id", "id"])
            .required(Type::Id, &["tenant_id", "id", "review_id", "grant_id", "user_id"])
            .optional(Type::Id, &["reviewer_id"])
            .optional(Type::Short, &["decision"])
            .optional(Type::Long, &["revokes_at", "decided_at"])
            .optional(Type::Text, &["comment"])
            .index(&["tenant_id", "review_id", "id"])
            .index(&["tenant_id", "reviewer_id", "review_id"])
            .index(&["tenant_id", "user_id"]),
    ]
}
