//! Who may do what, worked out naively from the names in a `State`.

use std::{collections::BTreeSet, fmt};

use super::state::{Definitions, Grant, Limit, State};

/// One permission in one place.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Access {
    pub permission: String,
    /// This unit alone. `None` is the whole tenant, whichever units it has.
    pub unit: Option<String>,
    /// `None` is from now on. The API writes times so that they sort as text.
    pub starts_at: Option<String>,
    pub expires_at: Option<String>,
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Rank {
    User,
    Manager,
    TenantAdmin,
    PlatformStaff,
    SuperAdmin,
}

/// Whether the permission guards the service's own routes.
pub fn is_right(permission: &str) -> bool {
    permission.starts_with("iam.") || permission.starts_with("platform.")
}

/// Whether an entry of a role, which may be a pattern, stands for the permission.
fn stands_for(entry: &str, permission: &str) -> bool {
    match entry.strip_suffix('*') {
        Some(prefix) => permission.starts_with(prefix),
        None => entry == permission,
    }
}

/// What is in `these` and not in `those`.
pub fn beyond(these: &BTreeSet<Access>, those: &BTreeSet<Access>) -> Vec<Access> {
    let is_new = |access: &&Access| !those.iter().any(|other| other.covers(access));
    these.difference(those).filter(is_new).cloned().collect()
}

impl Access {
    pub fn covers(&self, other: &Self) -> bool {
        self.permission == other.permission
            && (self.unit.is_none() || self.unit == other.unit)
            && self.starts_at <= other.starts_at
            && self.lasts_as_long_as(other)
            && self.reaches_as_high_as(other)
    }

    fn lasts_as_long_as(&self, other: &Self) -> bool {
        let Some(own) = &self.expires_at else { return true };
        other.expires_at.as_ref().is_some_and(|theirs| theirs <= own)
    }

    fn reaches_as_high_as(&self, other: &Self) -> bool {
        let Some(own) = &self.limit else { return true };
        let Some(theirs) = &other.limit else { return false };
        let amount = |limit: &Limit| limit.amount.parse::<f64>().expect("an amount");
        own.currency == theirs.currency && amount(theirs) <= amount(own)
    }
}

impl fmt::Display for Access {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.permission)?;
        if let Some(unit) = &self.unit {
            write!(formatter, " in {unit}")?;
        }
        if let Some(start) = &self.starts_at {
            write!(formatter, " from {start}")?;
        }
        if let Some(end) = &self.expires_at {
            write!(formatter, " until {end}")?;
        }
        if let Some(limit) = &self.limit {
            write!(formatter, " up to {} {}", limit.amount, limit.currency)?;
        }
        Ok(())
    }
}

impl Definitions {
    /// The rights that exist in this tenant.
    pub fn rights(&self) -> impl Iterator<Item = &String> {
        self.permissions.keys().filter(|name| is_right(name))
    }

    pub fn rank_of(&self, rights: &BTreeSet<String>) -> Rank {
        let has_all = |prefix: &str| {
            self.rights().filter(|name| name.starts_with(prefix)).all(|name| rights.contains(name))
        };
        if rights.iter().any(|name| name.starts_with("platform.")) {
            return if has_all("") { Rank::SuperAdmin } else { Rank::PlatformStaff };
        }
        if rights.is_empty() {
            return Rank::User;
        }
        if has_all("iam.") { Rank::TenantAdmin } else { Rank::Manager }
    }

    pub fn given_by(&self, grant: &Grant) -> Vec<Access> {
        let mut entries: Vec<&String> = grant.permission.iter().collect();
        let mut roles: Vec<&String> = grant.role.iter().collect();
        while let Some(name) = roles.pop() {
            // A live grant of a role that is gone gives nothing.
            if let Some(role) = self.roles.get(name) {
                entries.extend(&role.permissions);
                roles.extend(&role.inherits);
            }
        }

        let mut given = Vec::new();
        for (name, permission) in &self.permissions {
            let is_named = entries.iter().any(|entry| stands_for(entry, name));
            let needs_whole_tenant = is_right(name) && name != "iam.grants.delegate";
            let is_void = (needs_whole_tenant && grant.unit.is_some())
                || (is_right(name) && grant.is_borrowed());
            if !is_named || is_void {
                continue;
            }
            for unit in self.places_of(grant) {
                given.push(Access {
                    permission: name.clone(),
                    unit,
                    starts_at: grant.starts_at.clone().filter(|_| grant.status == "scheduled"),
                    expires_at: grant.expires_at.clone(),
                    limit: grant.limit.clone().filter(|_| permission.monetary),
                });
            }
        }
        given
    }

    fn places_of(&self, grant: &Grant) -> Vec<Option<String>> {
        let Some(top) = &grant.unit else { return vec![None] };
        let covered = self.units.keys().filter(|code| self.is_within(code, top));
        covered.cloned().map(Some).collect()
    }

    fn is_within(&self, code: &str, top: &str) -> bool {
        let parent = self.units.get(code).and_then(|unit| unit.parent.as_ref());
        code == top || parent.is_some_and(|parent| self.is_within(parent, top))
    }
}

impl State {
    /// What their grants give. For someone suspended or deleted, that is what they come back to.
    pub fn access_of(&self, holder: &str) -> BTreeSet<Access> {
        self.access_through(holder, |_, _| true)
    }

    /// What those of their grants give that count, by id and terms.
    pub fn access_through(
        &self,
        holder: &str,
        counts: impl Fn(&str, &Grant) -> bool,
    ) -> BTreeSet<Access> {
        let theirs = self.grants.iter().filter(|(_, grant)| grant.user_id == holder);
        let counting = theirs.filter(|(id, grant)| counts(id, grant));
        counting.flat_map(|(_, grant)| self.definitions.given_by(grant)).collect()
    }

    /// Whether they hold that very role in the unit, now and as their own.
    pub fn holds_role(&self, holder: &str, role: &str, unit: Option<&str>) -> bool {
        let covers = |top: &String| unit.is_some_and(|code| self.definitions.is_within(code, top));
        self.grants_of(holder).any(|grant| {
            grant.is_of_role(role)
                && grant.status == "active"
                && !grant.is_borrowed()
                && grant.unit.as_ref().is_none_or(covers)
        })
    }
}
