//! Questions that `tenantry doctor` asks. They change nothing, and fail in the database's words.

use std::path::PathBuf;

use anyhow::{Context, Result};
use sea_orm::{ConnectionTrait, DbBackend, Statement};

use super::{Database, embedded_file};
use crate::{config::Config, domain::Timestamp, store::inventory};

impl Database {
    /// Where the SQLite database is, or would be made. `None` for a server.
    pub fn file_of(config: &Config) -> Result<Option<PathBuf>> {
        embedded_file(config)
    }

    /// Runs each kind of write on each table, for no row. The transaction is then dropped.
    pub async fn try_writing(&self) -> Result<()> {
        let transaction = self.begin().await.context("cannot begin a transaction")?;
        let quote = if self.write_pool.backend == DbBackend::MySql { '`' } else { '"' };

        for table in inventory::tables() {
            let name = format!("{quote}{}{quote}", table.name);
            let key = table.tenant_key;
            let writes = [
                format!("INSERT INTO {name} SELECT * FROM {name} WHERE 1 = 0"),
                format!("UPDATE {name} SET {key} = {key} WHERE 1 = 0"),
                format!("DELETE FROM {name} WHERE 1 = 0"),
            ];
            for write in writes {
                let written = transaction.orm().execute_unprepared(&write).await;
                written.with_context(|| format!("cannot write to the table {}", table.name))?;
            }
        }
        Ok(())
    }

    /// `None` for SQLite, which has no clock of its own.
    pub async fn server_time(&self) -> Result<Option<Timestamp>> {
        let backend = self.read_pool.backend;
        let query = match backend {
            DbBackend::Postgres => "SELECT (extract(epoch FROM clock_timestamp()) * 1000)::bigint",
            DbBackend::MySql => "SELECT CAST(UNIX_TIMESTAMP(NOW(3)) * 1000 AS SIGNED)",
            _ => return Ok(None),
        };
        let row = self.reader.orm().query_one_raw(Statement::from_string(backend, query)).await?;
        let milliseconds =
            row.context("the database did not tell its time")?.try_get_by_index(0)?;
        Ok(Some(Timestamp(milliseconds)))
    }
}
