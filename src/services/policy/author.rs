//! Whose definitions a request is about.

use std::sync::Arc;

use crate::{
    access::{Allowed, RoleBook},
    domain::{Requirement, Result, TenantId, needs},
    kernel::{Change, Node, writer::Draft},
};

/// Who reads or edits definitions: a tenant's admin their own, or the vendor the shared ones.
pub enum Author<'a, R> {
    Tenant(&'a Allowed<R>),
    Vendor(&'a Allowed<needs::ManageCatalogue>),
}

impl<R: Requirement> Author<'_, R> {
    pub(super) async fn draft<'n>(&self, node: &'n Node) -> Result<Draft<'n>> {
        match self {
            Self::Tenant(admin) => {
                let (change, author) = Change::by_admin(node, admin).await?;
                Draft::within(change, author, admin.tenant.id).await
            }
            Self::Vendor(admin) => {
                let (change, author) =
                    Change::with_platform(node, admin, node.directory.platform_id()).await?;
                Draft::within(change, author, TenantId::SHARED).await
            }
        }
    }

    pub(super) async fn book(&self, node: &Node) -> Result<Arc<RoleBook>> {
        match self {
            Self::Tenant(admin) => Ok(node.directory.policy(&admin.tenant).await?.book),
            Self::Vendor(_) => node.directory.vendor_book().await,
        }
    }
}
