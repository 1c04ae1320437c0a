//! Connections, transactions and the lock under which the schema is set up.

use std::{
    fs::File,
    path::{Path, PathBuf},
    str::FromStr,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use anyhow::Context;
use sea_orm::{
    ConnectOptions, ConnectionTrait, DatabaseConnection, DbBackend, IsolationLevel,
    SqliteTransactionMode, TransactionOptions, TransactionTrait,
    sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous},
};
use sea_orm_migration::MigratorTrait;
use secrecy::ExposeSecret;

use super::{Connection, Transaction};
use crate::{config::Config, domain::Result, migration::Migrator};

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
    file: Option<PathBuf>,
    queries: Arc<AtomicU64>,
}

impl Database {
    pub async fn connect(config: &Config) -> anyhow::Result<Self> {
        let url = config.database_url.as_ref().map(ExposeSecret::expose_secret);
        let file = embedded_file(config)?;
        let half = config.database_connections / 2;
        let (reading, writing) = match &file {
            Some(file) => {
                (sqlite(file, half.min(4), READ_WAIT), sqlite(file, 1, SQLITE_WRITE_WAIT))
            }
            None => (
                options(url.unwrap_or_default(), half, READ_WAIT),
                options(url.unwrap_or_default(), half, READ_WAIT),
            ),
        };
        let queries = Arc::new(AtomicU64::new(0));
        // Changing a new file to WAL fails at once, not after a wait, if another process has it open.
        let _alone = match &file {
            Some(file) => Some(lock_beside(file).await?),
            None => None,
        };
        let write_pool = open(writing, &queries).await?;
        let read_pool = open(reading, &queries).await?;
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
        let answer =
            tokio::time::timeout(READ_WAIT, self.read_pool.execute_unprepared("SELECT 1")).await;
        answer
            .ok()
            .and_then(|answer| answer.ok())
            .map(drop)
            .ok_or_else(|| crate::domain::Code::Unavailable.into())
    }

    /// Waits until no other process is migrating or seeding.
    pub async fn lock_for_setup(&self) -> anyhow::Result<SetupLock> {
        if let Some(file) = &self.file {
            return Ok(SetupLock::File(lock_beside(file).await?));
        }
        let statement = match self.read_pool.get_database_backend() {
            DbBackend::Postgres => "SELECT pg_advisory_lock(7468337)",
            // A lock's name is server-wide and at most 64 characters long.
            _ => "SELECT GET_LOCK(CONCAT('tenantry', SHA2(DATABASE(), 224)), 31536000)",
        };
        let session = self.single_session().await?;
        session.execute_unprepared(statement).await?;
        Ok(SetupLock::Session(session))
    }

    pub async fn migrate(&self, _: &SetupLock) -> anyhow::Result<()> {
        Migrator::up(&self.write_pool, None).await.context("cannot migrate the database")
    }

    /// Copies the embedded database, consistently, while it is in use.
    pub async fn back_up(config: &Config, target: &Path) -> anyhow::Result<()> {
        let source = embedded_file(config)?;
        let source =
            source.context("only SQLite is backed up here; use pg_dump or mariadb-dump")?;
        anyhow::ensure!(source.exists(), "there is no database at {}", source.display());
        let mut private = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut private, 0o600);
        let copy = private.write(true).create_new(true).open(target);
        let copy = copy.with_context(|| format!("cannot write {}", target.display()))?;
        let path = target.to_str().context("the path is not UTF-8")?;
        let statement = sea_orm::Statement::from_sql_and_values(
            DbBackend::Sqlite,
            "VACUUM INTO ?",
            [path.into()],
        );
        Self::connect(config).await?.read_pool.execute_raw(statement).await?;
        Ok(copy.sync_all()?)
    }

    pub async fn close(&self) {
        for pool in [&self.read_pool, &self.write_pool] {
            if let Err(error) = pool.close_by_ref().await {
                tracing::warn!(%error, "cannot close the database");
            }
        }
    }

    /// A connection outside the pools; its locks end when it closes.
    async fn single_session(&self) -> anyhow::Result<DatabaseConnection> {
        use sea_orm::sqlx::pool::PoolOptions;
        Ok(match self.read_pool.get_database_backend() {
            DbBackend::Postgres => {
                let options =
                    (*self.read_pool.get_postgres_connection_pool().connect_options()).clone();
                PoolOptions::<sea_orm::sqlx::Postgres>::new()
                    .max_connections(1)
                    .connect_with(options)
                    .await?
                    .into()
            }
            _ => {
                let options =
                    (*self.read_pool.get_mysql_connection_pool().connect_options()).clone();
                PoolOptions::<sea_orm::sqlx::MySql>::new()
                    .max_connections(1)
                    .connect_with(options)
                    .await?
                    .into()
            }
        })
    }
}

pub enum SetupLock {
    File(File),
    Session(DatabaseConnection),
}

impl SetupLock {
    pub async fn release(self) -> anyhow::Result<()> {
        match self {
            Self::File(file) => Ok(file.unlock()?),
            Self::Session(session) => Ok(session.close().await?),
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

async fn lock_beside(database: &Path) -> anyhow::Result<File> {
    let path = database.with_extension("lock");
    let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(tokio::task::spawn_blocking(move || file.lock().map(|()| file)).await??)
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

fn sqlite(file: &Path, connections: u32, wait: Duration) -> ConnectOptions {
    let file = file.to_owned();
    let mut options = options("sqlite://tenantry.db", connections, wait);
    options.map_sqlx_sqlite_opts(move |options| {
        let durable =
            options.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Full);
        let located =
            durable.filename(&file).create_if_missing(true).busy_timeout(SQLITE_WRITE_WAIT);
        located.pragma("journal_size_limit", "67108864").pragma("secure_delete", "fast")
    });
    options
}
