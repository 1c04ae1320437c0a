//! A change, its events, mail and deliveries commit together, under the lock of the tenant's log.
//!
//! One writer a tenant at a time makes every check inside a change atomic with what follows it.
//! A change that is dropped leaves nothing behind. Hold none across a hash or a network call.
//!
//! A change that needs several logs locks the platform's first. So only one such change runs at
//! a time, and two changes can never wait for each other.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use tokio::sync::OwnedMutexGuard;

use super::{Node, Visitor, credentials::authenticate, log::Log};
use crate::{
    access::{Account, Allowed, Caller, Owner, Policy, Tenant},
    domain::{
        Code, Error, Requirement, Result, TenantId, Timestamp, UserId,
        event::{NewEvent, Party, RequestSource, VENDOR_MARK},
    },
    store::{self, Transaction, credentials, log_heads, tenants, users},
};

/// Long enough for another process, which can only poll for SQLite's lock, to find it free.
const GAP: Duration = Duration::from_millis(20);

pub struct Change<'n> {
    pub node: &'n Node,
    pub tx: Transaction,
    /// As of the moment the lock was won.
    pub tenant: Tenant,
    pub now: Timestamp,
    pub actor: Option<Party>,
    pub source: Arc<RequestSource>,
    pub(super) has_mail: bool,
    /// Set once this change has edited definitions, which no cache knows before the commit.
    pub(super) edited_policy: Option<Policy>,
    actor_is_platform_user: bool,
    log: Log,
    other_logs: BTreeMap<TenantId, Log>,
    turn: Option<OwnedMutexGuard<()>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Locks {
    Tenant,
    PlatformAndTenant,
}

impl<'n> Change<'n> {
    pub async fn begin(
        node: &'n Node,
        tenant: TenantId,
        source: Arc<RequestSource>,
    ) -> Result<Self> {
        let change = Self::in_turn(node, tenant, Locks::Tenant).await?;
        Ok(Self { source, ..change })
    }

    pub async fn by_system(node: &'n Node, tenant: TenantId) -> Result<Self> {
        let change = Self::in_turn(node, tenant, Locks::Tenant).await?;
        Ok(Self { actor: Some(Party::system()), ..change })
    }

    /// Like `by_system`, but also for a tenant that is deleted.
    pub async fn for_upkeep(node: &'n Node, tenant: TenantId) -> Result<Self> {
        let tx = node.db.begin().await?;
        let head = log_heads::lock(&tx, tenant).await?.ok_or(Code::TenantNotFound)?;
        let row = tenants::by_id(&tx, tenant).await?.ok_or(Code::TenantNotFound)?;

        let log = Log::at(node.directory.detached(row)?, head);
        Ok(Self { actor: Some(Party::system()), ..Self::new(node, tx, log) })
    }

    pub async fn by_visitor(node: &'n Node, visitor: &Visitor) -> Result<Self> {
        let change = Self::begin(node, visitor.tenant.id, Arc::clone(&visitor.source)).await?;
        change.tenant.require_active()?;
        Ok(change)
    }

    /// Also returns the caller as they stand now: they may have lost a right while waiting.
    pub async fn by(node: &'n Node, caller: &Caller, tenant: TenantId) -> Result<(Self, Caller)> {
        Self::by_caller(node, caller, tenant, Locks::Tenant).await
    }

    pub async fn by_admin<R: Requirement>(
        node: &'n Node,
        admin: &Allowed<R>,
    ) -> Result<(Self, Caller)> {
        let (change, admin) = Self::by(node, admin, admin.tenant.id).await?;
        admin.require(R::RIGHT)?;
        Ok((change, admin))
    }

    /// Like `by_admin`, in any tenant, for a change that reads or writes what all tenants share.
    pub async fn with_platform<R: Requirement>(
        node: &'n Node,
        admin: &Allowed<R>,
        tenant: TenantId,
    ) -> Result<(Self, Caller)> {
        let (change, admin) =
            Self::by_caller(node, admin, tenant, Locks::PlatformAndTenant).await?;
        admin.require(R::RIGHT)?;
        Ok((change, admin))
    }

    /// Also returns the owner's row, to change and write back.
    pub async fn by_owner(node: &'n Node, owner: &Owner) -> Result<(Self, users::Model)> {
        let (change, _) = Self::by(node, owner, owner.tenant.id).await?;
        let user = change.user(owner.id()).await?;
        Ok((change, user))
    }

    /// The row of the credential that the owner is using, as it stands under the lock.
    pub async fn credential_of(&self, owner: &Owner) -> Result<credentials::Model> {
        let id = owner.session.credential.row.id;
        let row = credentials::find(&self.tx, self.tenant.id, owner.id(), id).await?;
        Ok(row.ok_or(Code::Unauthenticated)?)
    }

    /// The first change of a new tenant, which nobody else sees until it commits. It holds the
    /// platform's lock too.
    pub async fn founding(node: &'n Node, founder: &Caller, row: tenants::Model) -> Result<Self> {
        let tx = node.db.begin().await?;
        let platform = Log::lock(node, &tx, node.directory.platform_id()).await?;
        if tenants::by_slug(&tx, &row.slug).await?.is_some() {
            return Err(Error::invalid("slug", "This slug is already taken"));
        }

        let head = log_heads::Model::empty(row.id);
        store::insert(&tx, head.clone()).await?;
        store::insert(&tx, row.clone()).await?;

        let mut change = Self::new(node, tx, Log::at(node.directory.detached(row)?, head));
        change.other_logs.insert(platform.tenant.id, platform);
        change.act_as(founder);
        Ok(change)
    }

    async fn by_caller(
        node: &'n Node,
        caller: &Caller,
        tenant: TenantId,
        locks: Locks,
    ) -> Result<(Self, Caller)> {
        let mut change = Self::in_turn(node, tenant, locks).await?;
        let caller = authenticate::again(node, caller, &change.tenant).await?;
        change.act_as(&caller);
        Ok((change, caller))
    }

    async fn in_turn(node: &'n Node, tenant: TenantId, locks: Locks) -> Result<Self> {
        let turn = node.turns.get_with(tenant, Arc::default).lock_owned().await;
        let change = Self::locking(node, tenant, locks).await?;
        Ok(Self { turn: Some(turn), ..change })
    }

    async fn locking(node: &'n Node, tenant: TenantId, locks: Locks) -> Result<Self> {
        let tx = node.db.begin().await?;
        let platform = node.directory.platform_id();
        let mut other_logs = BTreeMap::new();
        if locks == Locks::PlatformAndTenant && tenant != platform {
            other_logs.insert(platform, Log::lock(node, &tx, platform).await?);
        }

        let log = Log::lock(node, &tx, tenant).await?;
        Ok(Self { other_logs, ..Self::new(node, tx, log) })
    }

    fn new(node: &'n Node, tx: Transaction, log: Log) -> Self {
        Self {
            node,
            tx,
            tenant: log.tenant.clone(),
            now: node.now(),
            actor: None,
            source: Arc::default(),
            has_mail: false,
            edited_policy: None,
            actor_is_platform_user: false,
            log,
            other_logs: BTreeMap::new(),
            turn: None,
        }
    }

    pub fn act_as(&mut self, caller: &Caller) {
        self.actor = Some(caller.party());
        self.source = Arc::clone(&caller.source);
        self.actor_is_platform_user =
            caller.session().is_some_and(|session| session.home.is_platform());
    }

    /// Locks one more tenant's log, and returns whether that tenant still exists. Only for a
    /// change that holds the platform's lock.
    pub(super) async fn lock_also(&mut self, tenant: TenantId) -> Result<bool> {
        if tenant == self.tenant.id || self.other_logs.contains_key(&tenant) {
            return Ok(true);
        }
        if !self.tenant.is_platform()
            && !self.other_logs.contains_key(&self.node.directory.platform_id())
        {
            return Err(Error::internal("a second tenant was locked without the platform"));
        }

        match Log::lock(self.node, &self.tx, tenant).await {
            Ok(log) => {
                self.other_logs.insert(tenant, log);
                Ok(true)
            }
            Err(error) if error.code == Code::TenantNotFound => Ok(false),
            Err(error) => Err(error),
        }
    }

    pub fn record(&mut self, event: NewEvent) {
        let event = self.marked(event, self.tenant.id);
        self.log.append(event, self.actor.clone(), &self.source, self.now);
    }

    /// Records in any log that this change has locked.
    pub fn record_in(&mut self, tenant: TenantId, event: NewEvent) -> Result<()> {
        if tenant == self.tenant.id {
            self.record(event);
            return Ok(());
        }

        let event = self.marked(event, tenant);
        let log = self.other_logs.get_mut(&tenant);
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

    pub fn head(&mut self) -> &mut log_heads::Model {
        &mut self.log.head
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

    /// Writes the events recorded so far, which otherwise wait in memory for the commit.
    pub async fn write_events(&mut self) -> Result<()> {
        self.log.write(self.node, &self.tx).await?;
        for log in self.other_logs.values_mut() {
            log.write(self.node, &self.tx).await?;
        }
        Ok(())
    }

    /// When this returns, no node answers from what the change made stale.
    pub async fn commit(mut self) -> Result<()> {
        self.write_events().await?;
        self.tx.commit().await?;
        drop(self.turn);

        self.log.announce(self.node).await;
        for log in self.other_logs.values() {
            log.announce(self.node).await;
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

        let Self { node, actor_is_platform_user, .. } = self;
        let tenant = self.tenant.id;
        let turn = self.turn.take();
        let actor = self.actor.clone();
        let source = Arc::clone(&self.source);
        self.commit().await?;

        tokio::time::sleep(GAP).await;
        let next = Self::locking(node, tenant, Locks::Tenant).await?;
        Ok(Self { actor, actor_is_platform_user, source, turn, ..next })
    }

    /// Commits what a refusal leaves behind, like its count and event, and then refuses.
    pub async fn refuse<T>(self, refusal: impl Into<Error>) -> Result<T> {
        self.commit().await?;
        Err(refusal.into())
    }
}
