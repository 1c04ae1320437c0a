//! Brings the schema up to date, and changes nothing where there is no need or no right to.

use std::{collections::BTreeSet, time::Duration};

use anyhow::{Context, Result, bail};
use sea_orm::{ConnectionTrait, DbBackend, Statement, TransactionTrait};
use sea_orm_migration::MigratorTrait;

use super::{Database, SetupLock, options};
use crate::{migration::Migrator, store::inventory};

const TIME_LIMIT: Duration = Duration::from_secs(3600);
const RECORD_TABLE: &str = "seaql_migrations";

/// How a database's migrations compare with this program's.
pub enum SchemaState {
    Missing,
    Older,
    Current,
    Newer,
}

impl Database {
    /// It only reads.
    pub async fn schema_state(&self) -> Result<SchemaState> {
        let applied = self.applied_migrations().await?.unwrap_or_default();
        let known = known_migrations();
        Ok(if applied == known {
            SchemaState::Current
        } else if applied.is_disjoint(&known) {
            SchemaState::Missing
        } else if applied.is_subset(&known) {
            SchemaState::Older
        } else {
            SchemaState::Newer
        })
    }

    pub async fn migrate(&self, _: &SetupLock) -> Result<()> {
        // The migrator would ask to create its own table, which a role without DDL rights may not.
        let applied = self.applied_migrations().await?;
        if applied == Some(known_migrations()) {
            return Ok(());
        }

        let is_installed =
            applied.as_ref().is_some_and(|applied| !applied.is_disjoint(&known_migrations()));
        if !is_installed {
            self.refuse_foreign_tables(applied.is_some()).await?;
        }

        let migrated = tokio::time::timeout(TIME_LIMIT, self.run_migrations()).await;
        migrated.context("migrating took over an hour")?.context("cannot migrate the database")
    }

    async fn run_migrations(&self) -> Result<()> {
        let pool = self.write_pool.connections();
        if self.write_pool.backend != DbBackend::Postgres {
            return Ok(Migrator::up(&pool, None).await?);
        }

        let transaction = pool.begin().await?;
        transaction.execute_unprepared(options::POSTGRES_SILENCE_LIMITS).await?;
        Migrator::up(&transaction, None).await?;
        Ok(transaction.commit().await?)
    }

    /// `None` if no migrator has ever run here.
    async fn applied_migrations(&self) -> Result<Option<BTreeSet<String>>> {
        if self.columns_of(RECORD_TABLE).await?.is_empty() {
            return Ok(None);
        }
        let query = format!("SELECT version FROM {RECORD_TABLE}");
        Ok(Some(self.texts(Statement::from_string(self.read_pool.backend, query)).await?))
    }

    /// MySQL can't roll back a migration, so after `was_tried` some tables may be ours already.
    async fn refuse_foreign_tables(&self, was_tried: bool) -> Result<()> {
        for table in inventory::tables() {
            let columns = self.columns_of(table.name).await?;
            let may_be_ours = was_tried
                && columns.contains(table.tenant_key)
                && columns.iter().all(|column| table.columns.contains(&column.as_str()));
            if !columns.is_empty() && !may_be_ours {
                bail!(
                    "the database has another application's table {}; nothing was changed. \
                     Give Tenantry a database or schema of its own",
                    table.name
                );
            }
        }
        Ok(())
    }

    /// Empty if there is no such table.
    async fn columns_of(&self, table: &str) -> Result<BTreeSet<String>> {
        let backend = self.read_pool.backend;
        let query = match backend {
            DbBackend::Postgres => {
                "SELECT attname::text FROM pg_attribute WHERE attnum > 0 AND NOT attisdropped \
                 AND attrelid = to_regclass(quote_ident(current_schema()) || '.' || $1)"
            }
            DbBackend::MySql => {
                "SELECT CAST(column_name AS CHAR) FROM information_schema.columns \
                 WHERE table_schema = DATABASE() AND table_name = ?"
            }
            _ => "SELECT name FROM pragma_table_info(?)",
        };
        self.texts(Statement::from_sql_and_values(backend, query, [table.into()])).await
    }

    async fn texts(&self, query: Statement) -> Result<BTreeSet<String>> {
        let rows = self.writer.orm().query_all_raw(query).await;
        let rows = rows.context("cannot read the database's schema")?;
        rows.iter().map(|row| Ok(row.try_get_by_index(0)?)).collect()
    }
}

fn known_migrations() -> BTreeSet<String> {
    Migrator::migrations().iter().map(|migration| migration.name().to_owned()).collect()
}
