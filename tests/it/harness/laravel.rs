//! Moving in from a Laravel application.

use std::sync::Arc;

use clap::{Args, FromArgMatches};
use sea_orm::ConnectionTrait;
use tenantry::services::imports::{Progress, laravel};

use super::TestApp;

impl TestApp {
    /// What `tenantry import laravel` does with these flags and the SQLite database that `sql` makes.
    pub async fn import_laravel(&self, sql: &str, flags: &[&str]) {
        let file = self.data_dir().join(format!("{}.sqlite", uuid::Uuid::new_v4()));
        let url = format!("sqlite://{}", file.display());
        let source =
            sea_orm::Database::connect(format!("{url}?mode=rwc")).await.expect("a database");
        source.execute_unprepared(sql).await.expect("valid SQL");
        source.close().await.expect("the database closes");

        let command = laravel::Options::augment_args(clap::Command::new("laravel"));
        let given = command.get_matches_from([&["laravel", "--from", &url], flags].concat());
        let options = laravel::Options::from_arg_matches(&given).expect("known flags");
        let imported = self.inside(async move |node| {
            let operator = node.command_line(node.directory.platform().await?).into_operator()?;
            let quiet: Progress = Arc::new(|_: &str, _, _| ());
            laravel::import(&node, &operator, &options, &quiet).await.map(drop)
        });
        imported.await.expect("the import succeeds");
    }
}
