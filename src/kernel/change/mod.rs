//! A change, its events, mail and deliveries commit together, under the lock of the tenant's log.
//!
//! One writer a tenant at a time makes every check inside a change atomic with what follows it.
//! A change that is dropped leaves nothing behind. Hold none across a hash or a network call.
//!
//! Changes that wait together share a commit: see `turn`. So inside a change, read users and
//! credentials through `tx`, and not from a cache or another connection. The tenant and its policy
//! are always current. The table of events is not, until `write_events`.
//!
//! A change that needs several logs locks the platform's first. So only one such change runs at
//! a time, and two changes can never wait for each other.

mod batch;
mod log;
mod opening;
mod turn;

use std::sync::Arc;

pub use self::turn::once_durable;
use self::{batch::Logs, log::Log, turn::Turn};
pub(super) use self::{batch::Stale, opening::turn_to_edit, turn::Queue};
use super::{Node, jobs::Job, writer};
use crate::{
    access::{Account, Caller, Owner, Policy, Tenant},
    domain::{
        Code, Error, Result, TenantId, Timestamp, UserId,
        event::{NewEvent, Party, RequestSource, VENDOR_MARK},
    },
    store::{credentials, log_heads, users},
};

pub struct Change<'n> {
    pub node: &'n Node,
    pub tx: Turn,
    /// As of the moment the lock was won.
    pub tenant: Tenant,
    pub now: Timestamp,
    pub actor: Option<Party>,
    pub source: Arc<RequestSource>,
    pub(super) has_mail: bool,
    /// Set once this change has edited definitions, which no cache knows before the commit.
    pub(super) edited_policy: Option<Policy>,
    pub(super) actor_is_platform_user: bool,
    /// The writer's work that did not fit into this change. `commit` sees it through.
    pub(super) follow_ups: Vec<Job>,
    logs: Logs,
    pub(super) deferred: credentials::Deferred,
    /// Whether `write_events` has stored the events of the changes before this one.
    wrote_earlier_events: bool,
}

impl<'n> Change<'n> {
    fn new(node: &'n Node, tx: Turn, logs: Logs) -> Self {
        Self {
            node,
            tx,
            tenant: logs.own.tenant.clone(),
            now: node.now(),
            actor: None,
            source: Arc::default(),
            has_mail: false,
            edited_policy: None,
            actor_is_platform_user: false,
            follow_ups: Vec::new(),
            logs,
            deferred: credentials::Deferred::default(),
            wrote_earlier_events: false,
        }
    }

    pub fn act_as(&mut self, caller: &Caller) {
        self.actor = Some(caller.party());
        self.source = Arc::clone(&caller.source);
        self.actor_is_platform_user =
            caller.session().is_some_and(|session| session.home.is_platform());
    }

    /// As rows record who made or ended them.
    pub fn actor_id(&self) -> String {
        self.actor.as_ref().and_then(|actor| actor.id.clone()).unwrap_or_default()
    }

    /// Locks one more tenant's log; false if that tenant is deleted. The platform must be locked.
    pub(super) async fn lock_also(&mut self, tenant: TenantId) -> Result<bool> {
        if tenant == self.tenant.id || self.logs.others.contains_key(&tenant) {
            return Ok(true);
        }
        if !self.tenant.is_platform()
            && !self.logs.others.contains_key(&self.node.directory.platform_id())
        {
            return Err(Error::internal("a second tenant was locked without the platform"));
        }

        match Log::lock(self.node, &self.tx, tenant).await {
            Ok(log) => {
                self.logs.others.insert(tenant, log);
                Ok(true)
            }
            Err(error) if error.code == Code::TenantNotFound => Ok(false),
            Err(error) => Err(error),
        }
    }

    pub fn record(&mut self, event: NewEvent) {
        let event = self.marked(event, self.tenant.id);
        self.logs.own.append(event, self.actor.clone(), &self.source, self.now);
    }

    /// Records in any log that this change has locked.
    pub fn record_in(&mut self, tenant: TenantId, event: NewEvent) -> Result<()> {
        if tenant == self.tenant.id {
            self.record(event);
            return Ok(());
        }

        let event = self.marked(event, tenant);
        let log = self.logs.others.get_mut(&tenant);
        let log = log.ok_or_else(|| Error::internal("an event for a log that is not locked"))?;
        log.append(event, self.actor.clone(), &self.source, self.now);
        Ok(())
    }

    /// The mark is part of the data, so the event's hash covers it.
    fn marked(&self, mut event: NewEvent, log: TenantId) -> NewEvent {
        if self.actor_is_platform_user && log != self.node.directory.platform_id() {
            event.data.insert(VENDOR_MARK.into(), true.into());
        }
        event
    }

    /// How many events wait in memory, in all logs.
    pub(super) fn events_recorded(&self) -> usize {
        let logs = self.logs.others.values().chain([&self.logs.own]);
        logs.map(|log| log.unwritten.len()).sum()
    }

    /// Stores a credential whose id nobody needs, in one statement with those of other changes.
    pub fn add_credential(&mut self, row: credentials::Model) {
        self.deferred.added.push(credentials::Model { id: 0, ..row });
    }

    pub fn head(&mut self) -> &mut log_heads::Model {
        &mut self.logs.own.head
    }

    pub async fn policy(&self) -> Result<Policy> {
        match &self.edited_policy {
            Some(policy) => Ok(policy.clone()),
            None => self.node.directory.policy(&self.tenant).await,
        }
    }

    pub async fn user(&self, id: UserId) -> Result<users::Model> {
        let user = users::by_id(&self.tx, self.tenant.id, id).await?;
        user.ok_or_else(|| Error::not_found("User"))
    }

    pub async fn account(&self, id: UserId) -> Result<Account> {
        let account = Account::load(&self.tx, self.tenant.id, id).await?;
        account.ok_or_else(|| Error::not_found("User"))
    }

    /// The row of the credential that the owner is using, as it stands under the lock.
    pub async fn credential_of(&self, owner: &Owner) -> Result<credentials::Model> {
        let id = owner.session.credential.row.id;
        let row = credentials::find(&self.tx, self.tenant.id, owner.id(), id).await?;
        Ok(row.ok_or(Code::Unauthenticated)?)
    }

    /// What the changes that share this commit have done to a user of its tenant.
    pub(super) fn staleness_of(&self, user: UserId) -> Stale {
        self.tx.batch.staleness_of(user)
    }

    /// Writes the events recorded so far, which otherwise wait in memory for the commit.
    pub async fn write_events(&mut self) -> Result<()> {
        // Copies, because this change may yet be undone.
        if !std::mem::replace(&mut self.wrote_earlier_events, true) {
            self.logs.own.unwritten.splice(..0, self.tx.batch.events.iter().cloned());
        }
        self.logs.write(self.node, &self.tx).await
    }

    /// When this returns, the change is durable, and no node answers from what it made stale.
    pub async fn commit(self) -> Result<()> {
        let Self { node, mut tx, logs, .. } = self;
        tx.defer(self.deferred)?;
        tx.batch.has_mail |= self.has_mail;
        if self.wrote_earlier_events {
            tx.batch.events.clear();
            // The batch can no longer see what those events made stale.
            tx.batch.close();
        }
        tx.commit(node, logs).await?;

        for job in self.follow_ups {
            writer::run_job(node, job).await?;
        }
        Ok(())
    }

    /// Commits what a refusal leaves behind, like its count and event, and then refuses.
    pub async fn refuse<T>(self, refusal: impl Into<Error>) -> Result<T> {
        self.commit().await?;
        Err(refusal.into())
    }

    /// Gives up the lock and all that was written. No statement runs on `tx` afterwards.
    pub(super) fn let_go(&mut self) {
        self.tx = Turn::default();
    }
}
