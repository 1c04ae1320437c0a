//! Opens the pools of connections, and begins transactions on them.

mod backup;
mod setup_lock;

use std::{
    path::{Path, PathBuf},
    str::FromStr,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use sea_orm::{
    ConnectOptions, ConnectionTrait, DatabaseConnection, IsolationLevel, SqliteTransactionMode,
    TransactionOptions, TransactionTrait,
    sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous},
};
use secrecy::ExposeSecret;

pub use self::setup_lock::SetupLock;
use self::setup_lock::lock_beside;
use super::{Connection, Transaction};
use crate::{
    config::Config,
    domain::{Code, Result},
};

const READ_WAIT: Duration = Duration::from_secs(3);
/// SQLite has one writer, so a long import makes others queue.
const SQLITE_WRITE_WAIT: Duration = Duration::from_secs(60);

/// Readers and writers have separate pools: a writer that waits for a lock must never take the
/// connection that the lock's holder needs to fill a cache.
#[derive(Clone)]
pub struct Database {
    pub reader: Arc<Connection>,
    pub writer: Arc<Connection>,
    read_pool: DatabaseConnection,
    write_pool: DatabaseConnection,
    /// `None` unless the database is SQLite.
    file: Option<PathBuf>,
    queries: Arc<AtomicU64>,
}

struct PoolSettings {
    reading: ConnectOptions,
    writing: ConnectOptions,
}

impl PoolSettings {
    fn new(config: &Config, sqlite_file: Option<&Path>) -> Self {
        let half = config.database_connections / 2;
        if let Some(file) = sqlite_file {
            return Self {
                reading: sqlite_options(file, half.min(4), READ_WAIT),
                writing: sqlite_options(file, 1, SQLITE_WRITE_WAIT),
            };
        }

        let url = config.database_url.as_ref().map(ExposeSecret::expose_secret).unwrap_or_default();
        Self { reading: options(url, half, READ_WAIT), writing: options(url, half, READ_WAIT) }
    }
}

impl Database {
    pub async fn connect(config: &Config) -> anyhow::Result<Self> {
        let file = embedded_file(config)?;
        let pools = PoolSettings::new(config, file.as_deref());

        // Changing a new file to WAL fails at once, without a wait, if another process has it open.
        let _alone = match &file {
            Some(file) => Some(lock_beside(file).await?),
            None => None,
        };
        let queries = Arc::new(AtomicU64::new(0));
        let write_pool = open(pools.writing, &queries).await?;
        let read_pool = open(pools.reading, &queries).await?;

        Ok(Self {
            reader: Arc::new(Connection::of_pool(read_pool.clone())),
            writer: Arc::new(Connection::of_pool(write_pool.clone())),
            read_pool,
            write_pool,
            file,
            queries,
        })
    }

    /// How many statements this process has run.
    pub fn queries(&self) -> u64 {
        self.queries.load(Ordering::Relaxed)
    }

    /// SQLite lets one transaction write at a time, whichever tenant it is for.
    pub fn has_one_writer(&self) -> bool {
        self.file.is_some()
    }

    pub async fn begin(&self) -> Result<Transaction> {
        let options = match self.file {
            Some(_) => TransactionOptions {
                sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
                ..Default::default()
            },
            // Each statement must see what was committed before the tenant's lock was won.
            None => TransactionOptions {
                isolation_level: Some(IsolationLevel::ReadCommitted),
                ..Default::default()
            },
        };
        Ok(Transaction::new(self.write_pool.begin_with_options(options).await?))
    }

    pub async fn ping(&self) -> Result<()> {
        let query = self.read_pool.execute_unprepared("SELECT 1");
        match tokio::time::timeout(READ_WAIT, query).await {
            Ok(Ok(_)) => Ok(()),
            _ => Err(Code::Unavailable.into()),
        }
    }

    pub async fn close(&self) {
        for pool in [&self.read_pool, &self.write_pool] {
            if let Err(error) = pool.close_by_ref().await {
                tracing::warn!(%error, "cannot close the database");
            }
        }
    }
}

fn embedded_file(config: &Config) -> anyhow::Result<Option<PathBuf>> {
    Ok(match config.database_url.as_ref().map(ExposeSecret::expose_secret) {
        None => Some(config.data_dir.join("tenantry.db")),
        Some(_) if config.has_external_database() => None,
        Some(url) => Some(SqliteConnectOptions::from_str(url)?.get_filename().to_owned()),
    })
}

async fn open(
    options: ConnectOptions,
    queries: &Arc<AtomicU64>,
) -> anyhow::Result<DatabaseConnection> {
    let mut pool = sea_orm::Database::connect(options).await.map_err(|error| match error {
        // This one quotes the URL with its password.
        sea_orm::DbErr::Conn(sea_orm::RuntimeErr::Internal(_)) => {
            anyhow::anyhow!("the database URL is not usable")
        }
        other => anyhow::anyhow!("cannot connect to the database: {other}"),
    })?;

    let queries = Arc::clone(queries);
    pool.set_metric_callback(move |_| {
        queries.fetch_add(1, Ordering::Relaxed);
        metrics::counter!("tenantry_database_queries_total").increment(1);
    });
    Ok(pool)
}

fn options(url: &str, connections: u32, wait: Duration) -> ConnectOptions {
    let mut options = ConnectOptions::new(url);
    options.max_connections(connections).acquire_timeout(wait).sqlx_logging(false);
    options.test_before_acquire_if_idle_for(Duration::from_secs(1));
    options
}

fn sqlite_options(file: &Path, connections: u32, wait: Duration) -> ConnectOptions {
    let file = file.to_owned();
    let mut options = options("sqlite://tenantry.db", connections, wait);
    options.map_sqlx_sqlite_opts(move |options| {
        options
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .filename(&file)
            .create_if_missing(true)
            .busy_timeout(SQLITE_WRITE_WAIT)
            .pragma("journal_size_limit", "67108864")
            .pragma("secure_delete", "fast")
    });
    options
}
