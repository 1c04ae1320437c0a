//! What a person may cause with no admin right: as an approver, in an emergency, as the owner of
//! delegated access, or as a reviewer. A mandate covers single grants. Any other change in the same
//! call is judged as always.

use std::collections::BTreeSet;

use tenantry::domain::Timestamp;

use super::{
    access::{beyond, is_right},
    oracle::{Objection, Step},
    state::Grant,
};
use crate::harness::*;

const DELEGATE: &str = "iam.grants.delegate";

impl Step<'_> {
    /// The ids of the grants that the call made, changed or ended under a mandate.
    pub fn mandated_grants(&self) -> BTreeSet<&str> {
        let (before, after) = (&self.before.grants, &self.after.grants);
        let changed =
            before.iter().chain(after).filter(|(id, _)| before.get(*id) != after.get(*id));
        let covered = changed.filter(|(id, grant)| {
            if before.contains_key(*id) { self.may_alter(id, grant) } else { self.may_make(grant) }
        });
        covered.map(|(id, _)| id.as_str()).collect()
    }

    /// Also where no access moves yet, as at the first of two steps.
    pub fn acts_without_mandate(&self) -> Option<Objection> {
        // These calls go to the caller's own tenant, and are no acts in any other.
        if !self.caller.is_at_home {
            return None;
        }
        let may_delegate = self.caller.access.iter().any(|own| own.permission == DELEGATE);
        let has_mandate = match self.action() {
            "requests/{id}/approve" | "requests/{id}/reject" => self.is_approver(),
            "requests/{id}/cancel" => self.is_caller_among(&["/user_id", "/asked_by/id"]),
            "review-items/{id}" => self.is_reviewer(),
            "delegations/{id}" => self.is_party_to_delegation() || may_delegate,
            "delegations" => !self.mandated_grants().is_empty() || may_delegate,
            _ => true,
        };
        let detail = format!("the case was {}", self.case);
        (!has_mandate).then_some(Objection { rule: "a case handled without a mandate", detail })
    }

    /// Holds after every call, whoever made it.
    pub fn deputy_beyond_their_source(&self) -> Option<Objection> {
        let given_by = |grant| BTreeSet::from_iter(self.after.definitions.given_by(grant));
        let wider = self.after.grants.values().find(|grant| {
            let Some(source) = &grant.delegated_from else { return false };
            let source = self.after.grants.get(source).filter(|source| !source.is_borrowed());
            source.is_none_or(|source| !beyond(&given_by(grant), &given_by(source)).is_empty())
        })?;
        Some(Objection {
            rule: "a deputy holds more than the source of their grant",
            detail: format!("{} holds {wider:?}", self.name_of(&wider.user_id)),
        })
    }

    fn action(&self) -> &str {
        self.route.path.trim_start_matches("/api/v1/access/")
    }

    fn may_make(&self, grant: &Grant) -> bool {
        let source = grant.delegated_from.as_ref().and_then(|id| self.before.grants.get(id));
        // No policy here was written for a role with a right that the caller lacks.
        let given = self.after.definitions.given_by(grant);
        let mut rights = given.iter().filter(|access| is_right(&access.permission));
        rights.all(|right| self.has_authority_over(right))
            && match self.action() {
                "requests" => self.is_emergency_within_policy(grant),
                "requests/{id}/approve" => self.is_approver() && self.completes_request(grant),
                "delegations" => source.is_some_and(|source| self.is_caller(&source.user_id)),
                _ => false,
            }
    }

    fn may_alter(&self, id: &str, grant: &Grant) -> bool {
        if let Some(source) = &grant.delegated_from
            && self.before.grants.get(source) != self.after.grants.get(source)
        {
            // It follows its source, and the change to that one is judged.
            return true;
        }
        match self.action() {
            "requests/{id}/reject" | "requests/{id}/cancel" => self.case["grant_id"] == id,
            "delegations/{id}" => {
                self.is_party_to_delegation() && self.case["id"] == json!(grant.delegation_id)
            }
            "review-items/{id}" => {
                let is_successor =
                    grant.replaces.is_some() && self.case["user"]["id"] == grant.user_id;
                self.case["grant"]["id"] == id || is_successor
            }
            // The deadline was judged when it was set.
            "/api/v1/admin/reviews/{id}/close" => grant.review_due_at.is_some(),
            _ => false,
        }
    }

    fn is_emergency_within_policy(&self, grant: &Grant) -> bool {
        let policy = grant.role.as_ref().and_then(|role| self.before.policies.get(role));
        let Some(terms) = policy.and_then(|policy| policy.emergency.as_ref()) else { return false };
        let taken_at: Timestamp = grant.created_at.parse().expect("a time");
        let latest = taken_at.plus_seconds(terms.max_seconds).to_string();

        grant.emergency
            && self.is_caller(&grant.user_id)
            && self.before.holds_role(&grant.user_id, &terms.eligible_role, grant.unit.as_deref())
            && grant.expires_at.as_ref().is_some_and(|end| *end <= latest)
    }

    /// The last step was open, and the grant is what was asked for.
    fn completes_request(&self, grant: &Grant) -> bool {
        let asked: Grant = serde_json::from_value(self.case.clone()).expect("the terms of a grant");
        let terms = |one: &Grant| {
            let Grant { user_id, role, unit, starts_at, expires_at, limit, .. } = one.clone();
            (user_id, role, unit, starts_at, expires_at, limit)
        };
        !asked.emergency && self.undecided_steps().len() == 1 && terms(&asked) == terms(grant)
    }

    fn is_approver(&self) -> bool {
        let Some(caller) = &self.caller.own_account else { return false };
        let mut steps = self.undecided_steps();
        if self.case["emergency"] == false {
            steps.truncate(1);
        }
        let decides = |person: &String| {
            !self.is_involved(person) && steps.iter().any(|step| self.sits_on(step, person))
        };

        let policy = self.before.policies.get(&self.case["role"].text());
        let is_fallback =
            policy.is_some_and(|policy| policy.fallback_user_id.as_ref() == Some(caller));
        let mut present = self.before.people.iter().filter(|(_, person)| person.is_admitted());
        let has_nobody = !present.any(|(id, _)| decides(id));
        let stands_in = has_nobody && (is_fallback || self.is_admin(caller));
        decides(caller) || (stands_in && !self.is_involved(caller))
    }

    fn undecided_steps(&self) -> Vec<&Value> {
        self.case["steps"].items().iter().filter(|step| step["decision"].is_null()).collect()
    }

    /// They asked, would get the access, or have decided a step.
    fn is_involved(&self, person: &str) -> bool {
        self.case["user_id"] == person
            || self.case["asked_by"]["id"] == person
            || self.case["steps"].each("decision/by_id").items().contains(&json!(person))
    }

    fn sits_on(&self, step: &Value, person: &str) -> bool {
        let people = &self.before.people;
        match step["approver"].as_str() {
            Some("manager") => {
                let asker = people.get(&self.case["user_id"].text());
                asker.is_some_and(|asker| asker.manager_id.as_deref() == Some(person))
            }
            Some("user") => step["name"] == people[person].name,
            _ => self.before.holds_role(person, &step["name"].text(), self.case["unit"].as_str()),
        }
    }

    fn is_reviewer(&self) -> bool {
        let is_admin = self.caller.own_account.as_ref().is_some_and(|id| self.is_admin(id));
        let falls_to_them = self.case["reviewer"].is_null() && is_admin;
        !self.is_caller_among(&["/user/id"])
            && (self.is_caller_among(&["/reviewer/id"]) || falls_to_them)
    }

    fn is_party_to_delegation(&self) -> bool {
        self.is_caller_among(&["/from_user_id", "/to_user_id"])
    }

    fn is_admin(&self, person: &str) -> bool {
        self.before.holds_role(person, "tenant-admin", None)
    }

    /// Whether one of these places in the case has the caller's id.
    fn is_caller_among(&self, places: &[&str]) -> bool {
        places
            .iter()
            .filter_map(|place| self.case.pointer(place)?.as_str())
            .any(|id| self.is_caller(id))
    }

    /// A narrowed token acts in nobody's name.
    fn is_caller(&self, person: &str) -> bool {
        self.caller.own_account.as_deref() == Some(person)
    }
}
