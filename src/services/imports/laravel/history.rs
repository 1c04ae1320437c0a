//! What earlier imports have brought. A second run skips it, so what an admin has deleted since
//! stays deleted.

use std::collections::HashSet;

use super::source::Assignment;
use crate::{
    domain::{Digest, Result, TenantId},
    kernel::Change,
    store::{self, imported},
};

/// What imports have brought into one tenant, or into what all tenants share.
pub struct History {
    owner: TenantId,
    known: HashSet<Vec<u8>>,
    unwritten: Vec<imported::Model>,
}

/// Something that is imported only once. Ids are those of the Laravel application.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Permission { name: &'a str },
    Role { key: &'a str },
    RolePermission { role_key: &'a str, permission: &'a str },
    User { id: &'a str },
    Assignment { user_id: &'a str, assignment: &'a Assignment },
    Token { digest: &'a str },
}

impl History {
    pub async fn of(change: &Change<'_>, owner: TenantId) -> Result<Self> {
        let rows = store::all_of::<imported::Model>(&change.tx, owner).await?;
        let known = rows.into_iter().map(|row| row.digest).collect();
        Ok(Self { owner, known, unwritten: Vec::new() })
    }

    pub fn has(&self, item: Item<'_>) -> bool {
        self.known.contains(&item.digest())
    }

    /// Returns whether the item is new.
    pub fn add(&mut self, item: Item<'_>) -> bool {
        let digest = item.digest();
        let is_new = self.known.insert(digest.clone());
        if is_new {
            self.unwritten.push(imported::Model { tenant_id: self.owner, digest });
        }
        is_new
    }

    pub async fn store(&mut self, change: &Change<'_>) -> Result<()> {
        store::insert_all(&change.tx, std::mem::take(&mut self.unwritten)).await
    }
}

impl Item<'_> {
    /// Digests are stored, so a change to these words would import everything again.
    fn digest(self) -> Vec<u8> {
        let parts: &[&str] = match self {
            Self::Permission { name } => &["permission", name],
            Self::Role { key } => &["role", key],
            Self::RolePermission { role_key, permission } => {
                &["role permission", role_key, permission]
            }
            Self::User { id } => &["user", id],
            Self::Assignment { user_id, assignment } => &[
                assignment.kind(),
                &assignment.id,
                user_id,
                assignment.team.as_deref().unwrap_or_default(),
            ],
            Self::Token { digest } => &["token", digest],
        };
        Digest::of(parts.join("\0")).to_vec()
    }
}
