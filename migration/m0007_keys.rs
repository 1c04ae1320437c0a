//! The keys that rows are found by lose their invisible characters, and search keys their accents.
//!
//! What people typed stays as it is. Of twins, whose addresses or usernames differ only by an
//! invisible character, one gets the plain key and the other keeps the key that it has.

use sea_orm_migration::{
    DbErr, MigrationTrait, SchemaManager, async_trait,
    sea_orm::{ConnectionTrait, DbBackend, DeriveMigrationName, QueryResult},
    sea_query::{Condition, Expr, ExprTrait, Order, Query},
};
use uuid::Uuid;

use crate::domain::text;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for tenant in
            rows_beyond_ascii(manager, "tenants", "search_key", &["id", "search_key"]).await?
        {
            let id: Uuid = tenant.try_get("", "id")?;
            let key = text::search_key(&tenant.try_get::<String>("", "search_key")?);
            set(manager, "tenants", "search_key", key, Expr::col("id").eq(id).into()).await?;
        }

        // The search key holds the name, the address and the username.
        let columns = ["id", "tenant_id", "search_key", "email_key", "username_key"];
        for user in rows_beyond_ascii(manager, "users", "search_key", &columns).await? {
            rekey_user(manager, &user).await?;
        }

        for name in
            rows_beyond_ascii(manager, "events", "email_key", &["tenant_id", "email_key"]).await?
        {
            rekey_events(manager, &name).await?;
        }

        // These were counted under a plain hash of the name, which gives the name away.
        let of_strangers = Query::delete()
            .from_table("lockouts")
            .and_where(Expr::col("user_id").is_null())
            .to_owned();
        manager.execute(of_strangers).await
    }
}

async fn rekey_user(manager: &SchemaManager<'_>, user: &QueryResult) -> Result<(), DbErr> {
    let id: Uuid = user.try_get("", "id")?;
    let in_tenant = Expr::col("tenant_id").eq(user.try_get::<Uuid>("", "tenant_id")?);
    let this_user = Condition::all().add(in_tenant.clone()).add(Expr::col("id").eq(id));

    for column in ["email_key", "username_key"] {
        let Some(old) = user.try_get::<Option<String>>("", column)? else { continue };
        let new = text::visible_key(&old);
        if new == old || new.is_empty() {
            continue;
        }

        let twin = Query::select()
            .column("id")
            .from("users")
            .and_where(in_tenant.clone())
            .and_where(Expr::col(column).eq(&new))
            .to_owned();
        if manager.get_connection().query_one(&twin).await?.is_none() {
            set(manager, "users", column, new, this_user.clone()).await?;
        }
    }

    // Last, so that a run that was cut short finds this user again.
    let key = text::search_key(&user.try_get::<String>("", "search_key")?);
    set(manager, "users", "search_key", key, this_user).await
}

/// An event's hash does not cover this key.
async fn rekey_events(manager: &SchemaManager<'_>, name: &QueryResult) -> Result<(), DbErr> {
    let old: String = name.try_get("", "email_key")?;
    let new = text::visible_key(&old);
    if new == old {
        return Ok(());
    }

    let in_tenant = Expr::col("tenant_id").eq(name.try_get::<Uuid>("", "tenant_id")?);
    let under_name = Condition::all().add(in_tenant).add(Expr::col("email_key").eq(old));
    set(manager, "events", "email_key", new, under_name).await
}

/// The distinct values of `columns` where `key` is not plain ASCII, in the order of the first.
async fn rows_beyond_ascii(
    manager: &SchemaManager<'_>,
    table: &'static str,
    key: &str,
    columns: &[&'static str],
) -> Result<Vec<QueryResult>, DbErr> {
    let has_more_bytes_than_letters = match manager.get_database_backend() {
        DbBackend::Sqlite => format!("length(CAST({key} AS BLOB)) > length({key})"),
        _ => format!("octet_length({key}) > char_length({key})"),
    };
    let query = Query::select()
        .distinct()
        .columns(columns.iter().copied())
        .from(table)
        .and_where(Expr::cust(has_more_bytes_than_letters))
        .order_by(columns[0], Order::Asc)
        .to_owned();
    manager.get_connection().query_all(&query).await
}

async fn set(
    manager: &SchemaManager<'_>,
    table: &'static str,
    column: &'static str,
    value: String,
    rows: Condition,
) -> Result<(), DbErr> {
    manager
        .execute(Query::update().table(table).value(column, value).cond_where(rows).to_owned())
        .await
}
