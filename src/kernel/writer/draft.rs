//! A tenant's policy while it is being edited: changed in memory, judged as a whole, then stored.

use std::sync::Arc;

use tokio::sync::OwnedMutexGuard;

use super::{
    Mode, definitions, impact, limits,
    preview::Outcome,
    unlocked,
    version::{Rows, Version},
};
use crate::{
    access::{Allowed, Caller, Definitions, RoleBook, UnitTree},
    domain::{Requirement, Result, TenantId, needs},
    kernel::{Change, Node, change::turn_to_edit},
};

pub struct Draft<'n> {
    pub change: Change<'n>,
    /// As they stood once the lock was won.
    pub author: Caller,
    /// Whose definitions edits go to.
    pub owner: TenantId,
    pub rows: Rows,
    pub(super) before: Version,
    /// As of the last `rebuild`: names are looked up here.
    pub built: Version,
    editing: Option<OwnedMutexGuard<()>>,
}

impl<'n> Draft<'n> {
    /// A draft of the definitions of the tenant that the admin acts in.
    pub async fn open<R: Requirement>(node: &'n Node, admin: &Allowed<R>) -> Result<Self> {
        let editing = Some(turn_to_edit(node, admin.tenant.id).await?);
        let (change, author) = Change::by_admin(node, admin).await?;
        Ok(Self { editing, ..Self::within(change, author, admin.tenant.id).await? })
    }

    /// Like `open`, and no shared definition can change before it commits. Only for an edit of
    /// duty rules, which changes nobody's access and so never lets go of its locks.
    pub async fn open_with_platform<R: Requirement>(
        node: &'n Node,
        admin: &Allowed<R>,
    ) -> Result<Self> {
        let editing = Some(turn_to_edit(node, admin.tenant.id).await?);
        let (change, author) = Change::with_platform(node, admin, admin.tenant.id).await?;
        Ok(Self { editing, ..Self::within(change, author, admin.tenant.id).await? })
    }

    /// A draft of the definitions that all tenants share.
    pub async fn open_shared(
        node: &'n Node,
        admin: &Allowed<needs::ManageCatalogue>,
    ) -> Result<Self> {
        let platform = node.directory.platform_id();
        let editing = Some(turn_to_edit(node, platform).await?);
        let (change, author) = Change::with_platform(node, admin, platform).await?;
        Ok(Self { editing, ..Self::within(change, author, TenantId::SHARED).await? })
    }

    /// The platform must be locked before the shared definitions are edited.
    pub async fn within(change: Change<'n>, author: Caller, owner: TenantId) -> Result<Self> {
        let vendor = change.node.directory.vendor_book().await?;
        let policy = change.policy().await?;

        let rows = Rows::of(&vendor, &policy);
        let before = Version { rows: rows.clone(), vendor, policy };
        Ok(Self { change, author, owner, rows, built: before.clone(), before, editing: None })
    }

    pub fn definitions(&mut self) -> &mut Definitions {
        if self.owner == TenantId::SHARED { &mut self.rows.shared } else { &mut self.rows.own }
    }

    pub fn book(&self) -> Arc<RoleBook> {
        let shared = self.owner == TenantId::SHARED;
        Arc::clone(if shared { &self.built.vendor } else { &self.built.policy.book })
    }

    /// Brings `built` up to date with the edits to `rows`.
    pub async fn rebuild(&mut self) -> Result<()> {
        limits::check_definitions(&self.before.rows, &self.rows)?;

        let Self { change, rows, built, .. } = self;
        if rows.shared != built.rows.shared {
            built.vendor = Arc::new(RoleBook::of_vendor(rows.shared.clone()).await?);
        }
        if rows.shared != built.rows.shared || rows.own != built.rows.own {
            let book = built.vendor.with_own(rows.own.clone(), &change.tenant).await?;
            built.policy.book = Arc::new(book);
        }
        if rows.units != built.rows.units {
            built.policy.units = Arc::new(UnitTree::build(rows.units.values().cloned())?);
        }
        built.rows = rows.clone();
        Ok(())
    }

    /// Writes and commits. Only for a draft from `open`, whose change has written nothing else.
    pub async fn save(mut self, mode: Mode) -> Result<Outcome<Version>> {
        definitions::check(&mut self).await?;
        let preview = if impact::reaches_many(&self, mode).await? {
            Box::pin(unlocked::assess(&mut self, mode)).await?
        } else {
            impact::assess(&self, &self.change.tx, mode).await?
        };
        if mode == Mode::DryRun {
            return Ok(Outcome::DryRun(preview));
        }

        definitions::store(&mut self, preview, mode).await?;
        // The commit may have a long job to follow, which no other edit need wait for.
        drop(self.editing);
        self.change.commit().await?;
        Ok(Outcome::Saved(self.built))
    }
}
