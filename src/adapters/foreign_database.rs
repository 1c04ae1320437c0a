//! Reads another application's database, as text, in one read-only snapshot.

use std::{path::Path, time::Duration};

use anyhow::{Context, Result, anyhow, ensure};
use sea_orm::{
    AccessMode, ConnectOptions, ConnectionTrait, Database, DatabaseTransaction, DbBackend, DbErr,
    IsolationLevel, RuntimeErr, Statement, TransactionTrait,
};

use super::database_url;

pub struct ForeignDatabase(DatabaseTransaction);

/// A table's columns.
pub struct Table {
    pub name: String,
    pub columns: Vec<String>,
}

impl Table {
    pub fn has(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column == name)
    }

    /// The first of these columns that the table has.
    pub fn first_of<'c>(&self, wanted: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
        wanted.into_iter().find(|name| self.has(name))
    }

    pub fn require(&self, columns: &[&str]) -> Result<()> {
        for column in columns {
            ensure!(self.has(column), "the table {} has no column {column}", self.name);
        }
        Ok(())
    }
}

impl ForeignDatabase {
    /// Takes a URL, or the path of an SQLite file. No message repeats the URL's password.
    pub async fn open(source: &str) -> Result<Self> {
        let url =
            source.replacen("mariadb://", "mysql://", 1).replacen("pgsql://", "postgres://", 1);
        let is_server = ["postgres://", "postgresql://", "mysql://"]
            .iter()
            .any(|scheme| url.starts_with(scheme));

        let address =
            if is_server { database_url::for_sqlx(&url)? } else { "sqlite://source".into() };
        let mut options = ConnectOptions::new(address);
        options.max_connections(1).sqlx_logging(false).connect_timeout(Duration::from_secs(10));
        // Times are read as the application reads them, in the server's own zone.
        options.map_sqlx_mysql_opts(|options| options.timezone(None));
        options.map_sqlx_postgres_opts(|options| options.extra_float_digits(None));
        if !is_server {
            let path = sqlite_path(&url)?;
            options.map_sqlx_sqlite_opts(move |options| options.filename(&path).read_only(true));
        }

        let pool = Database::connect(options).await.map_err(|error| match error {
            DbErr::Conn(RuntimeErr::Internal(_)) => anyhow!("the URL is not usable"),
            other => anyhow!("cannot connect: {other}"),
        })?;
        let transaction = if is_server {
            let isolation = Some(IsolationLevel::RepeatableRead);
            pool.begin_with_config(isolation, Some(AccessMode::ReadOnly)).await?
        } else {
            pool.begin().await?
        };
        Ok(Self(transaction))
    }

    pub async fn table(&self, name: &str) -> Result<Option<Table>> {
        let backend = self.0.get_database_backend();
        let query = match backend {
            DbBackend::Sqlite => "SELECT name FROM pragma_table_info(?)",
            DbBackend::Postgres => {
                "SELECT attname::text FROM pg_attribute \
                WHERE attrelid = to_regclass(quote_ident($1)) AND attnum > 0 AND NOT attisdropped ORDER BY attnum"
            }
            _ => {
                "SELECT CAST(column_name AS CHAR) FROM information_schema.columns \
                WHERE table_schema = DATABASE() AND table_name = ? ORDER BY ordinal_position"
            }
        };

        let statement = Statement::from_sql_and_values(backend, query, [name.into()]);
        let rows = self.0.query_all_raw(statement).await.context("cannot read the database")?;
        let columns =
            rows.iter().map(|row| row.try_get_by_index(0)).collect::<Result<Vec<String>, _>>()?;
        Ok((!columns.is_empty()).then(|| Table { name: name.into(), columns }))
    }

    /// A column that the table lacks reads as NULL. Rows come in the order of the first column.
    pub async fn rows<const N: usize>(
        &self,
        table: &Table,
        columns: [&str; N],
    ) -> Result<Vec<[Option<String>; N]>> {
        let backend = self.0.get_database_backend();
        let is_mysql = backend == DbBackend::MySql;
        let quote = if is_mysql { "`" } else { "\"" };
        let text_type = if is_mysql { "CHAR" } else { "TEXT" };
        let quoted =
            |name: &str| format!("{quote}{}{quote}", name.replace(quote, &quote.repeat(2)));
        let as_text = |name: &str| {
            let value = if table.has(name) { quoted(name) } else { "NULL".into() };
            format!("CAST({value} AS {text_type})")
        };

        let cells = columns.map(as_text).join(", ");
        let from = quoted(&table.name);
        let query = format!("SELECT {cells} FROM {from} ORDER BY {from}.{}", quoted(columns[0]));

        let unreadable = || format!("cannot read the table {}", table.name);
        let statement = Statement::from_string(backend, query);
        let mut rows = Vec::new();
        for row in self.0.query_all_raw(statement).await.with_context(unreadable)? {
            let mut cells = [const { None }; N];
            for (place, cell) in cells.iter_mut().enumerate() {
                *cell = row.try_get_by_index(place).with_context(unreadable)?;
            }
            rows.push(cells);
        }
        Ok(rows)
    }
}

fn sqlite_path(url: &str) -> Result<String> {
    let path = url.strip_prefix("sqlite://").or(url.strip_prefix("sqlite:")).unwrap_or(url);
    ensure!(!path.contains("://"), "the URL must start with postgres://, mysql:// or sqlite://");

    let path = path.split('?').next().unwrap_or_default();
    ensure!(Path::new(path).is_file(), "there is no file {path}");
    Ok(path.into())
}
