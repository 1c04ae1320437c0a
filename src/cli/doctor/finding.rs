//! What one check found.

use std::time::Duration;

use anyhow::{Result, anyhow};

const TIME_LIMIT: Duration = Duration::from_secs(10);

pub struct Finding {
    pub verdict: Verdict,
    pub found: String,
    /// What to do about it.
    pub advice: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Ok,
    /// It works, but should not stay so in production.
    Warning,
    Fault,
    Skipped,
}

impl Verdict {
    pub fn label(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Warning => "warning",
            Self::Fault => "FAULT",
            Self::Skipped => "skipped",
        }
    }
}

impl Finding {
    pub fn ok(found: impl Into<String>) -> Self {
        Self { verdict: Verdict::Ok, found: found.into(), advice: None }
    }

    pub fn skipped(why: impl Into<String>) -> Self {
        Self { verdict: Verdict::Skipped, found: why.into(), advice: None }
    }

    pub fn warning(found: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { verdict: Verdict::Warning, found: found.into(), advice: Some(advice.into()) }
    }

    pub fn fault(found: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { verdict: Verdict::Fault, found: found.into(), advice: Some(advice.into()) }
    }

    /// The error's causes are listed, but only once: many errors repeat theirs.
    pub fn failure(error: impl Into<anyhow::Error>, advice: impl Into<String>) -> Self {
        let mut found = String::new();
        for cause in error.into().chain().map(ToString::to_string) {
            if found.is_empty() {
                found = cause;
            } else if !found.contains(&cause) {
                found = format!("{found}: {cause}");
            }
        }
        Self::fault(found, advice)
    }
}

pub async fn in_time<T, E: Into<anyhow::Error>>(
    step: impl Future<Output = Result<T, E>>,
) -> Result<T> {
    match tokio::time::timeout(TIME_LIMIT, Box::pin(step)).await {
        Ok(outcome) => outcome.map_err(Into::into),
        Err(_) => Err(anyhow!("no answer within {} seconds", TIME_LIMIT.as_secs())),
    }
}
