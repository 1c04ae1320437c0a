//! Copies the embedded SQLite database while it is in use.

use std::{fs::File, path::Path};

use anyhow::{Context, Result, ensure};
use sea_orm::{ConnectionTrait, DbBackend, Statement};

use super::{Database, embedded_file};
use crate::config::Config;

impl Database {
    /// The copy is consistent, and only its owner can read it. `target` must not exist.
    pub async fn back_up(config: &Config, target: &Path) -> Result<()> {
        let source = embedded_file(config)?;
        let source =
            source.context("only SQLite is backed up here; use pg_dump or mariadb-dump")?;
        ensure!(source.exists(), "there is no database at {}", source.display());

        let copy = create_private(target);
        let copy = copy.with_context(|| format!("cannot write {}", target.display()))?;

        let path = target.to_str().context("the path is not UTF-8")?;
        let vacuum =
            Statement::from_sql_and_values(DbBackend::Sqlite, "VACUUM INTO ?", [path.into()]);
        Self::connect(config).await?.reader.orm().execute_raw(vacuum).await?;
        copy.sync_all()?;
        Ok(())
    }
}

fn create_private(path: &Path) -> std::io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}
