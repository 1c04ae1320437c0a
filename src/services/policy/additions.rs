//! Adds to the definitions and takes nothing away: what an import does to a policy.

use std::collections::BTreeMap;

use super::{
    permissions::{self, NewPermission},
    roles::{self, NewRole},
};
use crate::{
    access::{Caller, RoleBook},
    domain::{PermissionId, Result, RoleId, TenantId, text},
    kernel::{
        Change,
        writer::{self, Draft, Mode},
    },
};

#[derive(Default)]
pub struct Additions {
    pub permissions: Vec<String>,
    /// Each role's name, with the permissions that it is to hold too.
    pub roles: Vec<(String, Vec<String>)>,
}

/// How many permissions and roles are new or changed.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub permissions: usize,
    pub roles: usize,
}

pub struct Added<'n> {
    pub change: Change<'n>,
    pub shared: Counts,
    pub own: Counts,
}

/// The platform must be locked.
pub async fn add<'n>(
    change: Change<'n>,
    author: &Caller,
    shared: Additions,
    own: Additions,
) -> Result<Added<'n>> {
    let tenant = change.tenant.id;
    let mut draft = Draft::within(change, author.clone(), TenantId::SHARED).await?;

    let shared = put(&mut draft, shared).await?;
    draft.owner = tenant;
    let own = put(&mut draft, own).await?;

    writer::write_definitions(&mut draft, Mode::Save).await?;
    Ok(Added { change: draft.change, shared, own })
}

async fn put(draft: &mut Draft<'_>, mut additions: Additions) -> Result<Counts> {
    let book = draft.book();
    additions.permissions.retain(|name| book.slot_as_typed(name).is_none());
    let counts = Counts { permissions: additions.permissions.len(), roles: additions.roles.len() };

    for name in additions.permissions {
        let permission = NewPermission { name, ..Default::default() };
        permissions::put(draft, PermissionId::generate(), permission)?;
    }
    draft.rebuild().await?;

    // Names that differ only in case are one role.
    let book = draft.book();
    let mut by_key = BTreeMap::new();
    for (name, permissions) in additions.roles {
        let extended = by_key
            .entry(text::visible_key(&name))
            .or_insert_with(|| ExtendedRole::named(&book, name));
        let known = permissions.into_iter().filter(|name| book.slot_as_typed(name).is_some());
        extended.role.permissions.extend(known);
    }
    for ExtendedRole { id, role } in by_key.into_values() {
        roles::put(draft, id, role)?;
    }
    draft.rebuild().await?;
    Ok(counts)
}

/// A role that permissions are being added to.
struct ExtendedRole {
    id: RoleId,
    role: NewRole,
}

impl ExtendedRole {
    /// The role of this name as it is now, or a new and empty one.
    fn named(book: &RoleBook, name: String) -> Self {
        match book.find_role(&name) {
            Some(row) => Self { id: row.id, role: NewRole::describing(book, row) },
            None => Self { id: RoleId::generate(), role: NewRole { name, ..NewRole::default() } },
        }
    }
}
