//! A look into the app's tables, for what no route shows.

use sea_orm::{ConnectionTrait, Database, QueryResult, Statement};

use super::TestApp;

impl TestApp {
    /// How many rows the query gives.
    pub async fn count_rows(&self, query: &str) -> usize {
        self.rows(query).await.len()
    }

    /// The first column, which must be text, of the rows that the query gives.
    pub async fn texts(&self, query: &str) -> Vec<String> {
        let rows = self.rows(query).await;
        rows.iter().map(first_text).collect()
    }

    /// Writes behind the app's back.
    pub async fn execute(&self, statement: &str) {
        let connection = Database::connect(self.database_url()).await.expect("the database opens");
        connection.execute_unprepared(statement).await.expect("a valid statement");
        connection.close().await.expect("the database closes");
    }

    async fn rows(&self, query: &str) -> Vec<QueryResult> {
        let connection = Database::connect(self.database_url()).await.expect("the database opens");
        let statement = Statement::from_string(connection.get_database_backend(), query);
        let rows = connection.query_all_raw(statement).await.expect("a valid query");
        connection.close().await.expect("the database closes");
        rows
    }
}

fn first_text(row: &QueryResult) -> String {
    row.try_get_by_index(0).expect("a column of text")
}
