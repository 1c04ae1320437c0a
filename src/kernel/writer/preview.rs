//! What a change would do to people's access: who gains, who loses, and which duties clash.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::violation::Violation;
use crate::{
    access::{Difference, Entitlement},
    domain::{Code, Result},
    store::users::Person,
};

/// Whether a write is to happen, or only to be described.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Save,
    DryRun,
}

/// A write that may have been a dry run.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Outcome<T> {
    Saved(T),
    DryRun(Preview),
}

/// What a dry run found. Nothing was changed.
#[derive(Default, Serialize, ToSchema)]
pub struct Preview {
    pub gains: Vec<AccessShift>,
    pub losses: Vec<AccessShift>,
    /// The violations that would be new. If one `blocks`, the write would be refused.
    pub conflicts: Vec<Violation>,
    /// More users are affected than are listed.
    pub truncated: bool,
}

#[derive(Serialize, ToSchema)]
pub struct AccessShift {
    pub user: Person,
    /// The unit's code; null for the whole tenant.
    #[schema(required)]
    pub unit: Option<String>,
    pub permissions: Vec<String>,
}

impl<T> Outcome<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Outcome<U> {
        match self {
            Self::Saved(saved) => Outcome::Saved(convert(saved)),
            Self::DryRun(preview) => Outcome::DryRun(preview),
        }
    }
}

impl Preview {
    pub(super) fn add(&mut self, user: &Person, difference: &Difference<'_>) {
        self.gains.extend(by_unit(user, &difference.gains));
        self.losses.extend(by_unit(user, &difference.losses));
    }

    pub fn refuse_if_blocked(&self) -> Result<()> {
        let blocking: Vec<_> =
            self.conflicts.iter().filter(|conflict| conflict.blocks).take(50).collect();
        match blocking.first() {
            Some(first) => {
                Err(Code::DutyConflict.saying(first.to_string()).with("conflicts", &blocking))
            }
            None => Ok(()),
        }
    }
}

fn by_unit(user: &Person, entitlements: &[Entitlement<'_>]) -> Vec<AccessShift> {
    let mut names_by_unit: BTreeMap<Option<&str>, BTreeSet<&str>> = BTreeMap::new();
    for entitlement in entitlements {
        names_by_unit.entry(entitlement.unit).or_default().insert(entitlement.permission);
    }

    let shift = |(unit, names): (Option<&str>, BTreeSet<&str>)| AccessShift {
        user: user.clone(),
        unit: unit.map(Into::into),
        permissions: names.into_iter().map(Into::into).collect(),
    };
    names_by_unit.into_iter().map(shift).collect()
}
