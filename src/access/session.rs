//! A signed-in user: what their credential may do, and their user object as it was last sent.

use std::sync::{Arc, Weak};

use super::{
    Account, Asked, Credential, Decision, Policy, Reason, RoleBook, Slot, Tenant, UnitTree, mfa,
    tenant::Record,
};
use crate::domain::{Result, Right, Timestamp, UnitId, UserId};

/// In bytes. Bounds what rendered user objects add to the cache of credentials.
const LONGEST_KEPT: usize = 2048;

/// A user behind a live credential.
#[derive(Clone)]
pub struct Session {
    /// The tenant that the user belongs to.
    pub home: Tenant,
    /// The policy of their own tenant.
    pub policy: Policy,
    pub account: Arc<Account>,
    pub credential: Arc<Credential>,
}

/// A session's user object as it was sent, with what it was made from.
pub(super) struct Rendered {
    record: Weak<Record>,
    book: Weak<RoleBook>,
    units: Weak<UnitTree>,
    account: Weak<Account>,
    bytes: Arc<[u8]>,
}

impl Rendered {
    fn new(session: &Session, bytes: Arc<[u8]>) -> Self {
        Self {
            record: Arc::downgrade(&session.home.record),
            book: Arc::downgrade(&session.policy.book),
            units: Arc::downgrade(&session.policy.units),
            account: Arc::downgrade(&session.account),
            bytes,
        }
    }

    /// Comparing addresses is safe, because a `Weak` keeps its address from being used again.
    fn is_made_from(&self, session: &Session) -> bool {
        self.record.as_ptr() == Arc::as_ptr(&session.home.record)
            && self.book.as_ptr() == Arc::as_ptr(&session.policy.book)
            && self.units.as_ptr() == Arc::as_ptr(&session.policy.units)
            && self.account.as_ptr() == Arc::as_ptr(&session.account)
    }
}

impl Session {
    /// The user object as `render` makes it. It is made again only when the tenant, the policy or
    /// the account were read anew, or where it depends on the time.
    pub fn rendered(
        &self,
        now: Timestamp,
        render: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<Arc<[u8]>> {
        let mut kept = self.credential.rendered.lock();
        if let Some(kept) = kept.as_ref().filter(|kept| kept.is_made_from(self)) {
            return Ok(Arc::clone(&kept.bytes));
        }

        let bytes: Arc<[u8]> = render()?.into();
        let may_keep = !self.account.changes_with_time(now) && bytes.len() <= LONGEST_KEPT;
        *kept = may_keep.then(|| Rendered::new(self, Arc::clone(&bytes)));
        Ok(bytes)
    }

    /// A token can do only what both its abilities and its owner's present grants allow.
    pub fn decide(&self, asked: &Asked, not_by: &[UserId], now: Timestamp) -> Decision {
        if !self.credential.allows(self.policy.book.name(asked.slot)) {
            return Reason::OutsideTokenAbilities.into();
        }
        self.policy.decide(&self.account, asked, not_by, now)
    }

    /// Whether their email address is verified, or their tenant does not require that.
    pub fn is_verified(&self) -> bool {
        self.account.user.email_verified_at.is_some()
            || !self.home.settings().require_verified_email
    }

    /// Refuses if the tenant requires a second factor of them and this credential has passed none.
    pub fn require_second_factor(&self, now: Timestamp) -> Result<()> {
        mfa::require_passed(&self.home, &self.policy, &self.account, &self.credential.row, now)
    }

    pub fn holds(&self, right: Right, unit: Option<UnitId>, now: Timestamp) -> bool {
        let asked = Asked { unit, ..Asked::plainly(Slot::of_right(right)) };
        self.decide(&asked, &[], now).allowed
    }
}
