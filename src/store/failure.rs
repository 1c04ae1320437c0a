//! Tells a database that is away (503, try again) from a fault of ours (500).

use std::{borrow::Cow, time::Duration};

use sea_orm::{
    ConnAcquireErr, DbErr, RuntimeErr,
    sqlx::{self, mysql::MySqlDatabaseError},
};

use crate::domain::{Code, Error};

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        if !is_transient(&error) {
            return Self::internal(error);
        }

        metrics::counter!("tenantry_database_failures_total").increment(1);
        tracing::warn!(%error, "the database is unavailable");
        Code::Unavailable.into()
    }
}

pub(super) fn silence(waited: Duration) -> DbErr {
    DbErr::Conn(RuntimeErr::Internal(format!("no answer within {} s", waited.as_secs())))
}

pub(super) fn is_silence(error: &DbErr) -> bool {
    matches!(error, DbErr::Conn(RuntimeErr::Internal(_)))
}

pub(super) fn ended() -> DbErr {
    DbErr::Conn(RuntimeErr::Internal("the transaction has failed".into()))
}

/// Whether the open connections may lead to a server that is gone, or is no longer the primary.
pub(super) fn needs_new_connections(error: &DbErr) -> bool {
    is_silence(error)
        || matches!(error, DbErr::ConnectionAcquire(ConnAcquireErr::Timeout))
        || is_read_only(error)
}

pub(super) fn sqlstate(error: &DbErr) -> Option<Cow<'_, str>> {
    cause(error)?.as_database_error()?.code()
}

fn cause(error: &DbErr) -> Option<&sqlx::Error> {
    match error {
        DbErr::Exec(RuntimeErr::SqlxError(cause)) | DbErr::Query(RuntimeErr::SqlxError(cause)) => {
            Some(cause)
        }
        _ => None,
    }
}

/// MySQL gives most errors one SQLSTATE, and tells them apart by a number.
fn mysql_number(error: &DbErr) -> Option<u16> {
    let refusal = cause(error)?.as_database_error()?;
    Some(refusal.try_downcast_ref::<MySqlDatabaseError>()?.number())
}

fn is_read_only(error: &DbErr) -> bool {
    // `read_only` is set; InnoDB is read-only; the server runs in read-only mode.
    const MYSQL: [u16; 4] = [1290, 1036, 1874, 1836];
    sqlstate(error).is_some_and(|code| code == "25006")
        || mysql_number(error).is_some_and(|number| MYSQL.contains(&number))
}

fn is_transient(error: &DbErr) -> bool {
    // The wait for a lock ended; the server ended an idle session.
    const MYSQL: [u16; 2] = [1205, 4031];

    matches!(error, DbErr::ConnectionAcquire(_) | DbErr::Conn(_))
        || cause(error).is_some_and(is_broken_connection)
        || sqlstate(error).is_some_and(|code| is_transient_code(&code))
        || mysql_number(error).is_some_and(|number| MYSQL.contains(&number))
        || is_read_only(error)
}

fn is_broken_connection(cause: &sqlx::Error) -> bool {
    matches!(
        cause,
        sqlx::Error::Io(_)
            | sqlx::Error::Tls(_)
            | sqlx::Error::Protocol(_)
            | sqlx::Error::PoolTimedOut
            | sqlx::Error::PoolClosed
            | sqlx::Error::WorkerCrashed
    )
}

fn is_transient_code(code: &str) -> bool {
    // SQLSTATE classes: connection, deadlock, resources, shutdown, and MariaDB's killed connection.
    const CLASSES: [&str; 5] = ["08", "40", "53", "57", "70"];
    // The wait for a lock ended; the server ended an idle transaction.
    const POSTGRES: [&str; 2] = ["55P03", "25P03"];
    // SQLite's primary codes: busy, locked, I/O error, disk full.
    const SQLITE: [u32; 4] = [5, 6, 10, 13];

    let is_sqlstate = code.len() == 5;
    if is_sqlstate {
        return CLASSES.iter().any(|class| code.starts_with(class)) || POSTGRES.contains(&code);
    }
    code.parse::<u32>().is_ok_and(|code| SQLITE.contains(&(code & 0xff)))
}
