//! A token or session as it is cached: its row, its last use, and what its abilities allow.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use parking_lot::Mutex;

use super::{Account, pattern_covers, session::Rendered, shortcut::Shortcut};
use crate::{
    domain::{Timestamp, scope},
    store::credentials,
};

pub struct Credential {
    pub row: credentials::Model,
    /// The latest use that this node knows of, which the row lags behind.
    used_at: AtomicI64,
    /// The latest use that is stored or queued to be.
    noted_at: AtomicI64,
    is_unrestricted: bool,
    pub(super) holder: Shortcut<Account>,
    pub(super) rendered: Mutex<Option<Rendered>>,
}

impl Credential {
    pub fn new(row: credentials::Model) -> Self {
        Self {
            used_at: AtomicI64::new(row.last_used_at.unwrap_or(row.created_at).0),
            noted_at: AtomicI64::new(row.last_used_at.map_or(0, |at| at.0)),
            is_unrestricted: row.abilities.iter().any(|ability| ability == "*"),
            holder: Shortcut::default(),
            rendered: Mutex::default(),
            row,
        }
    }

    pub fn used_at(&self) -> Timestamp {
        Timestamp(self.used_at.load(Relaxed))
    }

    pub fn learn_of_use(&self, at: Timestamp) {
        self.used_at.fetch_max(at.0, Relaxed);
    }

    /// Notes a use, and returns whether to store it: only if the last stored one is at least
    /// `gap` milliseconds old.
    pub fn note_use(&self, now: Timestamp, gap: i64) -> bool {
        self.learn_of_use(now);
        self.noted_at
            .fetch_update(Relaxed, Relaxed, |noted| (now.0 - noted >= gap).then_some(now.0))
            .is_ok()
    }

    pub fn is_unrestricted(&self) -> bool {
        self.is_unrestricted
    }

    pub fn allows(&self, permission: &str) -> bool {
        self.is_unrestricted
            || self.row.abilities.iter().any(|ability| self.ability_covers(ability, permission))
    }

    fn ability_covers(&self, ability: &str, permission: &str) -> bool {
        // A user who allowed the scope `email` did not allow a permission of that name.
        let is_openid_scope = || self.row.client_id.is_some() && scope::meaning(ability).is_some();
        (ability == permission && !is_openid_scope()) || pattern_covers(ability, permission)
    }
}
