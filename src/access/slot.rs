//! The number of a permission within one `RoleBook`, and the numbers that the rights always have.
//!
//! A book numbers the shared permissions first and the tenant's own after them. The shared ones
//! begin with the rights, in the order of `Right::ALL`. Only this file relies on that order.

use crate::{
    domain::{PermissionId, Right, TenantId, built_in_id},
    store::permissions,
};

/// A permission's place in one `RoleBook`. It means nothing in another, unless it is a right's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub(super) usize);

impl Slot {
    pub fn of_right(right: Right) -> Self {
        Self(right as usize)
    }

    pub fn right(self) -> Option<Right> {
        Right::ALL.get(self.0).copied()
    }
}

/// The shared permissions in the order of their slots: the rights, then the vendor's catalogue.
pub(super) fn with_rights(
    catalogue: impl Iterator<Item = permissions::Model>,
) -> Vec<permissions::Model> {
    Right::ALL.iter().copied().map(permission_of).chain(catalogue).collect()
}

/// The vendor's catalogue within a list that `with_rights` made.
pub(super) fn without_rights(shared: &[permissions::Model]) -> &[permissions::Model] {
    &shared[Right::ALL.len()..]
}

fn permission_of(right: Right) -> permissions::Model {
    let category = if right.is_platform() { "Platform" } else { "Administration" };
    permissions::Model {
        tenant_id: TenantId::SHARED,
        id: PermissionId(built_in_id(right.name())),
        name: right.name().into(),
        description: Some(right.description().into()),
        category: Some(category.into()),
        monetary: false,
    }
}
