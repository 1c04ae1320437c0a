//! The guard on the admin routes, and the proof that it gives.

use std::{
    marker::PhantomData,
    ops::Deref,
    sync::{Arc, Weak},
    time::Duration,
};

use moka::sync::Cache;

use super::{Caller, Enforcer, RoleBook, Session, Slot, caller::lacking};
use crate::domain::{Requirement, Result, Right, TenantId};

const ENFORCER_BYTES: u32 = 64 << 20;

/// Proof that the caller holds the right `R`. A service that takes one cannot be reached without
/// the check.
pub struct Allowed<R>(Caller, PhantomData<R>);

impl<R> Deref for Allowed<R> {
    type Target = Caller;

    fn deref(&self) -> &Caller {
        &self.0
    }
}

impl Caller {
    /// For the command line and the admin token, which hold every right.
    pub fn into_operator<R: Requirement>(self) -> Result<Allowed<R>> {
        match self.session() {
            None => Ok(Allowed(self, PhantomData)),
            Some(_) => Err(lacking(R::RIGHT)),
        }
    }
}

/// Keeps an enforcer for each tenant whose admin routes are in use.
pub struct Guard {
    enforcers: Cache<TenantId, KeptEnforcer>,
}

#[derive(Clone)]
struct KeptEnforcer {
    /// The enforcer is as current as this book. A `Weak` keeps its address from being used again.
    book: Weak<RoleBook>,
    enforcer: Arc<Enforcer>,
}

impl Default for Guard {
    fn default() -> Self {
        let weight = |_: &TenantId, kept: &KeptEnforcer| {
            kept.enforcer.weight().min(ENFORCER_BYTES as usize / 4) as u32
        };
        let enforcers = Cache::builder()
            .max_capacity(ENFORCER_BYTES.into())
            .weigher(weight)
            .eviction_policy(moka::policy::EvictionPolicy::lru())
            .time_to_idle(Duration::from_secs(600))
            .build();
        Self { enforcers }
    }
}

impl Guard {
    /// A user's only way to an `Allowed`.
    pub async fn admit<R: Requirement>(&self, caller: Caller) -> Result<Allowed<R>> {
        if let Some(session) = caller.session()
            && !self.holds(&caller, session, R::RIGHT).await?
        {
            return Err(lacking(R::RIGHT));
        }
        caller.require_second_factor()?;
        Ok(Allowed(caller, PhantomData))
    }

    async fn holds(&self, caller: &Caller, session: &Session, right: Right) -> Result<bool> {
        if !session.credential.allows(right.name()) {
            return Ok(false);
        }

        let enforcer = self.enforcer(session).await?;
        let counts_in_a_unit = right.counts_in_a_unit() && caller.local_session().is_some();
        for grant in &session.account.grants {
            let applies = grant.is_in_force(caller.now)
                && !grant.is_borrowed()
                && (grant.unit_id.is_none() || counts_in_a_unit);
            if applies && enforcer.gives(&session.policy.book, grant, Slot::of_right(right))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn enforcer(&self, session: &Session) -> Result<Arc<Enforcer>> {
        let book = &session.policy.book;
        let current = || {
            let kept = self.enforcers.get(&session.home.id)?;
            (kept.book.as_ptr() == Arc::as_ptr(book)).then_some(kept.enforcer)
        };
        if let Some(enforcer) = current() {
            return Ok(enforcer);
        }

        // Another request may build it while this one waits for the lock.
        let _alone = session.home.ledger.building.lock().await;
        if let Some(enforcer) = current() {
            return Ok(enforcer);
        }
        let enforcer = Arc::new(Enforcer::of(Arc::clone(book)).await?);
        let kept = KeptEnforcer { book: Arc::downgrade(book), enforcer: Arc::clone(&enforcer) };
        self.enforcers.insert(session.home.id, kept);
        Ok(enforcer)
    }
}
