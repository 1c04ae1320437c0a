//! The lock under which one process at a time migrates and seeds the database.

use std::{fs::File, path::Path};

use anyhow::{Context, Result};
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend,
    sqlx::{self, Pool, pool::PoolOptions},
};
use sea_orm_migration::MigratorTrait;

use super::Database;
use crate::migration::Migrator;

pub enum SetupLock {
    File(File),
    Session(DatabaseConnection),
}

impl SetupLock {
    pub async fn release(self) -> Result<()> {
        match self {
            Self::File(file) => file.unlock()?,
            Self::Session(session) => session.close().await?,
        }
        Ok(())
    }
}

impl Database {
    /// Waits until no other process is migrating or seeding.
    pub async fn lock_for_setup(&self) -> Result<SetupLock> {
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

    pub async fn migrate(&self, _: &SetupLock) -> Result<()> {
        Migrator::up(&self.write_pool, None).await.context("cannot migrate the database")
    }

    /// A connection outside the pools; its locks end when it closes.
    async fn single_session(&self) -> Result<DatabaseConnection> {
        let pool = &self.read_pool;
        if pool.get_database_backend() == DbBackend::Postgres {
            Ok(pool_of_one(pool.get_postgres_connection_pool()).await?.into())
        } else {
            Ok(pool_of_one(pool.get_mysql_connection_pool()).await?.into())
        }
    }
}

/// A new pool of one connection to the same database.
async fn pool_of_one<D: sqlx::Database>(like: &Pool<D>) -> sqlx::Result<Pool<D>> {
    let options = (*like.connect_options()).clone();
    PoolOptions::new().max_connections(1).connect_with(options).await
}

/// Waits for the lock on a file next to the SQLite database. Closing the file frees it.
pub(super) async fn lock_beside(database: &Path) -> Result<File> {
    let path = database.with_extension("lock");
    let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;

    let wait = move || -> Result<File> {
        file.lock()?;
        Ok(file)
    };
    tokio::task::spawn_blocking(wait).await?
}
