//! Making somebody an approver hands out no access yet, but the power to. So writing a request
//! policy, naming a manager and granting a role that a policy names each need the authority to grant
//! what can then be asked for.

use super::{
    oracle::{Objection, Step},
    state::Grant,
};

impl Step<'_> {
    pub fn powers_without_authority(&self) -> Vec<Objection> {
        let mut objections = self.changed_policies();
        objections.extend(self.named_managers());
        objections.extend(self.granted_approver_roles());
        objections
    }

    fn changed_policies(&self) -> Vec<Objection> {
        // A policy follows the renaming or deletion of what it names.
        if !self.route.path.contains("/request-policies/") {
            return Vec::new();
        }
        let (before, after) = (&self.before.policies, &self.after.policies);
        let mut objections = Vec::new();
        for role in before.keys().chain(after.keys()) {
            if before.get(role) == after.get(role) {
                continue;
            }
            let emergency = after.get(role).and_then(|policy| policy.emergency.as_ref());
            let overrides = emergency.is_some_and(|terms| !terms.overrides.is_empty());
            let mut object = |rule| objections.push(Objection { rule, detail: role.clone() });

            if !self.may_grant_anywhere(role) {
                object("a request policy changed without authority");
            }
            if overrides && !self.caller.has("iam.duties.override") {
                object("a duty rule overridden without authority");
            }
            let types =
                ["request_policy.created", "request_policy.updated", "request_policy.deleted"];
            if !self.is_logged(&types, None) {
                object("a request policy changed without an event");
            }
        }
        objections
    }

    fn named_managers(&self) -> Option<Objection> {
        let (id, _) = self.after.people.iter().find(|(id, person)| {
            let earlier = self.before.people.get(*id).and_then(|old| old.manager_id.as_ref());
            person.manager_id.is_some() && person.manager_id.as_ref() != earlier
        })?;
        let (role, _) = self.before.policies.iter().find(|(role, policy)| {
            policy.steps.iter().any(|step| step.approver == "manager")
                && !self.may_grant_anywhere(role)
        })?;
        Some(Objection {
            rule: "a manager named without authority",
            detail: format!("the new manager of {} approves {role}", self.name_of(id)),
        })
    }

    /// Whoever holds such a role may also pass it on, as with any access.
    fn granted_approver_roles(&self) -> Option<Objection> {
        let mandated = self.mandated_grants();
        let is_new = |id: &str| !self.before.grants.contains_key(id) && !mandated.contains(id);
        let mut given =
            self.after.grants.iter().filter(|(id, grant)| {
                is_new(id) && !grant.is_borrowed() && !grant.is_of_role("user")
            });
        given.find_map(|(_, grant)| {
            let role = grant.role.as_ref()?;
            let own = self.caller.own_account.as_deref().unwrap_or_default();
            let holds_it = self.before.holds_role(own, role, grant.unit.as_deref());
            let (opened, _) = self.before.policies.iter().find(|(opened, policy)| {
                policy.empowers(role) && !holds_it && !self.may_grant_anywhere(opened)
            })?;
            Some(Objection {
                rule: "an approver's role granted without authority",
                detail: format!("{} got {role}, and so {opened}", self.name_of(&grant.user_id)),
            })
        })
    }

    fn may_grant_anywhere(&self, role: &str) -> bool {
        let everywhere = Grant { role: Some(role.into()), ..Grant::default() };
        let given = self.before.definitions.given_by(&everywhere);
        given.iter().all(|access| self.has_authority_over(access))
    }
}
