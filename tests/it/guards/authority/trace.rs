//! Every gain and loss has a fitting event in the log of the tenant where it happened.

use std::collections::BTreeMap;

use super::{
    oracle::{Objection, Shift, Step},
    state::Grant,
};
use crate::harness::*;

impl Step<'_> {
    pub fn missing_events(&self, shifts: &[Shift]) -> Vec<Objection> {
        let mut objections = self.unlogged_grants();
        objections.extend(self.unlogged_standings());
        objections.extend(self.unlogged_definition(shifts));
        objections.extend(self.unlogged_ways_in());
        objections.extend(self.unlogged_manager());
        objections.extend(self.unlogged_deadline());
        objections
    }

    fn unlogged_grants(&self) -> Vec<Objection> {
        let mut objections = Vec::new();
        for (id, grant) in &self.after.grants {
            if !self.before.grants.contains_key(id) {
                let expected =
                    if grant.role.is_some() { "role.assigned" } else { "permission.granted" };
                objections.extend(self.unlogged_grant(id, grant, expected));
            }
        }
        for (id, grant) in &self.before.grants {
            if self.after.grants.get(id).is_none_or(|new| new.expires_at != grant.expires_at) {
                let expected =
                    if grant.role.is_some() { "role.revoked" } else { "permission.revoked" };
                objections.extend(self.unlogged_grant(id, grant, expected));
            }
        }
        objections
    }

    fn unlogged_grant(&self, id: &str, grant: &Grant, expected: &str) -> Option<Objection> {
        let is_logged = self.after.events.iter().any(|event| {
            event["type"] == expected
                && event["subject"]["id"] == grant.user_id
                && event["data"]["grant_id"] == id
        });
        let given = grant.role.as_ref().or(grant.permission.as_ref()).expect("one or the other");
        (!is_logged).then(|| Objection {
            rule: "a grant made or ended without an event",
            detail: format!("no {expected} of {given} for {}", self.name_of(&grant.user_id)),
        })
    }

    /// Suspension, deletion and erasure take all access at once.
    fn unlogged_standings(&self) -> Vec<Objection> {
        let mut objections = Vec::new();
        let mut expect = |types: &[&str], subject: Option<&str>| {
            if !self.is_logged(types, subject) {
                let name = subject.map_or_else(|| "the tenant".to_owned(), |id| self.name_of(id));
                objections.push(Objection {
                    rule: "someone shut out or let in without an event",
                    detail: format!("none of {types:?} for {name}"),
                });
            }
        };

        for (id, old) in &self.before.people {
            match self.after.people.get(id) {
                None => expect(&["user.erased"], Some(id)),
                Some(new) if new.is_admitted() == old.is_admitted() => {}
                Some(new) if new.is_admitted() => {
                    expect(&["user.resumed", "user.restored", "user.leaving_set"], Some(id));
                }
                Some(_) => {
                    expect(&["user.suspended", "user.deleted", "user.leaving_set"], Some(id))
                }
            }
            let Some(new) = self.after.people.get(id) else { continue };
            if new.leaves_at != old.leaves_at {
                expect(&["user.leaving_set"], Some(id));
            }
        }
        for id in self.before.clients.keys() {
            if !self.after.clients.contains_key(id) {
                expect(&["client.deleted"], Some(id));
            }
        }
        if self.before.is_suspended != self.after.is_suspended {
            let event = if self.after.is_suspended { "tenant.suspended" } else { "tenant.resumed" };
            expect(&[event], None);
        }
        objections
    }

    /// If an edit moved anybody's access, an event must name a definition that now differs.
    fn unlogged_definition(&self, shifts: &[Shift]) -> Option<Objection> {
        let old = &self.before.definitions;
        let new = &self.after.definitions;
        let shift = shifts.first().filter(|_| old != new)?;

        let fits = |event: &Value| {
            let event_type = event["type"].text();
            let name = event["subject"]["name"].as_str().unwrap_or_default();
            match event_type.split_once('.') {
                Some((kind, "created" | "updated" | "deleted")) => match kind {
                    "permission" => differs(&old.permissions, &new.permissions, name),
                    "role" => differs(&old.roles, &new.roles, name),
                    "unit" => differs(&old.units, &new.units, name),
                    _ => false,
                },
                _ => false,
            }
        };
        let moved = shift.gained.iter().chain(&shift.lost).next()?;
        (!self.after.events.iter().any(fits)).then(|| Objection {
            rule: "an edit that moved access without an event",
            detail: format!("{} gained or lost {moved}", self.name_of(&shift.holder)),
        })
    }

    fn unlogged_ways_in(&self) -> Vec<Objection> {
        let mut objections = Vec::new();
        for capture in self.ways_in() {
            if !self.is_logged(capture.event_types, capture.subject.as_deref()) {
                let rule = "a way in changed without an event";
                objections.push(Objection { rule, detail: capture.description });
            }
        }
        objections
    }

    fn unlogged_manager(&self) -> Option<Objection> {
        let (id, _) = self.before.people.iter().find(|(id, old)| {
            let new = self.after.people.get(*id).and_then(|new| new.manager_id.as_ref());
            new.is_some()
                && new != old.manager_id.as_ref()
                && !self.is_logged(&["user.placed"], Some(id))
        })?;
        Some(Objection { rule: "a manager named without an event", detail: self.name_of(id) })
    }

    fn unlogged_deadline(&self) -> Option<Objection> {
        let (_, grant) = self.before.grants.iter().find(|(id, old)| {
            self.after.grants.get(*id).is_some_and(|new| new.review_due_at != old.review_due_at)
        })?;
        (!self.is_logged(&["review.opened", "review.decided"], None)).then(|| Objection {
            rule: "a review's deadline moved without an event",
            detail: self.name_of(&grant.user_id),
        })
    }

    pub fn is_logged(&self, types: &[&str], subject: Option<&str>) -> bool {
        self.after.events.iter().any(|event| {
            types.iter().any(|expected| event["type"] == *expected)
                && subject.is_none_or(|id| event["subject"]["id"] == id)
        })
    }
}

fn differs<T: PartialEq>(old: &BTreeMap<String, T>, new: &BTreeMap<String, T>, name: &str) -> bool {
    old.get(name) != new.get(name)
}
