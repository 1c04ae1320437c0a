//! A way to the database that only `store` can run a statement on.

use std::ops::Deref;

use sea_orm::{DatabaseConnection, DatabaseExecutor, DatabaseTransaction};

use crate::domain::Result;

/// A pool or a transaction. Other layers can only pass it to a function of `store`.
pub struct Connection(Kind);

enum Kind {
    Pool(DatabaseConnection),
    Transaction(DatabaseTransaction),
}

/// Rolls back when it is dropped.
pub struct Transaction(Connection);

impl Connection {
    pub(super) fn of_pool(pool: DatabaseConnection) -> Self {
        Self(Kind::Pool(pool))
    }

    pub(super) fn orm(&self) -> DatabaseExecutor<'_> {
        match &self.0 {
            Kind::Pool(pool) => DatabaseExecutor::Connection(pool),
            Kind::Transaction(transaction) => DatabaseExecutor::Transaction(transaction),
        }
    }
}

impl Transaction {
    pub(super) fn new(transaction: DatabaseTransaction) -> Self {
        Self(Connection(Kind::Transaction(transaction)))
    }

    pub async fn commit(self) -> Result<()> {
        if let Connection(Kind::Transaction(transaction)) = self.0 {
            transaction.commit().await?;
        }
        Ok(())
    }
}

impl Deref for Transaction {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.0
    }
}
