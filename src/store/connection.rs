//! A way to the database that only `store` can run a statement on. Every statement has a deadline.

use std::{sync::Arc, time::Duration};

use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseExecutor, DatabaseTransaction, DbBackend, DbErr,
    ExecResult, QueryResult, Statement,
};
use sea_orm_migration::async_trait::async_trait;

use super::{database::Pool, failure, transaction::Open};
use crate::domain::TenantId;

/// For the few statements whose work grows with the log, like a search of it.
const LONG_TIME_LIMIT: Duration = Duration::from_secs(120);

/// A pool or a transaction. Other layers can only pass it to a function of `store`.
#[derive(Default)]
pub struct Connection(pub(super) Kind);

#[derive(Default)]
pub(super) enum Kind {
    Pool(Arc<Pool>),
    Transaction(Box<Open>),
    /// What is left where a transaction was handed on.
    #[default]
    Closed,
}

/// What sea-orm runs a statement on.
pub(super) struct Executor<'c> {
    kind: &'c Kind,
    /// `None` for the pool's own.
    time_limit: Option<Duration>,
    searcher: Option<TenantId>,
}

impl Connection {
    pub(super) fn orm(&self) -> Executor<'_> {
        Executor { kind: &self.0, time_limit: None, searcher: None }
    }

    pub(super) fn orm_for_long(&self) -> Executor<'_> {
        Executor { kind: &self.0, time_limit: Some(LONG_TIME_LIMIT), searcher: None }
    }

    /// For a long statement that the tenant's admins can ask for as often as they like.
    pub(super) fn orm_for_search(&self, tenant: TenantId) -> Executor<'_> {
        Executor { searcher: Some(tenant), ..self.orm_for_long() }
    }

    pub(super) fn orm_within(&self, time_limit: Duration) -> Executor<'_> {
        Executor { kind: &self.0, time_limit: Some(time_limit), searcher: None }
    }
}

impl Executor<'_> {
    /// Runs `statement`, which the caller has made on `self.target()`, under the deadline.
    async fn run<T>(&self, statement: impl Future<Output = Result<T, DbErr>>) -> Result<T, DbErr> {
        match self.kind {
            Kind::Pool(pool) => {
                let time_limit = self.time_limit.unwrap_or_default();
                let _room = pool.room_for_long(time_limit, self.searcher).await?;
                pool.watch(self.time_limit, statement).await
            }
            Kind::Transaction(open) => open.run(self.time_limit, statement).await,
            Kind::Closed => Err(failure::ended()),
        }
    }

    fn target(&self) -> Result<Target<'_>, DbErr> {
        match self.kind {
            Kind::Pool(pool) => Ok(Target::Pool(pool.connections())),
            Kind::Transaction(open) => Ok(Target::Transaction(&open.inner)),
            Kind::Closed => Err(failure::ended()),
        }
    }
}

enum Target<'c> {
    Pool(DatabaseConnection),
    Transaction(&'c DatabaseTransaction),
}

impl Target<'_> {
    fn orm(&self) -> DatabaseExecutor<'_> {
        match self {
            Self::Pool(pool) => DatabaseExecutor::Connection(pool),
            Self::Transaction(transaction) => DatabaseExecutor::Transaction(transaction),
        }
    }
}

#[async_trait]
impl ConnectionTrait for Executor<'_> {
    fn get_database_backend(&self) -> DbBackend {
        match self.kind {
            Kind::Pool(pool) => pool.backend,
            Kind::Transaction(open) => open.inner.get_database_backend(),
            // No statement will run.
            Kind::Closed => DbBackend::Sqlite,
        }
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        self.run(self.target()?.orm().execute_raw(statement)).await
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        self.run(self.target()?.orm().execute_unprepared(sql)).await
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        self.run(self.target()?.orm().query_one_raw(statement)).await
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        self.run(self.target()?.orm().query_all_raw(statement)).await
    }
}
