//! What an import from Laravel did, and what it left out.

use std::fmt::Display;

use crate::domain::text;

#[derive(Default)]
pub struct Report {
    pub tenants: usize,
    pub permissions: usize,
    pub roles: usize,
    pub users: usize,
    pub grants: usize,
    pub tokens: usize,
    /// Items that an earlier import brought.
    pub known: usize,
    /// Each names an item, and why it was left out.
    pub skipped: Vec<String>,
    /// Each names something that works differently here than in the application.
    pub notes: Vec<String>,
}

impl Report {
    pub(super) fn skip(&mut self, item: impl Display, why: impl Display) {
        self.skipped.push(text::clip(&format!("{item}: {why}"), 500));
    }
}
