//! A transaction that several changes may write in, one after another.
//!
//! Each later change is a *part* that can be undone alone. Its savepoint is set just before its
//! first statement, so a part that runs none costs no round trip.

use std::{collections::VecDeque, ops::Deref, sync::Arc, time::Duration};

use parking_lot::Mutex;
use sea_orm::{ConnectionTrait, DatabaseTransaction, DbBackend, DbErr};

use super::{
    Connection,
    connection::Kind,
    credentials::{self, Deferred},
    database::Pool,
    failure,
};
use crate::domain::Result;

/// PostgreSQL slows down for everyone once a transaction has more than 64.
const MOST_SAVEPOINTS: usize = 60;

/// Rolls back when it is dropped. The default is one that has ended.
#[derive(Default)]
pub struct Transaction(Connection);

pub(super) struct Open {
    pub inner: DatabaseTransaction,
    pool: Arc<Pool>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    part: Part,
    savepoints: usize,
    health: Health,
    /// Of finished parts. It is written all at once, before the next statement could miss it.
    deferred: Deferred,
    reserved_ids: VecDeque<i64>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    /// What is written now stands or falls with the whole transaction.
    #[default]
    None,
    WithoutStatement,
    AfterSavepoint,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Health {
    #[default]
    Sound,
    /// The database refused a statement. Undoing the part mends that.
    Refused,
    /// Nobody knows what became of a statement.
    Lost,
}

impl Transaction {
    pub(super) fn new(inner: DatabaseTransaction, pool: Arc<Pool>) -> Self {
        let open = Open { inner, pool, state: Mutex::default() };
        Self(Connection(Kind::Transaction(Box::new(open))))
    }

    pub fn has_room_for_a_part(&self) -> bool {
        self.open().is_ok_and(|open| {
            let state = open.state.lock();
            state.health == Health::Sound && state.savepoints < MOST_SAVEPOINTS
        })
    }

    pub fn begin_part(&self) -> Result<()> {
        self.open()?.state.lock().part = Part::WithoutStatement;
        Ok(())
    }

    /// Writes this with the commit at the latest, whatever becomes of later parts.
    pub fn defer(&self, more: Deferred) -> Result<()> {
        let deferred = &mut self.open()?.state.lock().deferred;
        deferred.added.extend(more.added);
        deferred.removed.extend(more.removed);
        Ok(())
    }

    /// An id for a deferred credential. `None` where the database can't give one ahead, and where
    /// deferring would spare nothing.
    pub async fn reserve_credential_id(&self) -> Result<Option<i64>> {
        let open = self.open()?;
        {
            let mut state = open.state.lock();
            if state.part != Part::WithoutStatement || open.pool.backend != DbBackend::Postgres {
                return Ok(None);
            }
            if let Some(id) = state.reserved_ids.pop_front() {
                return Ok(Some(id));
            }
            // The ids are for all parts, so this statement needs no savepoint.
            state.part = Part::None;
        }

        let ids = credentials::reserve_ids(self).await?;
        let mut state = open.state.lock();
        state.part = Part::WithoutStatement;
        state.reserved_ids = ids.into();
        Ok(state.reserved_ids.pop_front())
    }

    /// Takes back what was written since `begin_part`.
    pub async fn undo_part(&self) -> Result<()> {
        let open = self.open()?;
        let savepoint = {
            let mut state = open.state.lock();
            if std::mem::take(&mut state.part) != Part::AfterSavepoint {
                return Ok(());
            }
            if state.health == Health::Refused {
                state.health = Health::Sound;
            }
            state.savepoints
        };

        self.orm().execute_unprepared(&format!("ROLLBACK TO SAVEPOINT part_{savepoint}")).await?;
        Ok(())
    }

    /// Keeps all parts that were not undone.
    pub async fn end_parts(&self) -> Result<()> {
        let savepoints = {
            let mut state = self.open()?.state.lock();
            state.part = Part::None;
            std::mem::take(&mut state.savepoints)
        };
        if savepoints > 0 {
            // That releases the later ones too.
            self.orm().execute_unprepared("RELEASE SAVEPOINT part_1").await?;
        }
        Ok(())
    }

    pub async fn commit(self) -> Result<()> {
        let Connection(Kind::Transaction(open)) = self.0 else {
            return Err(failure::ended().into());
        };

        // This also refuses after a failed statement, where PostgreSQL would roll back and
        // report success.
        open.run(None, open.write_deferred()).await?;
        Ok(open.pool.watch(None, open.inner.commit()).await?)
    }

    fn open(&self) -> Result<&Open, DbErr> {
        match &self.0.0 {
            Kind::Transaction(open) => Ok(open),
            _ => Err(failure::ended()),
        }
    }
}

impl Open {
    pub async fn run<T>(
        &self,
        time_limit: Option<Duration>,
        statement: impl Future<Output = Result<T, DbErr>>,
    ) -> Result<T, DbErr> {
        // It stays lost if this future is dropped half-way.
        let health = std::mem::replace(&mut self.state.lock().health, Health::Lost);
        if health != Health::Sound {
            self.state.lock().health = health;
            return Err(failure::ended());
        }

        if self.state.lock().part == Part::WithoutStatement {
            self.pool.watch(None, Box::pin(self.set_savepoint())).await?;
        }
        let outcome = self.pool.watch(time_limit, statement).await;

        self.state.lock().health = match &outcome {
            Ok(_) => Health::Sound,
            Err(error) if failure::is_silence(error) => Health::Lost,
            Err(_) => Health::Refused,
        };
        outcome
    }

    async fn set_savepoint(&self) -> Result<(), DbErr> {
        self.write_deferred().await?;

        let number = self.state.lock().savepoints + 1;
        self.inner.execute_unprepared(&format!("SAVEPOINT part_{number}")).await?;

        let mut state = self.state.lock();
        state.savepoints = number;
        state.part = Part::AfterSavepoint;
        Ok(())
    }

    async fn write_deferred(&self) -> Result<(), DbErr> {
        let deferred = std::mem::take(&mut self.state.lock().deferred);
        deferred.write(&self.inner).await
    }
}

impl Deref for Transaction {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.0
    }
}
