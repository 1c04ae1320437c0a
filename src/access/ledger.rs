//! What this node knows of one tenant's log, and so which cached values still hold.
//!
//! A cached value carries the ledger's mark from before the value was read. It holds as long as
//! no later event has touched it, and the database has not gone back in time. Nothing is ever
//! evicted for being stale, so a slow reader cannot put back what a writer removed.

use std::{
    collections::HashMap,
    sync::atomic::{AtomicI64, AtomicU64, Ordering::SeqCst},
};

use parking_lot::RwLock;
use serde::{Deserialize, Serialize};

use super::{RoleBook, UnitTree, shortcut::Shortcut, tenant::Record};
use crate::{
    domain::{Code, Result, TenantId, Timestamp, UserId, event::Touch},
    store::{Database, events, log_heads},
};

/// How long the ledger is believed after the database last confirmed it.
const LEASE_MILLISECONDS: i64 = 1500;
/// Further behind than this, dropping all is cheaper than replaying.
const MOST_TO_REPLAY: i64 = 10_000;
const MOST_TOUCHED_USERS: usize = 50_000;
/// A mark is a position, plus this for each time that the log went back.
const ERA: i64 = 1 << 48;

#[derive(Clone, Serialize, Deserialize)]
pub struct Stamped<T> {
    pub as_of: i64,
    pub value: T,
}

/// What a cached value depends on.
#[derive(Clone, Copy)]
pub enum Dependency {
    Tenant,
    Roles,
    Units,
    Shared,
    User(UserId),
}

pub struct Ledger {
    pub tenant: TenantId,
    state: RwLock<State>,
    /// The newest stamp that a writer in this process has committed or seen.
    announced: AtomicI64,
    pub used_at: AtomicI64,
    /// The Redis connection under which the ledger was last confirmed.
    pub redis_connection: AtomicU64,
    rounds_begun: AtomicU64,
    last_round: tokio::sync::Mutex<(u64, Result<()>)>,
    /// Lets one request build the tenant's policy while the others wait for it.
    pub building: tokio::sync::Mutex<()>,
    pub(super) record: Shortcut<Record>,
    pub(super) book: Shortcut<RoleBook>,
    pub(super) units: Shortcut<UnitTree>,
}

#[derive(Default)]
struct State {
    position: i64,
    /// Of the event at `position`.
    hash: String,
    era: i64,
    confirmed_at: Option<Timestamp>,
    everything: i64,
    tenant: i64,
    roles: i64,
    units: i64,
    shared: i64,
    users: HashMap<UserId, i64>,
}

impl Ledger {
    pub fn new(tenant: TenantId) -> Self {
        let (state, announced, used_at, redis_connection, rounds_begun, building) =
            Default::default();
        let last_round = tokio::sync::Mutex::new((0, Ok(())));
        Self {
            tenant,
            state,
            announced,
            used_at,
            redis_connection,
            rounds_begun,
            last_round,
            building,
            record: Shortcut::default(),
            book: Shortcut::default(),
            units: Shortcut::default(),
        }
    }

    pub fn position(&self) -> i64 {
        self.state.read().position
    }

    /// What a value that is about to be read is stamped with.
    pub fn mark(&self) -> i64 {
        let state = self.state.read();
        state.era * ERA + state.position
    }

    pub fn holds(&self, dependency: Dependency, as_of: i64) -> bool {
        let state = self.state.read();
        let touched = match dependency {
            Dependency::Tenant => state.tenant,
            Dependency::Roles => state.roles,
            Dependency::Units => state.units,
            Dependency::Shared => state.shared,
            Dependency::User(user) => state.users.get(&user).copied().unwrap_or(0),
        };
        as_of / ERA == state.era && as_of % ERA >= touched.max(state.everything)
    }

    pub fn announce(&self, stamp: i64) {
        self.announced.fetch_max(stamp, SeqCst);
    }

    /// Whether the ledger has replayed up to `stamp` and its lease still runs.
    pub fn is_current(&self, stamp: i64, now: Timestamp) -> bool {
        let state = self.state.read();
        state.is_leased(now) && state.position >= stamp.max(self.announced.load(SeqCst))
    }

    /// Renews the lease from a head read at `asked_at`, unless there is something to look into.
    pub fn confirm(&self, head: &log_heads::Model, asked_at: Timestamp) -> bool {
        let mut state = self.state.write();
        let follows_on = head.seq > state.position && state.is_leased(asked_at);
        let nothing_missed =
            head.hash == state.hash || (follows_on && head.stamp <= state.position);
        if nothing_missed {
            state.advance(head, asked_at);
        }
        nothing_missed
    }

    /// Learns all that was committed before this call. Callers that arrive together share a round.
    pub async fn catch_up(&self, db: &Database, now: impl Fn() -> Timestamp) -> Result<()> {
        let begun_before = self.rounds_begun.load(SeqCst);
        let mut last = self.last_round.lock().await;
        if last.0 <= begun_before {
            let round = self.rounds_begun.fetch_add(1, SeqCst) + 1;
            let replay = tokio::time::timeout(
                std::time::Duration::from_secs(4),
                Box::pin(self.replay(db, now())),
            );
            *last = (round, replay.await.unwrap_or_else(|_| Err(Code::Unavailable.into())));
        }
        last.1.clone()
    }

    /// The log's head. If the log no longer holds what the ledger has seen, as after a restore or
    /// a failover that lost commits, the ledger starts afresh and no cached value holds.
    async fn head(&self, db: &Database, asked_at: Timestamp) -> Result<log_heads::Model> {
        let read = || log_heads::find(&db.reader, self.tenant);
        let (seq, hash, is_leased) = {
            let state = self.state.read();
            (state.position, state.hash.clone(), state.is_leased(asked_at))
        };
        let head = read().await?.ok_or(Code::TenantNotFound)?;
        let continues = match head.seq - seq {
            ..0 => false,
            0 => head.hash == hash,
            _ if is_leased || seq <= head.pruned_seq => true,
            _ => {
                let seen = events::find(&db.reader, self.tenant, seq).await?;
                seen.is_some_and(|event| event.seal().hash == hash)
            }
        };
        if continues {
            return Ok(head);
        }
        tracing::warn!(tenant = %self.tenant, "the database went back in time; dropping caches");
        self.start_afresh();
        // Read again, because a stamp announced since the first read was just forgotten.
        Ok(read().await?.ok_or(Code::TenantNotFound)?)
    }

    fn start_afresh(&self) {
        let mut state = self.state.write();
        *state = State { era: state.era + 1, ..State::default() };
        self.announced.store(0, SeqCst);
    }

    async fn replay(&self, db: &Database, asked_at: Timestamp) -> Result<()> {
        let head = self.head(db, asked_at).await?;
        let position = self.position();
        if head.stamp <= position {
            self.state.write().advance(&head, asked_at);
            return Ok(());
        }
        let missed = head.stamp - position;
        let touches = match position == 0 || missed > MOST_TO_REPLAY {
            true => Vec::new(),
            false => events::touches(&db.reader, self.tenant, position, missed as u64).await?,
        };
        let mut state = self.state.write();
        // Retention may have deleted the events that we need.
        let complete = touches.first().is_some_and(|first| first.0 == position + 1);
        if !complete || state.users.len() > MOST_TOUCHED_USERS {
            state.everything = head.stamp;
            state.users = HashMap::new();
        }
        touches.into_iter().for_each(|(seq, touch, subject)| state.touch(seq, touch, subject));
        state.advance(&head, asked_at);
        Ok(())
    }
}

impl State {
    fn is_leased(&self, now: Timestamp) -> bool {
        self.confirmed_at.is_some_and(|at| (now.0 - at.0).abs() < LEASE_MILLISECONDS)
    }

    fn advance(&mut self, head: &log_heads::Model, confirmed_at: Timestamp) {
        if head.seq > self.position {
            (self.position, self.hash) = (head.seq, head.hash.clone());
        }
        self.confirmed_at = Some(confirmed_at);
    }

    fn touch(&mut self, seq: i64, touch: Touch, subject: Option<String>) {
        let touched = match (touch, subject.and_then(|id| id.parse().ok())) {
            (Touch::Nothing, _) | (Touch::User, None) => return,
            (Touch::User, Some(user)) => self.users.entry(user).or_default(),
            (Touch::Tenant, _) => &mut self.tenant,
            (Touch::Roles, _) => &mut self.roles,
            (Touch::Units, _) => &mut self.units,
            (Touch::Shared, _) => &mut self.shared,
            (Touch::Everything, _) => &mut self.everything,
        };
        *touched = seq.max(*touched);
    }
}
