//! The connection to Redis. Any call may find Redis away, and every caller can do without it.
//!
//! This keeps its connection by hand, and not with the `redis` crate's `ConnectionManager` or its
//! clients for Sentinel and Cluster, for two reasons:
//!
//! - Callers must learn of each reconnection, because a Redis that restarted or took over may hold
//!   older stamps than before. Those clients reconnect unnoticed.
//! - While Redis is away, a request must get that answer at once and go to the database. They
//!   would have it wait for the attempts to reconnect.
//!
//! Nodes do not all notice a failover at the same moment. Each checks twice a second where the
//! master is, and believes a connection only for `CHECK_LASTS` after a check. A node that has
//! moved believes its new connection only after `SETTLING_TIME`, when no node still believes the old.

mod address;
mod locator;

use std::{
    fmt::Display,
    sync::{Arc, Weak},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use parking_lot::RwLock;
use redis::{Cmd, FromRedisValue, aio::MultiplexedConnection};

use self::{
    address::{Address, Server},
    locator::Locator,
};

const TIMEOUT: Duration = Duration::from_millis(500);
/// A TLS handshake and a login take several round trips.
const CONNECT_TIME: Duration = Duration::from_millis(800);
const CHECK_PAUSE: Duration = Duration::from_millis(500);
const CHECK_LASTS: Duration = Duration::from_millis(2500);
const SETTLING_TIME: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub struct Redis(Arc<Shared>);

struct Shared {
    /// `None` while Redis is away.
    open: RwLock<Option<Open>>,
}

struct Open {
    link: MultiplexedConnection,
    server: Server,
    /// Starts every key.
    prefix: Arc<str>,
    /// From 1.
    number: u64,
    believed_from: Instant,
    believed_until: Instant,
}

/// The connection for one command.
pub struct Link<'r> {
    redis: &'r Redis,
    link: MultiplexedConnection,
    prefix: Arc<str>,
    /// Changes with every reconnection, after which Redis may hold older data than before.
    pub number: u64,
    /// Whether every node that uses Redis at all uses this very server.
    pub is_settled: bool,
}

/// Keeps the connection pointed at the master.
struct Keeper {
    locator: Locator,
    prefix: String,
    connections_made: u64,
    /// At the start nothing is known to be wrong.
    is_first_check: bool,
}

impl Redis {
    /// `installation` keeps the keys of services that share one Redis apart.
    pub async fn connect(url: &str, installation: &str) -> Result<Self> {
        let mut keeper = Keeper::new(url, installation)?;
        let redis = Self(Arc::new(Shared { open: RwLock::new(None) }));

        metrics::counter!("tenantry_redis_failures_total").increment(0);
        keeper.check_and_report(&redis).await;
        tokio::spawn(keeper.keep(Arc::downgrade(&redis.0)));
        Ok(redis)
    }

    /// Connects once and writes a key that expires at once. Returns the server's time, in
    /// milliseconds since 1970, if it tells.
    pub async fn diagnose(url: &str) -> Result<Option<i64>> {
        let redis = Self(Arc::new(Shared { open: RwLock::new(None) }));
        Keeper::new(url, "doctor")?.check(&redis).await?;

        let mut link = redis.link().context("the connection was lost")?.link;
        let time: Option<(i64, i64)> = redis::cmd("TIME").query_async(&mut link).await.ok();
        Ok(time.map(|(seconds, microseconds)| seconds * 1000 + microseconds / 1000))
    }

    /// `None` while Redis is known to be away.
    pub fn link(&self) -> Option<Link<'_>> {
        let open = self.0.open.read();
        let open = open.as_ref()?;
        let now = Instant::now();
        Some(Link {
            redis: self,
            link: open.link.clone(),
            prefix: Arc::clone(&open.prefix),
            number: open.number,
            is_settled: (open.believed_from..open.believed_until).contains(&now),
        })
    }

    /// Closes the connection of that number, or any.
    fn give_up(&self, number: Option<u64>, error: &dyn Display) {
        metrics::counter!("tenantry_redis_failures_total").increment(1);
        let is_it = |open: &mut Open| number.is_none_or(|number| open.number == number);
        if self.0.open.write().take_if(is_it).is_some() {
            warn_away(error);
        }
    }
}

impl Link<'_> {
    pub fn key(&self, kind: &str, name: impl Display) -> String {
        format!("{}:{kind}:{name}", self.prefix)
    }

    pub async fn ask<T: FromRedisValue>(&mut self, command: &Cmd) -> Option<T> {
        let answer = command.query_async(&mut self.link).await;
        answer.inspect_err(|error| self.redis.give_up(Some(self.number), error)).ok()
    }
}

impl Keeper {
    fn new(url: &str, installation: &str) -> Result<Self> {
        let address = Address::parse(url).context("the Redis URL is not usable")?;
        let prefix = format!("tenantry:{installation}");
        let locator = Locator::new(address, prefix.clone());
        Ok(Self { locator, prefix, connections_made: 0, is_first_check: true })
    }

    /// Until the last `Redis` is dropped.
    async fn keep(mut self, shared: Weak<Shared>) {
        loop {
            tokio::time::sleep(CHECK_PAUSE).await;
            let Some(shared) = shared.upgrade() else { return };
            self.check_and_report(&Redis(shared)).await;
        }
    }

    async fn check_and_report(&mut self, redis: &Redis) {
        let was_open = redis.link().is_some();
        match self.check(redis).await {
            Ok(()) => {
                metrics::gauge!("tenantry_redis_up").set(1);
                if !was_open && !self.is_first_check {
                    tracing::info!("Redis is back");
                }
            }
            Err(error) => {
                self.locator.forget_if_single();
                redis.give_up(None, &error);
                if self.is_first_check {
                    warn_away(&error);
                }
            }
        }
        self.is_first_check = false;
    }

    async fn check(&mut self, redis: &Redis) -> Result<()> {
        let believed_until = Instant::now() + CHECK_LASTS;
        let master = self.locator.master().await?;

        let is_current = redis.0.open.read().as_ref().is_some_and(|open| open.server == master);
        if let Some(Link { mut link, prefix, number, .. }) = redis.link().filter(|_| is_current) {
            probe(&mut link, &prefix).await?;
            if let Some(open) = redis.0.open.write().as_mut().filter(|open| open.number == number) {
                open.believed_until = believed_until;
            }
            return Ok(());
        }

        let mut link = locator::connect(self.locator.address.of_data(&master)).await?;
        // One request reads two stamps, which a cluster allows only within one slot.
        let prefix = if self.locator.is_cluster() {
            format!("{{{}}}", self.prefix)
        } else {
            self.prefix.clone()
        };
        probe(&mut link, &prefix).await?;

        self.connections_made += 1;
        let settling_time = if self.is_first_check { Duration::ZERO } else { SETTLING_TIME };
        *redis.0.open.write() = Some(Open {
            link,
            server: master,
            prefix: prefix.into(),
            number: self.connections_made,
            believed_from: Instant::now() + settling_time,
            believed_until,
        });
        Ok(())
    }
}

/// A write, because a server that is full, loading or a replica still answers other commands.
async fn probe(link: &mut MultiplexedConnection, prefix: &str) -> Result<()> {
    let mut command = redis::cmd("SET");
    command.arg(format!("{prefix}:probe")).arg(1).arg("PX").arg(1);
    Ok(command.exec_async(link).await?)
}

fn warn_away(error: &dyn Display) {
    metrics::gauge!("tenantry_redis_up").set(0);
    tracing::warn!(%error, "Redis is away; answering from the database");
}
