//! A change, its events, mail and deliveries commit together, under the lock of the tenant's log.
//!
//! One writer a tenant at a time makes every check inside a change atomic with what follows it.
//! A change that is dropped leaves nothing behind. Hold none across a hash or a network call.

use std::sync::Arc;

use tokio::sync::OwnedMutexGuard;

use super::{Node, Visitor, credentials::authenticate, outbox};
use crate::{
    access::{Account, Allowed, Caller, Owner, Policy, Tenant},
    domain::{
        Code, Error, Requirement, Result, TenantId, Timestamp, UserId,
        event::{NewEvent, Party, RequestSource},
    },
    store::{self, Transaction, events, log_heads, tenants, users},
};

/// Long enough for another process, which can only poll for SQLite's lock, to find it free.
const GAP: std::time::Duration = std::time::Duration::from_millis(20);

pub struct Change<'n> {
    pub node: &'n Node,
    pub tx: Transaction,
    /// As of the moment the lock was won.
    pub tenant: Tenant,
    pub now: Timestamp,
    pub actor: Option<Party>,
    pub source: Arc<RequestSource>,
    pub(super) has_mail: bool,
    log: Log,
    /// Always locked after the tenant's, so that two changes cannot wait for each other.
    platform_log: Option<Log>,
    turn: Option<OwnedMutexGuard<()>>,
}

struct Log {
    head: log_heads::Model,
    stamp_before: i64,
    unwritten: Vec<events::Model>,
}

impl<'n> Change<'n> {
    pub async fn begin(
        node: &'n Node,
        tenant: TenantId,
        source: Arc<RequestSource>,
    ) -> Result<Self> {
        let turn = node.turns.get_with(tenant, Arc::default).lock_owned().await;
        Ok(Self { turn: Some(turn), source, ..Self::locking(node, tenant).await? })
    }

    async fn locking(node: &'n Node, tenant: TenantId) -> Result<Self> {
        let tx = node.db.begin().await?;
        let log = Log::lock(&tx, tenant).await?;
        let tenant = node.directory.open_at(tenant, log.head.stamp).await?;
        Ok(Self::new(node, tx, tenant, log))
    }

    pub async fn by_system(node: &'n Node, tenant: TenantId) -> Result<Self> {
        let change = Self::begin(node, tenant, Arc::default()).await?;
        Ok(Self { actor: Some(Party::system()), ..change })
    }

    /// Like `by_system`, but also for a tenant that is deleted.
    pub async fn for_upkeep(node: &'n Node, tenant: TenantId) -> Result<Self> {
        let tx = node.db.begin().await?;
        let log = Log::lock(&tx, tenant).await?;
        let row = tenants::by_id(&tx, tenant).await?.ok_or(Code::TenantNotFound)?;
        let tenant = node.directory.detached(row)?;
        Ok(Self { actor: Some(Party::system()), ..Self::new(node, tx, tenant, log) })
    }

    pub async fn by_visitor(node: &'n Node, visitor: &Visitor) -> Result<Self> {
        let change = Self::begin(node, visitor.tenant.id, Arc::clone(&visitor.source)).await?;
        change.tenant.require_active().map(|()| change)
    }

    /// Also returns the caller as they stand now: they may have lost a right while waiting.
    pub async fn by(node: &'n Node, caller: &Caller, tenant: TenantId) -> Result<(Self, Caller)> {
        let change = Self::begin(node, tenant, Arc::clone(&caller.source)).await?;
        let caller = authenticate::again(node, caller, &change.tenant).await?;
        Ok((Self { actor: Some(caller.party()), ..change }, caller))
    }

    pub async fn by_admin<R: Requirement>(
        node: &'n Node,
        admin: &Allowed<R>,
    ) -> Result<(Self, Caller)> {
        Self::by_admin_in(node, admin, admin.tenant.id).await
    }

    pub async fn by_admin_in<R: Requirement>(
        node: &'n Node,
        admin: &Allowed<R>,
        tenant: TenantId,
    ) -> Result<(Self, Caller)> {
        let (change, admin) = Self::by(node, admin, tenant).await?;
        admin.require(R::RIGHT).map(|()| (change, admin))
    }

    /// Also returns the owner's row, to change and write back.
    pub async fn by_owner(node: &'n Node, owner: &Owner) -> Result<(Self, users::Model)> {
        let (change, _) = Self::by(node, owner, owner.tenant.id).await?;
        let user = change.user(owner.id()).await?;
        Ok((change, user))
    }

    /// The first change of a new tenant, which nobody else sees until it commits.
    pub async fn founding(node: &'n Node, founder: &Caller, row: tenants::Model) -> Result<Self> {
        let log = Log::at(log_heads::Model::empty(row.id));
        let tenant = node.directory.detached(row.clone())?;
        let mut change = Self::new(node, node.db.begin().await?, tenant, log);
        (change.actor, change.source) = (Some(founder.party()), Arc::clone(&founder.source));
        change.lock_platform().await?;
        if tenants::by_slug(&change.tx, &row.slug).await?.is_some() {
            return Err(Error::invalid("slug", "This slug is already taken"));
        }
        store::insert(&change.tx, change.log.head.clone()).await?;
        store::insert(&change.tx, row).await?;
        Ok(change)
    }

    fn new(node: &'n Node, tx: Transaction, tenant: Tenant, log: Log) -> Self {
        let (actor, source, has_mail, platform_log, turn) = Default::default();
        Self { node, tx, tenant, now: node.now(), actor, source, has_mail, log, platform_log, turn }
    }

    /// Needed before a change to what all tenants share.
    pub async fn lock_platform(&mut self) -> Result<()> {
        if !self.tenant.is_platform() && self.platform_log.is_none() {
            let log = Log::lock(&self.tx, self.node.directory.platform_id()).await?;
            self.node.directory.open_at(log.head.tenant_id, log.head.stamp).await?;
            self.platform_log = Some(log);
        }
        Ok(())
    }

    pub fn record(&mut self, event: NewEvent) {
        self.log.append(event, self.actor.clone(), &self.source, self.now);
    }

    pub async fn record_in_platform(&mut self, event: NewEvent) -> Result<()> {
        self.lock_platform().await?;
        let log = self.platform_log.as_mut().unwrap_or(&mut self.log);
        log.append(event, self.actor.clone(), &self.source, self.now);
        Ok(())
    }

    pub fn head(&mut self) -> &mut log_heads::Model {
        &mut self.log.head
    }

    pub async fn policy(&self) -> Result<Policy> {
        self.node.directory.policy(&self.tenant).await
    }

    pub async fn user(&self, id: UserId) -> Result<users::Model> {
        let user = users::by_id(&self.tx, self.tenant.id, id).await?;
        user.ok_or_else(|| Error::not_found("User"))
    }

    pub async fn account(&self, id: UserId) -> Result<Account> {
        Account::load(&self.tx, self.tenant.id, id).await?.ok_or_else(|| Error::not_found("User"))
    }

    /// Writes the events recorded so far, which otherwise wait in memory for the commit.
    pub async fn write_events(&mut self) -> Result<()> {
        for log in [Some(&mut self.log), self.platform_log.as_mut()].into_iter().flatten() {
            if !log.unwritten.is_empty() {
                let deliveries =
                    outbox::deliveries::deliveries_of(self.node, &self.tenant, &log.unwritten);
                store::insert_all(&self.tx, deliveries.await?).await?;
                store::insert_all(&self.tx, std::mem::take(&mut log.unwritten)).await?;
                store::update(&self.tx, &log.head).await?;
            }
        }
        Ok(())
    }

    /// When this returns, no node answers from what the change made stale.
    pub async fn commit(mut self) -> Result<()> {
        self.write_events().await?;
        self.tx.commit().await?;
        drop(self.turn);
        for log in [Some(self.log), self.platform_log].into_iter().flatten() {
            if log.head.stamp > log.stamp_before {
                self.node.directory.announce(log.head.tenant_id, log.head.stamp).await;
            }
        }
        if self.has_mail {
            self.node.mail_queued.notify_one();
        }
        Ok(())
    }

    /// Where a long change would stall every other tenant, commits what there is and lets them
    /// write. This tenant's writers on this node keep waiting. Elsewhere it does nothing.
    pub async fn give_way(mut self) -> Result<Self> {
        if !self.node.db.has_one_writer() {
            return Ok(self);
        }
        let (node, id, turn) = (self.node, self.tenant.id, self.turn.take());
        let (actor, source) = (self.actor.clone(), Arc::clone(&self.source));
        self.commit().await?;
        tokio::time::sleep(GAP).await;
        Ok(Self { actor, source, turn, ..Self::locking(node, id).await? })
    }

    /// Commits what a refusal leaves behind, like its count and event, and then refuses.
    pub async fn refuse<T>(self, refusal: impl Into<Error>) -> Result<T> {
        self.commit().await.and(Err(refusal.into()))
    }
}

impl Log {
    fn at(head: log_heads::Model) -> Self {
        Self { stamp_before: head.stamp, head, unwritten: Vec::new() }
    }

    async fn lock(tx: &Transaction, tenant: TenantId) -> Result<Self> {
        Ok(Self::at(log_heads::lock(tx, tenant).await?.ok_or(Code::TenantNotFound)?))
    }

    fn append(
        &mut self,
        event: NewEvent,
        actor: Option<Party>,
        source: &RequestSource,
        at: Timestamp,
    ) {
        metrics::counter!("tenantry_events_total", "type" => event.kind.name()).increment(1);
        self.unwritten.push(events::Model::following(&mut self.head, event, actor, source, at));
    }
}
