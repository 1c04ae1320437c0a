//! A weak pointer to a cached value, which spares the lookup in the cache.
//!
//! It does not keep the value alive, so the cache's bounds hold. It carries the same mark as the
//! cache's entry, so the ledger finds it stale at the same moment.

use std::sync::{Arc, Weak};

use parking_lot::RwLock;

use super::Stamped;

pub struct Shortcut<T>(RwLock<Stamped<Weak<T>>>);

impl<T> Default for Shortcut<T> {
    fn default() -> Self {
        Self(RwLock::new(Stamped { as_of: 0, value: Weak::new() }))
    }
}

impl<T> Shortcut<T> {
    /// The value, if it is still cached and `is_valid` accepts its mark.
    pub fn follow(&self, is_valid: impl FnOnce(i64) -> bool) -> Option<Arc<T>> {
        let Stamped { as_of, value } = self.target()?;
        is_valid(as_of).then_some(value)
    }

    /// The value with its mark, if it is still cached. It may be stale.
    pub fn target(&self) -> Option<Stamped<Arc<T>>> {
        let target = self.0.read();
        Some(Stamped { as_of: target.as_of, value: target.value.upgrade()? })
    }

    /// Hands the value back.
    pub fn point_at(&self, cached: Stamped<Arc<T>>) -> Arc<T> {
        *self.0.write() = Stamped { as_of: cached.as_of, value: Arc::downgrade(&cached.value) };
        cached.value
    }
}
