//! A pool of connections that is replaced as a whole when its server stops answering.
//!
//! sqlx waits without a deadline for each connection that comes back to it. Connections to a host
//! that went silent would so fill the pool for good, though a successor answers new ones.

use std::time::{Duration, Instant};

use parking_lot::RwLock;
use sea_orm::{DatabaseConnection, DbBackend, DbErr, sqlx};

use super::{CONNECTION_WAIT, QueryCount};
use crate::store::failure;

/// Many statements fail together, and one new pool is enough for them all.
const LEAST_AGE_TO_REPLACE: Duration = Duration::from_secs(3);

pub struct Pool {
    pub backend: DbBackend,
    current: RwLock<Connections>,
    /// `None` for SQLite, which has no network to wait for.
    time_limit: Option<Duration>,
    queries: QueryCount,
}

struct Connections {
    pool: DatabaseConnection,
    replaced_at: Option<Instant>,
}

impl Pool {
    pub(super) fn new(pool: DatabaseConnection, time_limit: Duration, queries: QueryCount) -> Self {
        let backend = pool.get_database_backend();
        Self {
            backend,
            current: RwLock::new(Connections { pool: queries.counting(pool), replaced_at: None }),
            time_limit: (backend != DbBackend::Sqlite).then_some(time_limit),
            queries,
        }
    }

    pub fn connections(&self) -> DatabaseConnection {
        self.current.read().pool.clone()
    }

    /// Waits for work on one of these connections, for `time_limit` or else the pool's own.
    pub async fn watch<T>(
        &self,
        time_limit: Option<Duration>,
        work: impl Future<Output = Result<T, DbErr>>,
    ) -> Result<T, DbErr> {
        let Some(own_limit) = self.time_limit else { return work.await };
        let time_limit = time_limit.unwrap_or(own_limit);

        let answered = tokio::time::timeout(time_limit, work).await;
        let outcome = answered.unwrap_or_else(|_| Err(failure::silence(time_limit)));
        if outcome.as_ref().is_err_and(failure::needs_new_connections) {
            self.replace();
        }
        outcome
    }

    fn replace(&self) {
        let mut current = self.current.write();
        if current.replaced_at.is_some_and(|at| at.elapsed() < LEAST_AGE_TO_REPLACE) {
            return;
        }

        let fresh = match self.backend {
            DbBackend::Postgres => empty_like(current.pool.get_postgres_connection_pool()).into(),
            _ => empty_like(current.pool.get_mysql_connection_pool()).into(),
        };
        let old = std::mem::replace(&mut current.pool, self.queries.counting(fresh));
        current.replaced_at = Some(Instant::now());
        tracing::warn!("replacing the connections to the database");

        tokio::spawn(async move {
            // Those who wait for one of the old connections may still get it.
            tokio::time::sleep(CONNECTION_WAIT).await;
            let _ = tokio::time::timeout(CONNECTION_WAIT, old.close()).await;
        });
    }
}

fn empty_like<D: sqlx::Database>(pool: &sqlx::Pool<D>) -> sqlx::Pool<D> {
    pool.options().clone().connect_lazy_with((*pool.connect_options()).clone())
}
