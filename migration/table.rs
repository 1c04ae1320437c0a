//! Declares a table in the few column types that behave alike on all three databases.

use sea_orm_migration::{prelude::*, sea_orm::DbBackend};

#[derive(Clone, Copy)]
pub enum Type {
    Id,
    /// A primary key that the database counts up and never reuses.
    Serial,
    /// Also times, as epoch milliseconds.
    Long,
    Int,
    Short,
    Flag,
    /// Up to 255 characters, compared exactly. May be indexed.
    Key,
    /// Any length; also JSON.
    Text,
    /// 32 bytes. May be indexed.
    Digest,
    Bytes,
}

pub struct NewTable {
    name: &'static str,
    columns: Vec<(&'static str, Type, bool)>,
    primary_key: &'static [&'static str],
    indexes: Vec<(&'static [&'static str], bool)>,
}

pub fn table(name: &'static str, primary_key: &'static [&'static str]) -> NewTable {
    NewTable { name, primary_key, columns: Vec::new(), indexes: Vec::new() }
}

impl NewTable {
    pub fn required(mut self, kind: Type, names: &[&'static str]) -> Self {
        self.columns.extend(names.iter().map(|&name| (name, kind, false)));
        self
    }

    pub fn optional(mut self, kind: Type, names: &[&'static str]) -> Self {
        self.columns.extend(names.iter().map(|&name| (name, kind, true)));
        self
    }

    pub fn index(mut self, columns: &'static [&'static str]) -> Self {
        self.indexes.push((columns, false));
        self
    }

    pub fn unique(mut self, columns: &'static [&'static str]) -> Self {
        self.indexes.push((columns, true));
        self
    }

    /// Skips what exists: MySQL cannot roll back a migration that was cut short.
    pub async fn create(self, manager: &SchemaManager<'_>) -> Result<(), DbErr> {
        let mysql = manager.get_database_backend() == DbBackend::MySql;
        let mut statement = Table::create();
        statement.table(self.name).if_not_exists();
        if mysql {
            // The default collation equates e, é and E.
            statement.character_set("utf8mb4").collate("utf8mb4_bin");
        }
        for (name, kind, optional) in self.columns {
            statement.col(column(name, kind, optional, mysql));
        }
        if !self.primary_key.is_empty() {
            statement.primary_key(&mut over(self.primary_key));
        }
        manager.create_table(statement).await?;

        for (columns, unique) in self.indexes {
            let mut index = over(columns);
            if unique {
                index.unique();
            }
            create_index(manager, self.name, columns, index).await?;
        }
        Ok(())
    }
}

/// Skips an index that exists, like `create`.
pub async fn add_index(
    manager: &SchemaManager<'_>,
    table: &'static str,
    columns: &[&'static str],
) -> Result<(), DbErr> {
    create_index(manager, table, columns, over(columns)).await
}

async fn create_index(
    manager: &SchemaManager<'_>,
    table: &'static str,
    columns: &[&'static str],
    mut index: IndexCreateStatement,
) -> Result<(), DbErr> {
    let name = format!("{table}_by_{}", columns.join("_"));
    if manager.has_index(table, &name).await? {
        return Ok(());
    }
    index.name(name).table(table);
    manager.create_index(index).await
}

fn over(columns: &[&'static str]) -> IndexCreateStatement {
    let mut index = Index::create();
    for &column in columns {
        index.col(column);
    }
    index
}

fn column(name: &'static str, kind: Type, optional: bool, mysql: bool) -> ColumnDef {
    let mut column = ColumnDef::new(name);
    match kind {
        Type::Id => column.uuid(),
        Type::Serial => column.big_integer().auto_increment().primary_key(),
        Type::Long => column.big_integer(),
        Type::Int => column.integer(),
        Type::Short => column.small_integer(),
        Type::Flag => column.boolean(),
        Type::Key => column.string_len(255),
        Type::Text if mysql => column.custom("longtext"),
        Type::Text => column.text(),
        Type::Digest => column.var_binary(32),
        Type::Bytes if mysql => column.custom("longblob"),
        Type::Bytes => column.blob(),
    };
    if !optional {
        column.not_null();
    }
    column
}

/// Skips a column that exists, like `create`. With a default, the column is required.
pub async fn add_column(
    manager: &SchemaManager<'_>,
    table: &'static str,
    name: &'static str,
    kind: Type,
    default: Option<&str>,
) -> Result<(), DbErr> {
    if manager.has_column(table, name).await? {
        return Ok(());
    }

    let mysql = manager.get_database_backend() == DbBackend::MySql;
    let mut column = column(name, kind, default.is_none(), mysql);
    if let Some(default) = default {
        column.default(default);
    }
    manager.alter_table(Table::alter().table(table).add_column(column).to_owned()).await
}
