//! The ways to begin a change: for whom, and under which locks.

use std::{sync::Arc, time::Duration};

use tokio::sync::OwnedMutexGuard;

use super::{
    Change,
    batch::Logs,
    log::Log,
    turn::{Admission, Lead, Queue, Turn},
};
use crate::{
    access::{Allowed, Caller, Owner},
    domain::{
        Code, Error, Requirement, Result, TenantId,
        event::{Party, RequestSource},
    },
    kernel::{Node, Visitor, credentials::authenticate},
    store::{self, log_heads, tenants, users},
};

/// Long enough for another process, which can only poll for SQLite's lock, to find it free.
const GAP: Duration = Duration::from_millis(20);
/// An edit of definitions may have to look at every user before the next can begin.
const EDITING_WAIT: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, PartialEq)]
enum Locks {
    Tenant,
    /// For long work, which earlier changes should not wait for: it joins none of them.
    TenantAfresh,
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

    /// One step of long work. All who were waiting go first.
    pub async fn for_step(node: &'n Node, tenant: TenantId) -> Result<Self> {
        give_way(node).await;
        Self::in_turn(node, tenant, Locks::TenantAfresh).await
    }

    /// Like `by_system`, but also for a tenant that is deleted.
    pub async fn for_upkeep(node: &'n Node, tenant: TenantId) -> Result<Self> {
        give_way(node).await;
        let tx = node.db.begin().await?;
        let head = log_heads::lock(&tx, tenant).await?.ok_or(Code::TenantNotFound)?;
        let row = tenants::by_id(&tx, tenant).await?.ok_or(Code::TenantNotFound)?;

        let logs = Logs::of(Log::at(node.directory.detached(row)?, head));
        Ok(Self { actor: Some(Party::system()), ..Self::new(node, Turn::new(tx, None), logs) })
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

        let mut logs = Logs::of(Log::at(node.directory.detached(row)?, head));
        logs.others.insert(platform.tenant.id, platform);
        let mut change = Self::new(node, Turn::new(tx, None), logs);
        change.act_as(founder);
        Ok(change)
    }

    /// Commits, and goes on in a new change by the same actor once all who wait have had theirs.
    pub async fn next_step(self) -> Result<Self> {
        let Self { node, actor_is_platform_user, .. } = self;
        let tenant = self.tenant.id;
        let actor = self.actor.clone();
        let source = Arc::clone(&self.source);
        self.commit().await?;

        let next = Self::for_step(node, tenant).await?;
        Ok(Self { actor, actor_is_platform_user, source, ..next })
    }

    async fn by_caller(
        node: &'n Node,
        caller: &Caller,
        tenant: TenantId,
        locks: Locks,
    ) -> Result<(Self, Caller)> {
        let mut change = Self::in_turn(node, tenant, locks).await?;
        let caller = authenticate::again(&change, caller).await?;
        change.act_as(&caller);
        Ok((change, caller))
    }

    async fn in_turn(node: &'n Node, tenant: TenantId, locks: Locks) -> Result<Self> {
        let queue = queue_of(node, tenant);
        let admitted = async {
            let admission = match locks {
                Locks::Tenant => queue.lead_or_join().await,
                _ => Admission::Lead(queue.lead().await),
            };
            match admission {
                Admission::Join(loan) => Ok(Self::new(node, loan.turn, loan.logs)),
                Admission::Lead(lead) => Box::pin(Self::leading(node, tenant, locks, lead)).await,
            }
        };
        within(node.db.write_wait(), admitted).await?
    }

    async fn leading(node: &'n Node, tenant: TenantId, locks: Locks, lead: Lead) -> Result<Self> {
        let tx = node.db.begin().await?;
        let platform = node.directory.platform_id();
        let mut platform_log = None;
        if locks == Locks::PlatformAndTenant && tenant != platform {
            platform_log = Some((platform, Log::lock(node, &tx, platform).await?));
        }

        let mut logs = Logs::of(Log::lock(node, &tx, tenant).await?);
        logs.others.extend(platform_log);
        Ok(Self::new(node, Turn::new(tx, Some(lead)), logs))
    }
}

/// Waits until no other edit of the tenant's definitions is under way on this node.
pub async fn turn_to_edit(node: &Node, tenant: TenantId) -> Result<OwnedMutexGuard<()>> {
    let editing = Arc::clone(&queue_of(node, tenant).editing);
    within(EDITING_WAIT, editing.lock_owned()).await
}

fn queue_of(node: &Node, tenant: TenantId) -> Arc<Queue> {
    node.queues.get_with(tenant, Arc::default)
}

async fn give_way(node: &Node) {
    if node.db.has_one_writer() {
        tokio::time::sleep(GAP).await;
    }
}

async fn within<T>(time_limit: Duration, waiting: impl Future<Output = T>) -> Result<T> {
    tokio::time::timeout(time_limit, waiting).await.map_err(|_| {
        metrics::counter!("tenantry_database_failures_total").increment(1);
        tracing::warn!(seconds = time_limit.as_secs(), "gave up waiting for the tenant's lock");
        Code::Unavailable.into()
    })
}
