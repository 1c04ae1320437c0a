//! How connections are set up on each of the three databases, with the server's own deadlines.
//!
//! A node can't end its transaction once its host has gone silent, so the server must: until then
//! the tenant's lock is held against all other nodes.

use std::{path::Path, time::Duration};

use sea_orm::{
    ConnectOptions,
    sqlx::{
        self,
        sqlite::{SqliteJournalMode, SqliteSynchronous},
    },
};

use super::CONNECTION_WAIT;

/// SQLite has one writer, and another process may be it for long.
pub const SQLITE_WRITE_WAIT: Duration = Duration::from_secs(60);

/// Follows `BEGIN`. `LOCAL`, because behind a pooler the session is not ours. The TCP settings
/// cover a silence in the middle of a statement or its answer.
pub const POSTGRES_SILENCE_LIMITS: &str = "\
    SET LOCAL idle_in_transaction_session_timeout = '15s'; \
    SET LOCAL tcp_keepalives_idle = 10; \
    SET LOCAL tcp_keepalives_interval = 2; \
    SET LOCAL tcp_user_timeout = '15s'";

/// Each statement must see what was committed before the tenant's lock was won.
pub const POSTGRES_CHANGE: &str =
    "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '5s'";

/// MySQL has no limit for idle transactions alone, so `wait_timeout` ends any idle session.
pub const MYSQL_LIMITS: &str = "SET SESSION innodb_lock_wait_timeout = 5, wait_timeout = 15, \
    net_read_timeout = 15, net_write_timeout = 15";
/// So that the pool closes an idle connection before the server does.
const MYSQL_IDLE_TIME: Duration = Duration::from_secs(6);

pub fn for_reading(url: &str, connections: u32) -> ConnectOptions {
    let mut options = ConnectOptions::new(url);
    options.max_connections(connections).acquire_timeout(CONNECTION_WAIT).sqlx_logging(false);
    options.test_before_acquire_if_idle_for(Duration::from_secs(1));
    // PgBouncer refuses this parameter, and no column of ours is a float.
    options.map_sqlx_postgres_opts(|options| options.extra_float_digits(None));
    options
}

pub fn for_writing(url: &str, connections: u32) -> ConnectOptions {
    let mut options = for_reading(url, connections);
    options.map_sqlx_mysql_pool_opts(|pool| {
        pool.idle_timeout(MYSQL_IDLE_TIME).after_connect(|connection, _| {
            Box::pin(async move {
                sqlx::Executor::execute(connection, MYSQL_LIMITS).await?;
                Ok(())
            })
        })
    });
    options
}

pub fn for_sqlite(file: &Path, connections: u32, wait: Duration) -> ConnectOptions {
    let file = file.to_owned();
    let mut options = for_reading("sqlite://tenantry.db", connections);
    options.acquire_timeout(wait).map_sqlx_sqlite_opts(move |options| {
        options
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .filename(&file)
            .create_if_missing(true)
            .busy_timeout(SQLITE_WRITE_WAIT)
            .pragma("journal_size_limit", "67108864")
            // Each checkpoint writes the same pages of the indexes again, so fewer are cheaper.
            .pragma("wal_autocheckpoint", "8000")
            // Otherwise a savepoint, or an insert of many rows, keeps its undo log in a file.
            .pragma("temp_store", "memory")
            .pragma("secure_delete", "fast")
    });
    options
}
