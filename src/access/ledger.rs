//! What this node knows of one tenant's log, and so which cached values are still valid.
//!
//! A cached value carries the ledger's mark from before the value was read. It is valid as long
//! as no later event has touched it, and the database has not gone back in time. Nothing is ever
//! evicted for being stale, so a slow reader cannot put back what a writer removed.

use std::{
    sync::atomic::{AtomicI64, AtomicU64, Ordering::SeqCst},
    time::Duration,
};

use parking_lot::RwLock;
use tokio::sync::Mutex;

use super::{RoleBook, UnitTree, shortcut::Shortcut, tenant::Record};
use crate::{
    domain::{
        Code, IdMap, Result, TenantId, Timestamp, UserId,
        event::{EventType, Touch},
    },
    store::{
        Database,
        events::{self, Touched},
        log_heads,
    },
};

/// How long the ledger is believed after the database last confirmed it.
pub(super) const LEASE_MILLISECONDS: i64 = 1500;
/// Further behind than this, dropping all is cheaper than replaying.
const MOST_TO_REPLAY: i64 = 10_000;
const MOST_TOUCHED_USERS: usize = 50_000;
const REPLAY_TIME_LIMIT: Duration = Duration::from_secs(4);
/// A mark is a position, plus this for each time that the log went back.
const ERA: i64 = 1 << 48;

/// A cached value, with the ledger's mark from before it was read.
#[derive(Clone)]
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
    Account(UserId),
    Credentials(UserId),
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
    last_round: Mutex<Round>,
    /// Lets one request build the tenant's policy while the others wait for it.
    pub building: Mutex<()>,
    pub(super) record: Shortcut<Record>,
    pub(super) book: Shortcut<RoleBook>,
    pub(super) units: Shortcut<UnitTree>,
}

/// One run of `replay`, whose outcome all callers that waited for it share.
struct Round {
    number: u64,
    outcome: Result<()>,
}

#[derive(Default)]
struct State {
    /// The `seq` up to which the log is replayed.
    position: i64,
    /// Of the event at `position`.
    hash: String,
    /// How many times the log went back.
    era: i64,
    confirmed_at: Option<Timestamp>,
    /// This and the rest hold the `seq` of the last event that touched each thing.
    everything: i64,
    tenant: i64,
    roles: i64,
    units: i64,
    shared: i64,
    accounts: i64,
    users: IdMap<UserId, UserTouches>,
}

#[derive(Clone, Copy, Default)]
struct UserTouches {
    account: i64,
    credentials: i64,
}

impl Ledger {
    pub fn new(tenant: TenantId) -> Self {
        Self {
            tenant,
            state: RwLock::default(),
            announced: AtomicI64::new(0),
            used_at: AtomicI64::new(0),
            redis_connection: AtomicU64::new(0),
            rounds_begun: AtomicU64::new(0),
            last_round: Mutex::new(Round { number: 0, outcome: Ok(()) }),
            building: Mutex::default(),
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

    /// Whether a value with the mark `as_of` may still be used.
    pub fn is_valid(&self, dependency: Dependency, as_of: i64) -> bool {
        let state = self.state.read();
        let touched = match dependency {
            Dependency::Tenant => state.tenant,
            Dependency::Roles => state.roles,
            Dependency::Units => state.units,
            Dependency::Shared => state.shared,
            Dependency::Account(user) => {
                state.users.get(&user).map_or(0, |user| user.account).max(state.accounts)
            }
            Dependency::Credentials(user) => {
                state.users.get(&user).map_or(0, |user| user.credentials)
            }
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

    /// Renews the lease from a head read at `asked_at`. Returns false, and renews nothing, if the
    /// ledger may have missed an event that makes something stale.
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

        // A round that began before this call may have missed a commit.
        if last.number <= begun_before {
            let number = self.rounds_begun.fetch_add(1, SeqCst) + 1;
            let replay = tokio::time::timeout(REPLAY_TIME_LIMIT, Box::pin(self.replay(db, now())));
            let outcome = replay.await.unwrap_or_else(|_| Err(Code::Unavailable.into()));
            *last = Round { number, outcome };
        }
        last.outcome.clone()
    }

    /// The log's head. If the log no longer holds what the ledger has seen, as after a restore or
    /// a failover that lost commits, the ledger starts afresh and no cached value is valid.
    async fn head(&self, db: &Database, asked_at: Timestamp) -> Result<log_heads::Model> {
        let read = || log_heads::find(&db.reader, self.tenant);
        let seen = self.state.read().last_seen(asked_at);

        let head = read().await?.ok_or(Code::TenantNotFound)?;
        if seen.is_continued_by(db, &head).await? {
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
        let touches = if position == 0 || missed > MOST_TO_REPLAY {
            Vec::new()
        } else {
            events::touches(&db.reader, self.tenant, position, missed as u64).await?
        };

        let mut state = self.state.write();
        // Retention may have deleted the events that we need.
        let is_complete = touches.first().is_some_and(|first| first.seq == position + 1);
        if !is_complete || state.users.len() > MOST_TOUCHED_USERS {
            state.everything = head.stamp;
            state.users = IdMap::default();
        }
        for touched in touches {
            state.touch(touched);
        }
        state.advance(&head, asked_at);
        Ok(())
    }
}

/// The newest event that a ledger has replayed, copied so that no lock is held across a query.
struct LastSeen {
    seq: i64,
    hash: String,
    is_leased: bool,
}

impl LastSeen {
    /// Whether the log that ends at `head` still has this event.
    async fn is_continued_by(&self, db: &Database, head: &log_heads::Model) -> Result<bool> {
        if head.seq <= self.seq {
            return Ok(head.seq == self.seq && head.hash == self.hash);
        }
        if self.is_leased || self.seq <= head.pruned_seq {
            return Ok(true);
        }

        let stored = events::find(&db.reader, head.tenant_id, self.seq).await?;
        Ok(stored.is_some_and(|event| event.seal().hash == self.hash))
    }
}

impl State {
    fn last_seen(&self, now: Timestamp) -> LastSeen {
        LastSeen { seq: self.position, hash: self.hash.clone(), is_leased: self.is_leased(now) }
    }

    fn is_leased(&self, now: Timestamp) -> bool {
        self.confirmed_at.is_some_and(|at| (now.0 - at.0).abs() < LEASE_MILLISECONDS)
    }

    fn advance(&mut self, head: &log_heads::Model, confirmed_at: Timestamp) {
        if head.seq > self.position {
            self.position = head.seq;
            self.hash.clone_from(&head.hash);
        }
        self.confirmed_at = Some(confirmed_at);
    }

    fn touch(&mut self, Touched { seq, kind, touch, subject_id }: Touched) {
        let touched = match (touch, subject_id.and_then(|id| id.parse().ok())) {
            (Touch::Nothing, _) | (Touch::User, None) => return,
            (Touch::User, Some(user)) => {
                let user = self.users.entry(user).or_default();
                if !EventType::touches_only_credentials(&kind) {
                    user.account = seq.max(user.account);
                }
                &mut user.credentials
            }
            (Touch::Tenant, _) => &mut self.tenant,
            (Touch::Roles, _) => &mut self.roles,
            (Touch::Units, _) => &mut self.units,
            (Touch::Shared, _) => &mut self.shared,
            (Touch::Accounts, _) => &mut self.accounts,
            (Touch::Everything, _) => &mut self.everything,
        };
        *touched = seq.max(*touched);
    }
}
