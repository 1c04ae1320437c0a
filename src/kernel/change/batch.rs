//! The changes of one tenant that share a commit.

use std::collections::{BTreeMap, HashMap};

use super::log::Log;
use crate::{
    domain::{
        Result, TenantId, UserId,
        event::{EventType, Touch},
    },
    kernel::Node,
    store::{Transaction, events},
};

/// What the finished changes have left for the commit.
#[derive(Default)]
pub struct Batch {
    pub tx: Transaction,
    /// Their events in the tenant's own log, which are inserted together.
    pub events: Vec<events::Model>,
    pub has_mail: bool,
    /// No cache knows of these before the commit.
    stale_users: HashMap<UserId, Stale>,
    /// Something other than a user is stale, so no further change may trust the caches.
    is_closed: bool,
}

/// How much of what is cached about a user an uncommitted change has made wrong.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stale {
    Nothing,
    Credentials,
    Account,
}

/// The logs that one change has locked.
#[derive(Clone)]
pub struct Logs {
    pub own: Log,
    pub others: BTreeMap<TenantId, Log>,
}

impl Batch {
    pub fn new(tx: Transaction) -> Self {
        Self { tx, ..Self::default() }
    }

    pub fn has_room(&self) -> bool {
        !self.is_closed && self.tx.has_room_for_a_part()
    }

    pub fn staleness_of(&self, user: UserId) -> Stale {
        self.stale_users.get(&user).copied().unwrap_or(Stale::Nothing)
    }

    pub fn close(&mut self) {
        self.is_closed = true;
    }

    /// Takes over the events of a finished change.
    pub fn add(&mut self, logs: &mut Logs) {
        if !logs.others.is_empty() {
            self.close();
        }

        for event in logs.own.unwritten.drain(..) {
            let user = event.subject_id.as_deref().and_then(|id| id.parse().ok());
            match (event.touch, user) {
                (Touch::Nothing, _) => {}
                (Touch::User, Some(user)) => {
                    let spares_account = EventType::touches_only_credentials(&event.kind);
                    let stale = if spares_account { Stale::Credentials } else { Stale::Account };
                    self.stale_users.insert(user, stale.max(self.staleness_of(user)));
                }
                _ => self.close(),
            }
            self.events.push(event);
        }
    }

    pub async fn commit(self, node: &Node, logs: &mut Logs) -> Result<()> {
        self.tx.end_parts().await?;
        logs.own.unwritten = self.events;
        logs.write(node, &self.tx).await?;
        self.tx.commit().await?;

        metrics::counter!("tenantry_commits_total").increment(1);
        if self.has_mail {
            node.mail_queued.notify_one();
        }
        Ok(())
    }
}

impl Logs {
    pub fn of(own: Log) -> Self {
        Self { own, others: BTreeMap::new() }
    }

    pub async fn write(&mut self, node: &Node, tx: &Transaction) -> Result<()> {
        self.own.write(node, tx).await?;
        for log in self.others.values_mut() {
            log.write(node, tx).await?;
        }
        Ok(())
    }

    pub fn new_stamps(&self) -> Vec<(TenantId, i64)> {
        self.others.values().chain([&self.own]).filter_map(Log::new_stamp).collect()
    }
}
