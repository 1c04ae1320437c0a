//! A tenant's policy while it is being edited: changed in memory, judged as a whole, then stored.

use std::sync::Arc;

use super::{guard, impact, write};
use crate::{
    access::{Allowed, Caller, Definitions, RoleBook, UnitTree},
    domain::{Requirement, Result, TenantId, event::NewEvent, needs},
    kernel::{
        Change, Node,
        writer::{
            review::Outcome,
            version::{Rows, Version},
        },
    },
};

/// Who reads or edits definitions: a tenant's admin their own, or the vendor the shared ones.
pub enum Author<'a, R> {
    Tenant(&'a Allowed<R>),
    Vendor(&'a Allowed<needs::ManageCatalogue>),
}

impl<R> Author<'_, R> {
    pub(super) async fn book(&self, node: &Node) -> Result<Arc<RoleBook>> {
        match self {
            Self::Tenant(admin) => Ok(node.directory.policy(&admin.tenant).await?.book),
            Self::Vendor(_) => node.directory.vendor_book().await,
        }
    }
}

pub struct Draft<'n> {
    pub change: Change<'n>,
    pub author: Caller,
    /// Whose definitions edits go to.
    pub owner: TenantId,
    pub rows: Rows,
    pub before: Version,
    /// As of the last `rebuild`: names are looked up here.
    pub built: Version,
    /// What `write` has recorded.
    pub events: Vec<NewEvent>,
}

impl<'n> Draft<'n> {
    pub async fn open<R: Requirement>(node: &'n Node, author: &Author<'_, R>) -> Result<Self> {
        let ((change, author), owner) = match author {
            Author::Tenant(admin) => (Change::by_admin(node, admin).await?, admin.tenant.id),
            Author::Vendor(admin) => {
                let platform = node.directory.platform_id();
                (Change::by_admin_in(node, admin, platform).await?, TenantId::SHARED)
            }
        };
        Self::within(change, author, owner).await
    }

    /// The platform must be locked before the shared definitions are edited.
    pub async fn within(change: Change<'n>, author: Caller, owner: TenantId) -> Result<Self> {
        let (vendor, policy) = (change.node.directory.vendor_book().await?, change.policy().await?);
        let rows = Rows {
            shared: vendor.shared_definitions(),
            own: policy.book.own_definitions(),
            units: policy.units.rows(),
        };
        let before = Version { rows: rows.clone(), vendor, policy };
        Ok(Self { change, author, owner, rows, built: before.clone(), before, events: Vec::new() })
    }

    pub fn definitions(&mut self) -> &mut Definitions {
        if self.owner == TenantId::SHARED { &mut self.rows.shared } else { &mut self.rows.own }
    }

    pub fn book(&self) -> Arc<RoleBook> {
        let shared = self.owner == TenantId::SHARED;
        Arc::clone(if shared { &self.built.vendor } else { &self.built.policy.book })
    }

    pub async fn rebuild(&mut self) -> Result<()> {
        let (rows, built) = (&self.rows, &mut self.built);
        if rows.shared != built.rows.shared {
            built.vendor = Arc::new(RoleBook::of_vendor(rows.shared.clone()).await?);
        }
        if rows.shared != built.rows.shared || rows.own != built.rows.own {
            let in_platform = self.change.tenant.is_platform();
            built.policy.book =
                Arc::new(built.vendor.with_own(rows.own.clone(), in_platform).await?);
        }
        if rows.units != built.rows.units {
            built.policy.units = Arc::new(UnitTree::build(rows.units.values().cloned())?);
        }
        built.rows = rows.clone();
        Ok(())
    }

    pub async fn save(mut self, dry_run: bool) -> Result<Outcome<Version>> {
        self.rebuild().await?;
        guard::check(&self).await?;
        let preview = impact::assess(&self, dry_run).await?;
        if dry_run {
            return Ok(Outcome::DryRun(preview));
        }
        preview.refuse_if_blocked()?;
        write::differences(&mut self).await?;
        self.change.commit().await.map(|()| Outcome::Saved(self.built))
    }
}
