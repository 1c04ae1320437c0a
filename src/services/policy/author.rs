//! Whose definitions a request is about.

use std::sync::Arc;

use crate::{
    access::{Allowed, RoleBook},
    domain::{Requirement, Result, needs},
    kernel::{Node, writer::Draft},
};

/// Who reads or edits definitions: a tenant's admin their own, or the vendor the shared ones.
pub enum Author<'a, R> {
    Tenant(&'a Allowed<R>),
    Vendor(&'a Allowed<needs::ManageCatalogue>),
}

impl<R: Requirement> Author<'_, R> {
    pub(super) async fn draft<'n>(&self, node: &'n Node) -> Result<Draft<'n>> {
        match self {
            Self::Tenant(admin) => Draft::open(node, admin).await,
            Self::Vendor(admin) => Draft::open_shared(node, admin).await,
        }
    }

    pub(super) async fn book(&self, node: &Node) -> Result<Arc<RoleBook>> {
        match self {
            Self::Tenant(admin) => Ok(node.directory.policy(&admin.tenant).await?.book),
            Self::Vendor(_) => node.directory.vendor_book().await,
        }
    }
}
