//! Finds out at the start whether a pooler in front of PostgreSQL loses prepared statements.
//! Otherwise requests would fail now and then, depending on which server connection they meet.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use sea_orm::{ConnectionTrait, DatabaseConnection, DbBackend, DbErr, Statement, TransactionTrait};

use super::single_session;
use crate::store::failure;

const TIME_LIMIT: Duration = Duration::from_secs(10);
/// A prepared statement exists already; it does not exist.
const SIGNS: [&str; 2] = ["42P05", "26000"];

pub async fn require_prepared_statements(pool: &DatabaseConnection) -> Result<()> {
    if pool.get_database_backend() != DbBackend::Postgres {
        return Ok(());
    }

    let one = single_session(pool).await?;
    let other = single_session(pool).await?;
    let tried = async {
        let outcome = try_on_two_server_connections(&one, &other).await;
        one.close().await?;
        other.close().await?;
        outcome
    };
    let outcome = tokio::time::timeout(TIME_LIMIT, tried).await;

    match outcome.context("the database does not answer on two connections at once")? {
        Err(error) if failure::sqlstate(&error).is_some_and(|code| SIGNS.contains(&&*code)) => {
            bail!(
                "the pooler in front of the database loses prepared statements; run PgBouncer in \
                 session mode, or use version 1.21 or later with max_prepared_statements = 200"
            )
        }
        outcome => outcome.context("cannot use the database"),
    }
}

async fn try_on_two_server_connections(
    one: &DatabaseConnection,
    other: &DatabaseConnection,
) -> Result<(), DbErr> {
    let statement = Statement::from_string(DbBackend::Postgres, "SELECT 1");
    one.query_one_raw(statement.clone()).await?;

    // A pooler in transaction mode hands this the server connection that it has just got back.
    let occupying = other.begin().await?;
    occupying.query_one_raw(statement.clone()).await?;
    one.query_one_raw(statement).await?;
    occupying.rollback().await
}
