//! Whether this machine's clock agrees with those of the database and Redis.

use anyhow::Result;

use super::finding::{Finding, in_time};
use crate::{
    domain::{Clock, Timestamp},
    store::Database,
};

const TOLERATED_SECONDS: i64 = 5;

/// Another machine's time, read at some moment between two readings of ours.
#[derive(Clone, Copy)]
pub struct Reading {
    pub asked_at: Timestamp,
    pub theirs: Timestamp,
    pub answered_at: Timestamp,
}

impl Reading {
    /// By how many seconds their clock is ahead for certain. Negative if it is behind.
    fn lead(self) -> i64 {
        let nearest_of_ours = self.theirs.max(self.asked_at).min(self.answered_at);
        (self.theirs.0 - nearest_of_ours.0) / 1000
    }
}

pub async fn check(db: Option<&Database>, redis: Option<Reading>) -> Finding {
    let database = match read_database(db).await {
        Ok(reading) => reading,
        Err(error) => return Finding::failure(error, "Mend the database first."),
    };

    let mut agreeing = Vec::new();
    let mut differences = Vec::new();
    for (name, reading) in [("the database's", database), ("Redis's", redis)] {
        let Some(lead) = reading.map(Reading::lead) else { continue };
        if lead.abs() <= TOLERATED_SECONDS {
            agreeing.push(name);
        } else {
            let side = if lead > 0 { "behind" } else { "ahead of" };
            differences.push(format!("{} seconds {side} {name}", lead.abs()));
        }
    }

    if !differences.is_empty() {
        return Finding::fault(
            format!("this machine's clock is {}", differences.join(", and ")),
            "Synchronise all machines with NTP. Expiry, locks and one-time codes depend on it.",
        );
    }
    if agreeing.is_empty() {
        return Finding::skipped("there is no server's clock to compare with");
    }
    Finding::ok(format!("within {TOLERATED_SECONDS} seconds of {}", agreeing.join(" and ")))
}

async fn read_database(db: Option<&Database>) -> Result<Option<Reading>> {
    let Some(db) = db else { return Ok(None) };
    let asked_at = Clock::System.now();
    let theirs = in_time(db.server_time()).await?;
    let answered_at = Clock::System.now();
    Ok(theirs.map(|theirs| Reading { asked_at, theirs, answered_at }))
}
