//! A pool of connections that is replaced as a whole when its server stops answering.
//!
//! sqlx waits without a deadline for each connection that comes back to it. Connections to a host
//! that went silent would so fill the pool for good, though a successor answers new ones.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use moka::sync::Cache;
use parking_lot::RwLock;
use sea_orm::{DatabaseConnection, DbBackend, DbErr, sqlx};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{CONNECTION_WAIT, QueryCount};
use crate::{domain::TenantId, store::failure};

/// Many statements fail together, and one new pool is enough for them all.
const LEAST_AGE_TO_REPLACE: Duration = Duration::from_secs(3);
/// By then a connection that has not come back is on a dead host, and costs the server nothing.
const FORGET_RETIRED: Duration = Duration::from_secs(120);

pub struct Pool {
    pub backend: DbBackend,
    current: RwLock<Connections>,
    /// `None` for SQLite, which has no network to wait for.
    time_limit: Option<Duration>,
    most_connections: usize,
    long_statements: Arc<Semaphore>,
    searches: Cache<TenantId, Arc<Semaphore>>,
    queries: QueryCount,
}

struct Connections {
    pool: DatabaseConnection,
    retired: Vec<Retired>,
}

struct Retired {
    pool: DatabaseConnection,
    at: Instant,
}

impl Pool {
    pub(super) fn new(pool: DatabaseConnection, time_limit: Duration, queries: QueryCount) -> Self {
        let backend = pool.get_database_backend();
        let most_connections = size_of(&pool).most as usize;
        Self {
            backend,
            most_connections,
            long_statements: Arc::new(Semaphore::new(most_connections.div_ceil(2))),
            searches: Cache::builder().time_to_idle(Duration::from_secs(600)).build(),
            current: RwLock::new(Connections { pool: queries.counting(pool), retired: Vec::new() }),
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

    /// Hold it through a statement that may take long. Such statements leave half the connections
    /// to the others, and one tenant's searches leave half of the rest to other tenants.
    pub async fn room_for_long(
        &self,
        time_limit: Duration,
        searcher: Option<TenantId>,
    ) -> Result<Vec<OwnedSemaphorePermit>, DbErr> {
        if self.time_limit.is_none_or(|own_limit| time_limit <= own_limit) {
            return Ok(Vec::new());
        }

        let quarter = || Arc::new(Semaphore::new(self.most_connections.div_ceil(4)));
        let of_tenant = searcher.map(|tenant| self.searches.get_with(tenant, quarter));
        let waiting = async {
            let mut permits = Vec::new();
            for room in of_tenant.into_iter().chain([Arc::clone(&self.long_statements)]) {
                permits.extend(room.acquire_owned().await);
            }
            permits
        };
        tokio::time::timeout(time_limit, waiting).await.map_err(|_| failure::silence(time_limit))
    }

    fn replace(&self) {
        let mut current = self.current.write();
        current.retired.retain(|retired| retired.at.elapsed() < FORGET_RETIRED);
        let is_too_soon =
            current.retired.last().is_some_and(|last| last.at.elapsed() < LEAST_AGE_TO_REPLACE);
        // A server that is only slow still holds those, and more would make it slower.
        let lingering: u32 =
            current.retired.iter().map(|retired| size_of(&retired.pool).open).sum();
        if is_too_soon || lingering > size_of(&current.pool).most {
            return;
        }

        let fresh = match self.backend {
            DbBackend::Postgres => empty_like(current.pool.get_postgres_connection_pool()).into(),
            _ => empty_like(current.pool.get_mysql_connection_pool()).into(),
        };
        let old = std::mem::replace(&mut current.pool, self.queries.counting(fresh));
        current.retired.push(Retired { pool: old.clone(), at: Instant::now() });
        tracing::warn!("replacing the connections to the database");

        tokio::spawn(async move {
            // Those who wait for one of the old connections may still get it.
            tokio::time::sleep(CONNECTION_WAIT).await;
            let _ = tokio::time::timeout(CONNECTION_WAIT, old.close()).await;
        });
    }
}

struct Size {
    open: u32,
    most: u32,
}

fn size_of(pool: &DatabaseConnection) -> Size {
    fn of<D: sqlx::Database>(pool: &sqlx::Pool<D>) -> Size {
        Size { open: pool.size(), most: pool.options().get_max_connections() }
    }

    match pool.get_database_backend() {
        DbBackend::Postgres => of(pool.get_postgres_connection_pool()),
        DbBackend::MySql => of(pool.get_mysql_connection_pool()),
        _ => of(pool.get_sqlite_connection_pool()),
    }
}

fn empty_like<D: sqlx::Database>(pool: &sqlx::Pool<D>) -> sqlx::Pool<D> {
    pool.options().clone().connect_lazy_with((*pool.connect_options()).clone())
}
