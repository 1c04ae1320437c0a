//! A tenant's policy while it is being edited: changed in memory, judged as a whole, then stored.

use std::sync::Arc;

use super::{
    Mode, Written,
    preview::Outcome,
    version::{Rows, Version},
    write_definitions,
};
use crate::{
    access::{Caller, Definitions, RoleBook, UnitTree},
    domain::{Result, TenantId},
    kernel::Change,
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
}

impl<'n> Draft<'n> {
    /// The platform must be locked before the shared definitions are edited.
    pub async fn within(change: Change<'n>, author: Caller, owner: TenantId) -> Result<Self> {
        let vendor = change.node.directory.vendor_book().await?;
        let policy = change.policy().await?;

        let rows = Rows {
            shared: vendor.shared_definitions(),
            own: policy.book.own_definitions(),
            units: policy.units.rows(),
        };
        let before = Version { rows: rows.clone(), vendor, policy };
        Ok(Self { change, author, owner, rows, built: before.clone(), before })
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

    /// Writes and commits.
    pub async fn save(mut self, mode: Mode) -> Result<Outcome<Version>> {
        let Written { preview, .. } = write_definitions(&mut self, mode).await?;
        if mode == Mode::DryRun {
            return Ok(Outcome::DryRun(preview));
        }

        self.change.commit().await?;
        Ok(Outcome::Saved(self.built))
    }
}
