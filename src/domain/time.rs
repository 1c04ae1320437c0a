//! Instants, and the clock that tests can move.

use std::{
    fmt,
    str::FromStr,
    sync::{
        Arc,
        atomic::{AtomicI64, Ordering},
    },
    time::{SystemTime, UNIX_EPOCH},
};

use chrono::{DateTime, Datelike, Months, SecondsFormat};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// Milliseconds since the epoch: the one form that all three databases agree on.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    sea_orm::DeriveValueType,
    utoipa::ToSchema,
)]
#[schema(value_type = String, format = DateTime, description = "A time in RFC 3339 form",
    example = "2030-03-01T09:30:00Z")]
pub struct Timestamp(pub i64);

impl Timestamp {
    /// This and the next two are in seconds, for `plus_seconds`.
    pub const MINUTE: i64 = 60;
    pub const HOUR: i64 = 3600;
    pub const DAY: i64 = 86_400;
    /// By how many seconds a client's "now" may be ahead of ours.
    pub const CLOCK_SLACK: i64 = 60;

    pub fn plus_seconds(self, seconds: impl Into<i64>) -> Self {
        Self(self.0.saturating_add(seconds.into().saturating_mul(1000)))
    }

    /// The same day of a later month, or its last day if it is shorter.
    pub fn plus_months(self, months: u32) -> Self {
        let time = DateTime::from_timestamp_millis(self.0);
        let later = time.and_then(|time| time.checked_add_months(Months::new(months)));
        Self(later.map_or(i64::MAX, |later| later.timestamp_millis()))
    }

    /// The earliest of those that are set.
    pub fn earliest(times: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        times.into_iter().flatten().min()
    }

    /// For a mail or a message, like "1 Mar 2030, 09:30 UTC".
    pub fn in_words(self) -> String {
        self.format("%-d %b %Y, %H:%M UTC")
    }

    pub fn seconds(self) -> i64 {
        self.0.div_euclid(1000)
    }

    pub fn whole_second(self) -> Self {
        Self(self.seconds() * 1000)
    }

    /// Rounded up, so that whoever waits this long has arrived.
    pub fn seconds_until(self, later: Self) -> u64 {
        u64::try_from(later.0 - self.0).unwrap_or(0).div_ceil(1000)
    }

    pub fn format(self, pattern: &str) -> String {
        let time = DateTime::from_timestamp_millis(self.0).unwrap_or_default();
        time.naive_utc().format(pattern).to_string()
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = DateTime::from_timestamp_millis(self.0).unwrap_or_default();
        formatter.write_str(&time.to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
}

impl FromStr for Timestamp {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        DateTime::parse_from_rfc3339(text)
            .ok()
            .filter(|time| (1..=9999).contains(&time.to_utc().year()))
            .map(|time| Self(time.timestamp_millis()))
            .ok_or("Must be a time in RFC 3339 form, like 2030-03-01T09:30:00Z")
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

#[derive(Clone, Debug)]
pub enum Clock {
    System,
    /// Stands still until it is advanced.
    Manual(Arc<AtomicI64>),
}

impl Clock {
    pub fn stopped_at(start: Timestamp) -> Self {
        Self::Manual(Arc::new(AtomicI64::new(start.0)))
    }

    #[expect(clippy::disallowed_methods, reason = "the one place that reads the system's time")]
    pub fn now(&self) -> Timestamp {
        match self {
            Self::System => {
                let since_epoch = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
                Timestamp(since_epoch.as_millis() as i64)
            }
            Self::Manual(time) => Timestamp(time.load(Ordering::SeqCst)),
        }
    }

    pub fn advance(&self, by: std::time::Duration) {
        if let Self::Manual(time) = self {
            time.fetch_add(by.as_millis() as i64, Ordering::SeqCst);
        }
    }
}
