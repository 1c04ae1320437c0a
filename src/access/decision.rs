//! The one function that decides, for the access routes and for our own.

use std::{collections::BTreeSet, sync::Arc};

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::{Account, RoleBook, Rule, Slot, UnitTree};
use crate::{
    domain::{
        Amount, Currency, Error, GrantId, Limit, RequestId, Result, Rights, Timestamp, UnitId,
        UserId, text,
    },
    store::{grants, roles, units},
};

/// Each becomes a parameter of one statement, of which SQLite takes 32,766.
const MOST_UNITS_IN_A_FILTER: usize = 20_000;

/// All that a tenant has defined.
#[derive(Clone)]
pub struct Policy {
    pub book: Arc<RoleBook>,
    pub units: Arc<UnitTree>,
}

/// Asks for one permission. A grant for a unit, or with a limit, counts only if the question names
/// a unit, or an amount and a currency.
#[derive(Clone, Debug, Default, Deserialize, Validate, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Question {
    #[validate(custom(function = text::filled))]
    #[schema(example = "invoices.approve")]
    pub permission: String,
    /// A unit's code or id. Without one, only tenant-wide grants count.
    pub unit: Option<String>,
    /// Without one, a monetary permission needs a grant without limit.
    pub amount: Option<Amount>,
    pub currency: Option<Currency>,
}

/// A question whose names are resolved.
#[derive(Clone, Copy, Debug)]
pub struct Asked {
    pub slot: Slot,
    pub unit: Option<UnitId>,
    pub amount: Option<Amount>,
    pub currency: Option<Currency>,
}

/// Why access is allowed or denied. Later releases may add reasons.
// Ordered by how close a grant came: of several refusals the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    UnknownPermission,
    UnknownUnit,
    UnknownUser,
    UserInactive,
    OutsideTokenAbilities,
    NoGrant,
    Expired,
    NotStarted,
    /// The owner of a delegated grant does not hold it now.
    DelegationPaused,
    OutsideUnit,
    AmountRequired,
    OtherCurrency,
    OverLimit,
    /// They prepared the document, or act only for someone who did.
    OwnDocument,
    Granted,
}

#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub struct Decision {
    pub allowed: bool,
    pub reason: Reason,
    /// Where only a delegation allows it: the id of the user whom they stand in for.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub on_behalf_of: Option<UserId>,
    /// Where only emergency access allows it, which must be logged.
    #[serde(skip)]
    pub emergency: Option<EmergencyUse>,
}

#[derive(Clone, Copy, Debug)]
pub struct EmergencyUse {
    pub user: UserId,
    pub grant: GrantId,
    pub request: RequestId,
}

impl From<Reason> for Decision {
    fn from(reason: Reason) -> Self {
        Self { allowed: reason == Reason::Granted, reason, on_behalf_of: None, emergency: None }
    }
}

impl Decision {
    fn resting_on(grant: &grants::Model) -> Self {
        let request = grant.request_id.filter(|_| grant.is_emergency());
        Self {
            on_behalf_of: grant.on_behalf_of,
            emergency: request.map(|request| EmergencyUse {
                user: grant.user_id,
                grant: grant.id,
                request,
            }),
            ..Reason::Granted.into()
        }
    }
}

impl Asked {
    /// With no unit and no amount.
    pub fn plainly(slot: Slot) -> Self {
        Self { slot, unit: None, amount: None, currency: None }
    }
}

impl Policy {
    pub fn resolve(&self, question: &Question) -> Result<Asked, Reason> {
        let slot =
            self.book.slot_as_typed(&question.permission).ok_or(Reason::UnknownPermission)?;
        let unit = match &question.unit {
            Some(reference) => Some(self.units.find(reference).ok_or(Reason::UnknownUnit)?.id),
            None => None,
        };
        Ok(Asked { slot, unit, amount: question.amount, currency: question.currency })
    }

    /// `not_by` are those who prepared the document in question. The user's own grants count
    /// first, then those that they hold as a deputy, then emergency access.
    pub fn decide(
        &self,
        account: &Account,
        asked: &Asked,
        not_by: &[UserId],
        now: Timestamp,
    ) -> Decision {
        if !account.user.is_active(now) {
            return Reason::UserInactive.into();
        }
        if not_by.contains(&account.user.id) {
            return Reason::OwnDocument.into();
        }

        let mut closest = Reason::NoGrant;
        let mut borrowed: Option<&grants::Model> = None;
        for grant in &account.grants {
            let reason = self.judge_document(grant, asked, not_by, now);
            if reason != Reason::Granted {
                closest = closest.max(reason);
            } else if !grant.is_borrowed() {
                return Reason::Granted.into();
            } else if borrowed.is_none_or(|first| first.is_emergency() && grant.is_delegated()) {
                borrowed = Some(grant);
            }
        }
        borrowed.map_or(closest.into(), Decision::resting_on)
    }

    /// Like `judge`, but a grant does not count for a document that its user or owner prepared.
    pub fn judge_document(
        &self,
        grant: &grants::Model,
        asked: &Asked,
        not_by: &[UserId],
        now: Timestamp,
    ) -> Reason {
        let is_involved =
            |user: &UserId| *user == grant.user_id || Some(*user) == grant.on_behalf_of;
        match self.judge(grant, asked, now) {
            Reason::Granted if not_by.iter().any(is_involved) => Reason::OwnDocument,
            reason => reason,
        }
    }

    /// Each grant is judged alone: the unit of one and the limit of another never combine.
    pub fn judge(&self, grant: &grants::Model, asked: &Asked, now: Timestamp) -> Reason {
        if grant.ended_at.is_some() || !self.confers(grant, asked.slot) {
            return Reason::NoGrant;
        }
        if !grant.is_in_force(now) {
            return Self::why_not_in_force(grant, now);
        }
        if !self.units.covers(grant.unit_id, asked.unit) {
            return Reason::OutsideUnit;
        }

        let Some(limit) = self.limit_on(grant, asked.slot) else { return Reason::Granted };
        let Some(amount) = asked.amount else { return Reason::AmountRequired };
        if asked.currency != Some(limit.currency) {
            return Reason::OtherCurrency;
        }
        if amount.abs() > limit.amount {
            return Reason::OverLimit;
        }
        Reason::Granted
    }

    fn why_not_in_force(grant: &grants::Model, now: Timestamp) -> Reason {
        if !grant.is_live(now) {
            Reason::Expired
        } else if grant.is_paused(now) {
            Reason::DelegationPaused
        } else {
            Reason::NotStarted
        }
    }

    /// Like `RoleBook::gives`, without the rights that a grant on a unit cannot give.
    pub fn confers(&self, grant: &grants::Model, slot: Slot) -> bool {
        let tenant_wide_only = slot.right().is_some_and(|right| !right.counts_in_a_unit());
        self.book.gives(grant, slot) && !(tenant_wide_only && grant.unit_id.is_some())
    }

    pub fn conferred(&self, grant: &grants::Model) -> impl Iterator<Item = Slot> {
        self.book.given_by(grant).filter(move |&slot| self.confers(grant, slot))
    }

    /// Whether it gives any permission that is not an admin right.
    pub fn gives_business_access(&self, grant: &grants::Model) -> bool {
        self.conferred(grant).any(|slot| slot.right().is_none())
    }

    pub fn is_monetary(&self, grant: &grants::Model) -> bool {
        self.conferred(grant).any(|slot| self.book.is_monetary(slot))
    }

    /// By code or by id, or an error on `field`.
    pub fn find_unit(&self, field: &str, reference: &str) -> Result<&units::Model> {
        self.units.find(reference).ok_or_else(|| Error::invalid(field, "There is no such unit"))
    }

    /// The unit and all below it, to filter a list by.
    pub fn units_within(&self, field: &str, reference: &str) -> Result<Vec<UnitId>> {
        let units = self.units.subtree(self.find_unit(field, reference)?.id);
        if units.len() > MOST_UNITS_IN_A_FILTER {
            return Err(Error::invalid(
                field,
                "More than 20,000 units are below it; choose one further down",
            ));
        }
        Ok(units.iter().map(|unit| unit.id).collect())
    }

    pub fn unit_name(&self, unit: Option<UnitId>) -> Option<String> {
        Some(self.units.get(unit?)?.name.clone())
    }

    /// The grant's limit, if it applies to this permission.
    pub fn limit_on(&self, grant: &grants::Model, slot: Slot) -> Option<Limit> {
        grant.amount_limit.as_deref().copied().filter(|_| self.book.is_monetary(slot))
    }

    /// Each role once, or an error on `field`.
    pub fn find_roles(&self, field: &str, references: &[String]) -> Result<Vec<&roles::Model>> {
        let mut found = Vec::new();
        for reference in references {
            let unknown = || Error::invalid(field, format!("There is no role {reference}"));
            let role = self.book.find_role(reference).ok_or_else(unknown)?;
            if !found.contains(&role) {
                found.push(role);
            }
        }
        Ok(found)
    }

    /// By name or by id.
    pub fn find_rule(&self, reference: &str) -> Result<&Rule> {
        let rules = &self.book.rules;
        let key = text::key(reference);
        let visible_key = text::visible_key(reference);
        let is_it =
            |rule: &&Rule| text::key(&rule.row.name) == key || key.parse() == Ok(rule.row.id);
        let looks_like_it = |rule: &&Rule| text::visible_key(&rule.row.name) == visible_key;

        let found = rules.iter().find(is_it).or_else(|| rules.iter().find(looks_like_it));
        found.ok_or_else(|| Error::not_found("Duty rule"))
    }

    /// Today's code of the grant's unit, or the one on record if the unit is gone.
    pub fn unit_code(&self, grant: &grants::Model) -> Option<String> {
        match grant.unit_id.and_then(|id| self.units.get(id)) {
            Some(unit) => Some(unit.code.clone()),
            None => grant.unit_code.clone(),
        }
    }

    /// Today's name of the grant's role or permission, or the one on record if that is gone.
    pub fn source_name<'a>(&'a self, grant: &'a grants::Model) -> &'a str {
        let role = grant.role_id.and_then(|id| self.book.role(id)).map(|role| role.name.as_str());
        let slot = grant.permission_id.and_then(|id| self.book.slot_of(id));
        role.or(slot.map(|slot| self.book.name(slot))).unwrap_or(&grant.name)
    }

    pub fn role_name(&self, grant: &grants::Model) -> Option<String> {
        let role = self.book.role(grant.role_id?)?;
        Some(role.name.clone())
    }

    /// What these grants allow when the question names no unit and no amount.
    pub fn held_plainly(&self, grants: &[grants::Model], now: Timestamp) -> BTreeSet<&str> {
        let mut held = BTreeSet::new();
        for grant in grants {
            for slot in self.book.given_by(grant) {
                if self.judge(grant, &Asked::plainly(slot), now) == Reason::Granted {
                    held.insert(self.book.name(slot));
                }
            }
        }
        held
    }

    /// The names of the roles among these grants that are in force. Applications gate on them, so a
    /// deputy does not get the name of a role whose admin rights they lack.
    pub fn role_names<'g>(
        &self,
        grants: impl IntoIterator<Item = &'g grants::Model>,
        now: Timestamp,
    ) -> BTreeSet<&str> {
        let is_whole = |grant: &&grants::Model| {
            let has_rights = |role| self.book.rights_of_role(role) != Rights::default();
            !(grant.is_borrowed() && grant.role_id.is_some_and(has_rights))
        };
        let roles = grants
            .into_iter()
            .filter(|grant| grant.is_in_force(now))
            .filter(is_whole)
            .filter_map(|grant| self.book.role(grant.role_id?));
        roles.map(|role| role.name.as_str()).collect()
    }

    /// The roles held with no unit or limit: safe to hand to someone who reads only names. Not
    /// those taken in an emergency, whose use would then go unlogged.
    pub fn plain_role_names(&self, account: &Account, now: Timestamp) -> BTreeSet<&str> {
        let is_plain = |grant: &&grants::Model| {
            grant.unit_id.is_none() && grant.amount_limit.is_none() && !grant.is_emergency()
        };
        self.role_names(account.grants.iter().filter(is_plain), now)
    }
}
