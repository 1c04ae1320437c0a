//! Adds to the definitions and takes nothing away: what an import does to a policy.

use super::{
    draft::Draft,
    guard, impact,
    permissions::{self, NewPermission},
    roles::{self, NewRole},
    write,
};
use crate::{
    access::{Caller, Policy},
    domain::{PermissionId, Result, RoleId, TenantId, text},
    kernel::Change,
};

#[derive(Default)]
pub struct Additions {
    pub permissions: Vec<String>,
    /// Each role's name, with the permissions that it is to hold too.
    pub roles: Vec<(String, Vec<String>)>,
}

pub struct Added<'n> {
    pub change: Change<'n>,
    /// As the change will leave it.
    pub policy: Policy,
    /// How many permissions and roles are new or changed: the shared ones, and the tenant's.
    pub counts: [(usize, usize); 2],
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
    guard::check(&draft).await?;
    impact::assess(&draft, false).await?.refuse_if_blocked()?;
    write::differences(&mut draft).await?;
    Ok(Added { change: draft.change, policy: draft.built.policy, counts: [shared, own] })
}

async fn put(draft: &mut Draft<'_>, mut additions: Additions) -> Result<(usize, usize)> {
    let book = draft.book();
    additions.permissions.retain(|name| book.slot(name).is_none());
    let counts = (additions.permissions.len(), additions.roles.len());
    for name in additions.permissions {
        permissions::put(
            draft,
            PermissionId::generate(),
            NewPermission { name, ..Default::default() },
        )?;
    }
    draft.rebuild().await?;
    let (book, mut wanted) = (draft.book(), std::collections::BTreeMap::new());
    for (name, permissions) in additions.roles {
        let (_, role) =
            wanted.entry(text::key(&name)).or_insert_with(|| match book.find_role(&name) {
                Some(role) => (role.id, NewRole::describing(&book, role)),
                None => (RoleId::generate(), NewRole { name, ..NewRole::default() }),
            });
        role.permissions.extend(permissions.into_iter().filter(|name| book.slot(name).is_some()));
    }
    wanted.into_values().try_for_each(|(id, role)| roles::put(draft, id, role))?;
    draft.rebuild().await.map(|()| counts)
}
