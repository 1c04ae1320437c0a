//! What an import from Laravel did, and what it left out.

use std::{collections::HashSet, fmt::Display};

use crate::{
    domain::{Digest, Result, TenantId, text},
    kernel::Change,
    store::{self, imported},
};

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
    /// Each names something that works otherwise than it did.
    pub notes: Vec<String>,
}

impl Report {
    pub(super) fn skip(&mut self, item: impl Display, why: impl Display) {
        self.skipped.push(text::clip(&format!("{item}: {why}"), 500));
    }
}

/// What imports have brought into one tenant, or into what all share.
pub(super) struct Memory {
    owner: TenantId,
    known: HashSet<Vec<u8>>,
    unwritten: Vec<imported::Model>,
}

impl Memory {
    pub async fn of(change: &Change<'_>, owner: TenantId) -> Result<Self> {
        let known = store::all_of::<imported::Model>(&change.tx, owner)
            .await?
            .into_iter()
            .map(|row| row.digest);
        Ok(Self { owner, known: known.collect(), unwritten: Vec::new() })
    }

    pub fn has(&self, item: &[&str]) -> bool {
        self.known.contains(&digest(item))
    }

    /// Whether it is new.
    pub fn add(&mut self, item: &[&str]) -> bool {
        let is_new = self.known.insert(digest(item));
        self.unwritten.extend(
            is_new.then(|| imported::Model { tenant_id: self.owner, digest: digest(item) }),
        );
        is_new
    }

    pub async fn store(&mut self, change: &Change<'_>) -> Result<()> {
        store::insert_all(&change.tx, std::mem::take(&mut self.unwritten)).await
    }
}

fn digest(item: &[&str]) -> Vec<u8> {
    Digest::of(item.join("\0")).to_vec()
}
