//! Keeps each tenant's `Ledger` up to date with its log.
//!
//! A writer announces its stamp to this process and to Redis before it answers, so the next
//! request anywhere replays it first. What neither hears of, such as a command-line write or a
//! writer that died after its commit, is found when the ledger's short lease is renewed.

use std::{
    sync::{
        Arc,
        atomic::Ordering::{Relaxed, SeqCst},
    },
    time::Duration,
};

use parking_lot::RwLock;
use tokio::time::Instant;

use super::ledger::{LEASE_MILLISECONDS, Ledger};
use crate::{
    adapters::redis::{Link, Redis},
    domain::{Clock, Code, IdMap, Result, TenantId, Timestamp},
    store::{Database, log_heads},
};

/// A tenant that was used within this time has its lease renewed in the background.
const ACTIVE_SECONDS: i64 = 20;
/// A ledger that was not used for this long is dropped.
const FORGET_SECONDS: i64 = Timestamp::HOUR;
const OUTLASTS_A_LEASE: Duration = Duration::from_millis(LEASE_MILLISECONDS as u64 + 20);

/// Stamps only rise. They expire, which heals one from a database that was since restored.
const RAISE: &str = "
    if tonumber(ARGV[1]) > (tonumber(redis.call('GET', KEYS[1])) or -1) then
        redis.call('SET', KEYS[1], ARGV[1], 'EX', 300)
    end";

/// What Redis holds.
#[derive(Default)]
struct Stamps {
    /// The number of the connection that they were read on; 0 if they were not.
    connection: u64,
    own: Option<i64>,
    platform: Option<i64>,
}

pub struct Freshness {
    db: Database,
    redis: Option<Redis>,
    clock: Clock,
    pub platform: Arc<Ledger>,
    ledgers: RwLock<IdMap<TenantId, Arc<Ledger>>>,
}

impl Freshness {
    pub fn new(db: Database, redis: Option<Redis>, clock: Clock, platform: TenantId) -> Self {
        Self {
            db,
            redis,
            clock,
            platform: Arc::new(Ledger::new(platform)),
            ledgers: RwLock::default(),
        }
    }

    /// The tenant's ledger; it and the platform's know every change that any node has answered.
    pub async fn current(&self, tenant: TenantId) -> Result<Arc<Ledger>> {
        let Some(redis) = &self.redis else { return self.known(tenant).await };
        let ledger = self.ledger(tenant);
        let followed = Box::pin(self.follow_stamps(redis, &ledger)).await;
        self.forget_if_unknown(tenant, followed)?;
        Ok(ledger)
    }

    /// Like `current`, from what this process has already heard.
    pub async fn known(&self, tenant: TenantId) -> Result<Arc<Ledger>> {
        let ledger = self.ledger(tenant);
        let now = self.clock.now();
        for ledger in [&ledger, &self.platform] {
            ledger.used_at.store(now.0, Relaxed);
            if !ledger.is_current(0, now) {
                self.forget_if_unknown(tenant, self.catch_up(ledger).await)?;
            }
        }
        Ok(ledger)
    }

    pub fn announce_here(&self, tenant: TenantId, stamp: i64) {
        self.ledger(tenant).announce(stamp);
    }

    /// When this returns, no node answers from what these stamps make stale.
    pub async fn announce_everywhere(&self, stamps: &[(TenantId, i64)]) {
        let committed_at = Instant::now();
        for &(tenant, stamp) in stamps {
            self.announce_here(tenant, stamp);
        }

        let Some(redis) = &self.redis else { return };
        let mut is_heard = true;
        for &(tenant, stamp) in stamps {
            is_heard &= raise_stamp(redis.link(), tenant, stamp).await.is_some();
        }
        if !is_heard {
            // Another node may still read an old stamp there. It asks the database when its lease
            // runs out.
            tokio::time::sleep_until(committed_at + OUTLASTS_A_LEASE).await;
        }
    }

    /// Renews the leases of the tenants in use, so that their requests need not.
    pub async fn renew_leases(&self) -> Result<()> {
        let now = self.clock.now();
        self.ledgers.write().retain(|_, ledger| {
            is_used_within(ledger, FORGET_SECONDS, now) || Arc::strong_count(ledger) > 1
        });

        for tenants in self.active_tenants(now).chunks(500) {
            let asked_at = self.clock.now();
            for head in log_heads::find_all(&self.db.reader, tenants.to_vec()).await? {
                let ledger = self.ledger(head.tenant_id);
                if !ledger.confirm(&head, asked_at) {
                    self.catch_up(&ledger).await?;
                }
            }
        }
        Ok(())
    }

    fn active_tenants(&self, now: Timestamp) -> Vec<TenantId> {
        let ledgers = self.ledgers.read();
        let all = ledgers.values().chain([&self.platform]);
        let active = all.filter(|ledger| is_used_within(ledger, ACTIVE_SECONDS, now));
        active.map(|ledger| ledger.tenant).collect()
    }

    /// Brings this ledger and the platform's up to their stamps in Redis.
    async fn follow_stamps(&self, redis: &Redis, ledger: &Ledger) -> Result<()> {
        let read = self.read_stamps(redis, ledger.tenant).await;
        let Stamps { connection, own: own_stamp, platform: platform_stamp } =
            read.unwrap_or_default();
        let now = self.clock.now();

        for (ledger, stamp) in [(ledger, own_stamp), (&*self.platform, platform_stamp)] {
            ledger.used_at.store(now.0, Relaxed);
            // A missing stamp, or one from a Redis that may have restarted, says nothing.
            let trusted = stamp.filter(|_| ledger.redis_connection.load(SeqCst) == connection);
            if trusted.is_some_and(|stamp| ledger.is_current(stamp, now)) {
                continue;
            }

            self.catch_up(ledger).await?;
            if trusted.is_none() {
                let link = redis.link().filter(|link| link.number == connection);
                if raise_stamp(link, ledger.tenant, ledger.position()).await.is_some() {
                    ledger.redis_connection.store(connection, SeqCst);
                }
            }
        }
        Ok(())
    }

    /// `None` while Redis is away, or other nodes may be writing to another server.
    async fn read_stamps(&self, redis: &Redis, tenant: TenantId) -> Option<Stamps> {
        let mut link = redis.link().filter(|link| link.is_settled)?;
        let mut command = redis::cmd("MGET");
        command.arg(link.key("stamp", tenant)).arg(link.key("stamp", self.platform.tenant));

        let (own, platform) = link.ask(&command).await?;
        Some(Stamps { connection: link.number, own, platform })
    }

    async fn catch_up(&self, ledger: &Ledger) -> Result<()> {
        Box::pin(ledger.catch_up(&self.db, || self.clock.now())).await
    }

    fn ledger(&self, tenant: TenantId) -> Arc<Ledger> {
        if tenant == self.platform.tenant {
            return Arc::clone(&self.platform);
        }
        if let Some(known) = self.ledgers.read().get(&tenant) {
            return Arc::clone(known);
        }

        let mut ledgers = self.ledgers.write();
        Arc::clone(ledgers.entry(tenant).or_insert_with(|| Arc::new(Ledger::new(tenant))))
    }

    /// Made-up ids must not fill the map.
    fn forget_if_unknown(&self, tenant: TenantId, outcome: Result<()>) -> Result<()> {
        if outcome.as_ref().is_err_and(|error| error.code == Code::TenantNotFound) {
            self.ledgers.write().remove(&tenant);
        }
        outcome
    }
}

fn is_used_within(ledger: &Ledger, seconds: i64, now: Timestamp) -> bool {
    ledger.used_at.load(Relaxed) > now.plus_seconds(-seconds).0
}

/// `None` unless every node that reads stamps will find this one.
async fn raise_stamp(link: Option<Link<'_>>, tenant: TenantId, stamp: i64) -> Option<()> {
    let mut link = link?;
    let mut command = redis::cmd("EVAL");
    command.arg(RAISE).arg(1).arg(link.key("stamp", tenant)).arg(stamp);
    link.ask::<()>(&command).await.filter(|()| link.is_settled)
}
