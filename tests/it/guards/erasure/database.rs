//! Everything in the app's database, read through a connection of the test's own. The tables and
//! columns come from the database's schema, so a new one is searched the day it is added.

use std::collections::BTreeMap;

use sea_orm::{ConnectionTrait, Database, DatabaseConnection, DbBackend, QueryResult, Statement};

use crate::harness::*;

pub struct Row {
    pub table: String,
    /// By column, as bytes. Nulls are left out.
    pub cells: BTreeMap<String, Vec<u8>>,
}

struct Column {
    name: String,
    data_type: String,
}

pub async fn all_rows(app: &TestApp) -> Vec<Row> {
    let db = Database::connect(app.database_url()).await.expect("the database opens");
    let mut rows = Vec::new();
    for (table, columns) in schema(&db).await {
        rows.extend(rows_of(&db, &table, &columns).await);
    }
    db.close().await.expect("the database closes");
    rows
}

/// The names of each table's columns.
pub async fn columns_by_table(app: &TestApp) -> BTreeMap<String, Vec<String>> {
    let db = Database::connect(app.database_url()).await.expect("the database opens");
    let tables = schema(&db).await;
    db.close().await.expect("the database closes");

    let names = |columns: Vec<Column>| columns.into_iter().map(|column| column.name).collect();
    tables.into_iter().map(|(table, columns)| (table, names(columns))).collect()
}

/// The columns of each table.
async fn schema(db: &DatabaseConnection) -> BTreeMap<String, Vec<Column>> {
    let sql = match db.get_database_backend() {
        DbBackend::Postgres => {
            "SELECT table_name::text, column_name::text, data_type::text
             FROM information_schema.columns WHERE table_schema = current_schema()"
        }
        DbBackend::MySql => {
            "SELECT CAST(table_name AS CHAR), CAST(column_name AS CHAR), CAST(data_type AS CHAR)
             FROM information_schema.columns WHERE table_schema = DATABASE()"
        }
        _ => {
            "SELECT tables.name, columns.name, columns.type
             FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns
             WHERE tables.type = 'table'"
        }
    };
    let mut tables = BTreeMap::<String, Vec<Column>>::new();
    for row in query(db, sql).await {
        let text = |index: usize| row.try_get_by_index::<String>(index).expect("text");
        tables.entry(text(0)).or_default().push(Column { name: text(1), data_type: text(2) });
    }
    tables
}

async fn rows_of(db: &DatabaseConnection, table: &str, columns: &[Column]) -> Vec<Row> {
    let backend = db.get_database_backend();
    let selected: Vec<String> = columns.iter().map(|column| as_bytes(backend, column)).collect();
    let sql = format!("SELECT {} FROM {}", selected.join(", "), quoted(backend, table));

    let mut rows = Vec::new();
    for found in query(db, &sql).await {
        let mut cells = BTreeMap::new();
        for (index, column) in columns.iter().enumerate() {
            if let Some(bytes) = found.try_get_by_index::<Option<Vec<u8>>>(index).expect("bytes") {
                cells.insert(column.name.clone(), bytes);
            }
        }
        rows.push(Row { table: table.to_owned(), cells });
    }
    rows
}

fn as_bytes(backend: DbBackend, column: &Column) -> String {
    let name = quoted(backend, &column.name);
    match backend {
        DbBackend::Postgres if column.data_type == "bytea" => name,
        DbBackend::Postgres => format!("convert_to({name}::text, 'UTF8')"),
        DbBackend::MySql => format!("CAST({name} AS BINARY)"),
        _ => format!("CAST({name} AS BLOB)"),
    }
}

fn quoted(backend: DbBackend, name: &str) -> String {
    if backend == DbBackend::MySql { format!("`{name}`") } else { format!("\"{name}\"") }
}

async fn query(db: &DatabaseConnection, sql: &str) -> Vec<QueryResult> {
    let statement = Statement::from_string(db.get_database_backend(), sql);
    db.query_all_raw(statement).await.unwrap_or_else(|error| panic!("{sql}: {error}"))
}
