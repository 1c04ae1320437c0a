//! Opens the pools of connections, and begins transactions on them.

mod backup;
mod diagnosis;
mod options;
mod pool;
mod pooler;
mod schema;
mod setup_lock;

use std::{
    path::PathBuf,
    str::FromStr,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use sea_orm::{
    ConnectOptions, ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr,
    IsolationLevel, SqliteTransactionMode, TransactionOptions, TransactionTrait,
    sqlx::sqlite::SqliteConnectOptions,
};
use secrecy::ExposeSecret;

pub(super) use self::pool::Pool;
use self::{options::SQLITE_WRITE_WAIT, setup_lock::lock_beside};
pub use self::{schema::SchemaState, setup_lock::SetupLock};
use super::{Connection, Transaction, connection::Kind};
use crate::{
    adapters::database_url,
    config::Config,
    domain::{Code, Result},
};

/// For a free connection, or a new one.
const CONNECTION_WAIT: Duration = Duration::from_secs(3);
/// A little less than the ten seconds within which a request is answered, if only with a 503.
const SERVER_WRITE_WAIT: Duration = Duration::from_secs(9);

/// Readers and writers have separate pools: a writer that waits for a lock must never take the
/// connection that the lock's holder needs to fill a cache.
#[derive(Clone)]
pub struct Database {
    pub reader: Arc<Connection>,
    pub writer: Arc<Connection>,
    read_pool: Arc<Pool>,
    write_pool: Arc<Pool>,
    /// `None` unless the database is SQLite.
    file: Option<PathBuf>,
    queries: QueryCount,
}

#[derive(Clone, Default)]
struct QueryCount(Arc<AtomicU64>);

impl Database {
    pub async fn connect(config: &Config) -> anyhow::Result<Self> {
        let file = embedded_file(config)?;
        let half = config.database_connections / 2;

        let writing;
        let reading;
        if let Some(file) = &file {
            // Changing a new file to WAL fails at once if another process has it open.
            let _alone = lock_beside(file).await?;
            writing = open(options::for_sqlite(file, 1, SQLITE_WRITE_WAIT)).await?;
            reading = open(options::for_sqlite(file, half.min(4), CONNECTION_WAIT)).await?;
        } else {
            let url = config.database_url.as_ref().map(ExposeSecret::expose_secret);
            let url = database_url::for_sqlx(url.unwrap_or_default())?;
            writing = open(options::for_writing(&url, half)).await?;
            reading = open(options::for_reading(&url, half)).await?;
            pooler::require_prepared_statements(&reading).await?;
        }

        let queries = QueryCount::default();
        let read_pool = Arc::new(Pool::new(reading, config.database_timeout, queries.clone()));
        let write_pool = Arc::new(Pool::new(writing, config.database_timeout, queries.clone()));
        Ok(Self {
            reader: Arc::new(Connection(Kind::Pool(Arc::clone(&read_pool)))),
            writer: Arc::new(Connection(Kind::Pool(Arc::clone(&write_pool)))),
            read_pool,
            write_pool,
            file,
            queries,
        })
    }

    /// How many statements this process has run.
    pub fn queries(&self) -> u64 {
        self.queries.0.load(Ordering::Relaxed)
    }

    /// SQLite lets one transaction write at a time, whichever tenant it is for.
    pub fn has_one_writer(&self) -> bool {
        self.file.is_some()
    }

    /// How long a change may wait for the writers before it.
    pub fn write_wait(&self) -> Duration {
        if self.has_one_writer() { SQLITE_WRITE_WAIT } else { SERVER_WRITE_WAIT }
    }

    pub async fn begin(&self) -> Result<Transaction> {
        let pool = &self.write_pool;
        let begun = pool.watch(None, begin_on(&pool.connections())).await?;
        Ok(Transaction::new(begun, Arc::clone(pool)))
    }

    pub async fn ping(&self) -> Result<()> {
        let answered = self.reader.orm_within(CONNECTION_WAIT).execute_unprepared("SELECT 1").await;
        answered.map_err(|_| Code::Unavailable)?;
        Ok(())
    }

    pub async fn close(&self) {
        for pool in [&self.read_pool, &self.write_pool] {
            if let Err(error) = pool.connections().close().await {
                tracing::warn!(%error, "cannot close the database");
            }
        }
    }
}

impl QueryCount {
    fn counting(&self, mut pool: DatabaseConnection) -> DatabaseConnection {
        let count = Arc::clone(&self.0);
        pool.set_metric_callback(move |_| {
            count.fetch_add(1, Ordering::Relaxed);
            metrics::counter!("tenantry_database_queries_total").increment(1);
        });
        pool
    }
}

async fn begin_on(pool: &DatabaseConnection) -> Result<DatabaseTransaction, DbErr> {
    match pool.get_database_backend() {
        DbBackend::Postgres => {
            let transaction = pool.begin().await?;
            let settings =
                format!("{}; {}", options::POSTGRES_CHANGE, options::POSTGRES_SILENCE_LIMITS);
            transaction.execute_unprepared(&settings).await?;
            Ok(transaction)
        }
        DbBackend::MySql => pool.begin_with_config(Some(IsolationLevel::ReadCommitted), None).await,
        _ => {
            let immediate = TransactionOptions {
                sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
                ..Default::default()
            };
            pool.begin_with_options(immediate).await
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

async fn open(options: ConnectOptions) -> anyhow::Result<DatabaseConnection> {
    sea_orm::Database::connect(options).await.map_err(|error| match error {
        // This one quotes the URL with its password.
        DbErr::Conn(sea_orm::RuntimeErr::Internal(_)) => {
            anyhow::anyhow!("the database URL is not usable")
        }
        other if other.to_string().contains("No such file") => anyhow::anyhow!(
            "cannot connect to the database: a certificate, key or socket in its URL does not exist"
        ),
        other => anyhow::anyhow!("cannot connect to the database: {other}"),
    })
}

/// A new pool of one connection to the same PostgreSQL or MySQL database.
async fn single_session(like: &DatabaseConnection) -> anyhow::Result<DatabaseConnection> {
    async fn pool_of_one<D: sqlx::Database>(like: &sqlx::Pool<D>) -> sqlx::Result<sqlx::Pool<D>> {
        let pool = sqlx::pool::PoolOptions::new().max_connections(1);
        let pool = pool.acquire_timeout(CONNECTION_WAIT);
        pool.connect_with((*like.connect_options()).clone()).await
    }

    if like.get_database_backend() == DbBackend::Postgres {
        Ok(pool_of_one(like.get_postgres_connection_pool()).await?.into())
    } else {
        Ok(pool_of_one(like.get_mysql_connection_pool()).await?.into())
    }
}
