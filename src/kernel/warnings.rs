//! Keeps a failure that comes again and again from flooding the log.

use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

use parking_lot::Mutex;

use super::Node;

const QUIET_TIME: Duration = Duration::from_secs(60);
/// Past this many different failures, those that have stopped are forgotten.
const MOST_REMEMBERED: usize = 1000;

#[derive(Default)]
struct Warnings(Mutex<HashMap<String, Repeats>>);

struct Repeats {
    logged_at: Instant,
    unlogged: u64,
}

/// Counts one more of the failure that `key` names. If it is time to log it, which is at once and
/// then once a minute, returns how many failures that line stands for.
pub fn count(node: &Node, key: String) -> Option<u64> {
    node.state::<Warnings>().count(key, Instant::now())
}

impl Warnings {
    fn count(&self, key: String, now: Instant) -> Option<u64> {
        let is_quiet = |repeats: &Repeats| now < repeats.logged_at + QUIET_TIME;
        let mut all = self.0.lock();
        if let Some(repeats) = all.get_mut(&key).filter(|repeats| is_quiet(repeats)) {
            repeats.unlogged += 1;
            return None;
        }

        let earlier = all.insert(key, Repeats { logged_at: now, unlogged: 0 });
        if all.len() > MOST_REMEMBERED {
            all.retain(|_, repeats| is_quiet(repeats));
        }
        Some(1 + earlier.map_or(0, |repeats| repeats.unlogged))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_is_logged_at_once_and_then_each_minute_with_its_count() {
        let warnings = Warnings::default();
        let start = Instant::now();
        let count =
            |key: &str, second| warnings.count(key.into(), start + Duration::from_secs(second));

        assert_eq!(count("mail", 0), Some(1));
        assert_eq!(count("mail", 1), None);
        assert_eq!(count("purge", 1), Some(1));
        assert_eq!(count("mail", 59), None);
        assert_eq!(count("mail", 60), Some(3));
        assert_eq!(count("mail", 200), Some(1));
    }
}
