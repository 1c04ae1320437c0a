//! The lock under which one process at a time migrates and seeds the database.
//!
//! On a server it belongs to an open transaction. So a pooler can't keep it after its holder has
//! gone, and the server frees it when the holder goes silent.

use std::{
    fs::{File, TryLockError},
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, Statement,
    TransactionTrait,
};
use tokio::{task::JoinHandle, time::timeout};
use tokio_util::sync::{CancellationToken, DropGuard};

use super::{Database, options, single_session};

const LONGEST_WAIT: Duration = Duration::from_secs(3600);
const POLL_PAUSE: Duration = Duration::from_millis(50);
const FIRST_WARNING: Duration = Duration::from_secs(2);
const WARNING_PAUSE: Duration = Duration::from_secs(15);
/// Well within the silence after which the server ends the session.
const HEARTBEAT_PAUSE: Duration = Duration::from_secs(2);
const ANSWER_TIME: Duration = Duration::from_secs(10);

const TRY_ON_POSTGRES: &str = "SELECT 1 WHERE pg_try_advisory_xact_lock(7468337)";
/// A lock's name is server-wide and at most 64 characters long.
const TRY_ON_MYSQL: &str =
    "SELECT 1 FROM DUAL WHERE GET_LOCK(CONCAT('tenantry', SHA2(DATABASE(), 224)), 0) = 1";

pub enum SetupLock {
    File(File),
    Session { stop: DropGuard, holder: JoinHandle<Result<()>> },
}

impl SetupLock {
    pub async fn release(self) -> Result<()> {
        match self {
            Self::File(file) => Ok(file.unlock()?),
            Self::Session { stop, holder } => {
                drop(stop);
                holder.await?.context("lost the lock for setting up the database")
            }
        }
    }
}

impl Database {
    /// Waits until no other process is migrating or seeding.
    pub async fn lock_for_setup(&self) -> Result<SetupLock> {
        if let Some(file) = &self.file {
            return Ok(SetupLock::File(lock_beside(file).await?));
        }

        let backend = self.read_pool.backend;
        let (limits, try_lock) = match backend {
            DbBackend::Postgres => (options::POSTGRES_SILENCE_LIMITS, TRY_ON_POSTGRES),
            _ => (options::MYSQL_LIMITS, TRY_ON_MYSQL),
        };
        let session = single_session(&self.read_pool.connections()).await?;
        let transaction = answered(session.begin()).await?;
        answered(transaction.execute_unprepared(limits)).await?;

        let try_lock = Statement::from_string(backend, try_lock);
        let mut wait = Wait::begin();
        while answered(transaction.query_one_raw(try_lock.clone())).await?.is_none() {
            wait.pause().await?;
        }

        let stop = CancellationToken::new();
        let holder = tokio::spawn(hold(session, transaction, stop.clone()));
        Ok(SetupLock::Session { stop: stop.drop_guard(), holder })
    }
}

/// Waits for the lock on a file next to the SQLite database. Closing the file frees it.
pub(super) async fn lock_beside(database: &Path) -> Result<File> {
    let path = database.with_extension("lock");
    let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;

    let mut wait = Wait::begin();
    loop {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => wait.pause().await?,
            outcome => {
                outcome.with_context(|| format!("cannot lock {}", path.display()))?;
                return Ok(file);
            }
        }
    }
}

async fn hold(
    session: DatabaseConnection,
    transaction: DatabaseTransaction,
    stop: CancellationToken,
) -> Result<()> {
    while timeout(HEARTBEAT_PAUSE, stop.cancelled()).await.is_err() {
        answered(transaction.execute_unprepared("SELECT 1")).await?;
    }
    answered(transaction.rollback()).await?;
    answered(session.close()).await
}

async fn answered<T>(statement: impl Future<Output = Result<T, sea_orm::DbErr>>) -> Result<T> {
    Ok(timeout(ANSWER_TIME, statement).await.context("the database does not answer")??)
}

struct Wait {
    began_at: Instant,
    warn_after: Duration,
}

impl Wait {
    fn begin() -> Self {
        Self { began_at: Instant::now(), warn_after: FIRST_WARNING }
    }

    async fn pause(&mut self) -> Result<()> {
        let waited = self.began_at.elapsed();
        ensure!(waited < LONGEST_WAIT, "another process has been migrating for an hour");
        if waited >= self.warn_after {
            self.warn_after += WARNING_PAUSE;
            let seconds = waited.as_secs();
            tracing::warn!(seconds, "waiting for another process to finish migrating the database");
        }

        tokio::time::sleep(POLL_PAUSE).await;
        Ok(())
    }
}
