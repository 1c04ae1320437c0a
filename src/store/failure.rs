//! Tells a database that is away (503, try again) from a fault of ours (500).

use sea_orm::{DbErr, RuntimeErr, sqlx};

use crate::domain::{Code, Error};

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        if is_transient(&error) {
            tracing::warn!(%error, "the database is unavailable");
            Code::Unavailable.into()
        } else {
            Self::internal(error)
        }
    }
}

fn is_transient(error: &DbErr) -> bool {
    match error {
        DbErr::ConnectionAcquire(_) | DbErr::Conn(_) => true,
        DbErr::Exec(RuntimeErr::SqlxError(cause)) | DbErr::Query(RuntimeErr::SqlxError(cause)) => {
            is_transient_cause(cause)
        }
        _ => false,
    }
}

fn is_transient_cause(cause: &sqlx::Error) -> bool {
    match cause {
        sqlx::Error::Database(refusal) => {
            refusal.code().is_some_and(|code| is_transient_code(&code))
        }
        sqlx::Error::Io(_)
        | sqlx::Error::Tls(_)
        | sqlx::Error::Protocol(_)
        | sqlx::Error::PoolTimedOut
        | sqlx::Error::PoolClosed
        | sqlx::Error::WorkerCrashed => true,
        _ => false,
    }
}

fn is_transient_code(code: &str) -> bool {
    // SQLSTATE classes: connection, deadlock, resources, shutdown, and MariaDB's killed connection.
    const CLASSES: [&str; 5] = ["08", "40", "53", "57", "70"];
    // SQLite's primary codes: busy, locked, I/O error, disk full.
    const SQLITE: [u32; 4] = [5, 6, 10, 13];
    // The SQLSTATE of a write to a server that is read-only, as after a failover.
    const READ_ONLY: &str = "25006";

    let is_sqlstate = code.len() == 5;
    if is_sqlstate {
        return CLASSES.iter().any(|class| code.starts_with(class)) || code == READ_ONLY;
    }
    code.parse::<u32>().is_ok_and(|code| SQLITE.contains(&(code & 0xff)))
}
