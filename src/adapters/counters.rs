//! Counts attempts in fixed windows, for the rate limits.
//!
//! A node always counts for itself and, with Redis, for all nodes too. The higher count stands,
//! so guessing stays limited when Redis is away or emptied.

use std::time::Duration;

use moka::{policy::EvictionPolicy, sync::Cache};

use super::redis::Redis;
use crate::domain::Timestamp;

const MOST_WINDOWS: u64 = 200_000;

/// Adds ARGV[1] to the window, first opening one that ends at ARGV[3] if none is open at ARGV[2].
const COUNT: &str = "
    local count, ends = unpack(redis.call('HMGET', KEYS[1], 'count', 'ends'))
    if not ends or tonumber(ends) <= tonumber(ARGV[2]) then count, ends = 0, ARGV[3] end
    count = count + ARGV[1]
    if ARGV[1] ~= '0' then
        redis.call('HSET', KEYS[1], 'count', count, 'ends', ends)
        redis.call('PEXPIRE', KEYS[1], ends - ARGV[2])
    end
    return {count, ends}";

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub count: u32,
    pub ends_at: Timestamp,
}

pub struct Counters {
    local: Cache<String, Window>,
    redis: Option<Redis>,
}

impl Counters {
    pub fn new(redis: Option<Redis>) -> Self {
        // The default policy turns new keys away when full, which would leave them unlimited.
        let local = Cache::builder()
            .max_capacity(MOST_WINDOWS)
            .eviction_policy(EvictionPolicy::lru())
            .time_to_idle(Duration::from_secs(86_400))
            .build();
        Self { local, redis }
    }

    /// Adds `amount` atomically and returns the window as it then stands. Zero only looks.
    pub async fn add(&self, key: &str, amount: u32, window_seconds: u32, now: Timestamp) -> Window {
        let fresh = Window { count: 0, ends_at: now.plus_seconds(window_seconds) };
        let local = self.add_locally(key, amount, fresh, now);
        let shared = self.add_in_redis(key, amount, fresh, now).await;
        shared.filter(|shared| shared.count >= local.count).unwrap_or(local)
    }

    /// `fresh` is the window that opens if none is open.
    fn add_locally(&self, key: &str, amount: u32, fresh: Window, now: Timestamp) -> Window {
        let current =
            |known: Option<Window>| known.filter(|window| now < window.ends_at).unwrap_or(fresh);
        if amount == 0 {
            return current(self.local.get(key));
        }

        let entry = self.local.entry_by_ref(key).and_upsert_with(|entry| {
            let window = current(entry.map(moka::Entry::into_value));
            Window { count: window.count.saturating_add(amount), ..window }
        });
        entry.into_value()
    }

    /// `None` without Redis, and while it is away.
    async fn add_in_redis(
        &self,
        key: &str,
        amount: u32,
        fresh: Window,
        now: Timestamp,
    ) -> Option<Window> {
        let mut redis = self.redis.as_ref()?.link()?;
        let mut command = redis::cmd("EVAL");
        command.arg(COUNT).arg(1).arg(redis.key("limit", key));
        command.arg(amount).arg(now.0).arg(fresh.ends_at.0);

        let (count, ends_at) = redis.ask::<(u32, i64)>(&command).await?;
        Some(Window { count, ends_at: Timestamp(ends_at) })
    }
}
