//! Tries everything that the settings name, changes nothing, and says what to mend.

mod clock;
mod database;
mod finding;
mod keys;
mod mail;
mod public_url;
mod redis;

use anyhow::{Result, bail};

use self::finding::{Finding, Verdict};
use super::say;
use crate::config::Config;

pub async fn run(config: &Config) -> Result<()> {
    let mut report = Report::default();

    let database = database::check(config).await;
    report.add("Database", database.finding)?;
    let redis = redis::check(config).await;
    report.add("Redis", redis.finding)?;
    report.add("Mail", mail::check(config).await)?;

    let db = database.connected.as_ref();
    report.add("Secret key", keys::check_secret_key(config, db).await)?;
    if let Some(files) = &config.tls {
        report.add("TLS files", keys::check_tls_files(files).await)?;
    }
    report.add("Clock", clock::check(db, redis.clock).await)?;
    report.add("Public URL", public_url::check(config, database.platform).await)?;

    match report.faults {
        0 => say("\nNo fault found."),
        1 => bail!("1 fault to mend"),
        faults => bail!("{faults} faults to mend"),
    }
}

#[derive(Default)]
struct Report {
    faults: usize,
}

impl Report {
    /// Prints at once, since the next check may take a while.
    fn add(&mut self, subject: &str, finding: Finding) -> Result<()> {
        if finding.verdict == Verdict::Fault {
            self.faults += 1;
        }

        say(format_args!("{:<8} {subject:<11} {}", finding.verdict.label(), finding.found))?;
        if let Some(advice) = finding.advice {
            say(format_args!("{:<20} {advice}", ""))?;
        }
        Ok(())
    }
}
