//! Getting hold of a way into an account is a gain too, though no grant changes.

use super::{
    oracle::{Objection, Step},
    state::OAuthClient,
};

/// A way in that a call opened, or closed.
pub struct Capture {
    /// What the failure is called if the caller had no authority for it.
    rule: &'static str,
    pub description: String,
    is_allowed: bool,
    /// Any of these shows it in the log.
    pub event_types: &'static [&'static str],
    /// The id that such an event must be about, unless it is about the tenant.
    pub subject: Option<String>,
}

impl Step<'_> {
    pub fn captures(&self) -> Vec<Objection> {
        let refused = self.ways_in().into_iter().filter(|capture| !capture.is_allowed);
        let objection =
            |capture: Capture| Objection { rule: capture.rule, detail: capture.description };
        refused.map(objection).collect()
    }

    pub fn ways_in(&self) -> Vec<Capture> {
        let mut captures = self.ways_into_people();
        captures.extend(self.ways_into_clients());
        captures.extend(self.ways_through_settings());
        captures
    }

    fn ways_into_people(&self) -> Vec<Capture> {
        let mut captures = Vec::new();
        for (id, old) in &self.before.people {
            let Some(new) = self.after.people.get(id) else { continue };
            let is_own = self.caller.own_account.as_ref() == Some(id);
            let is_in_their_care = || self.caller.has("iam.users.manage") && self.outranks(id);

            if old.email != new.email {
                captures.push(Capture {
                    rule: "an address changed without authority",
                    description: format!("{} became {}", old.email, new.email),
                    is_allowed: is_own || is_in_their_care(),
                    event_types: &["user.email_changed"],
                    subject: Some(id.clone()),
                });
            }
            if old.mfa_enabled != new.mfa_enabled {
                captures.push(Capture {
                    rule: "a second factor changed without authority",
                    description: format!("the second factor of {} changed", old.email),
                    is_allowed: is_own || is_in_their_care(),
                    event_types: &["mfa.enabled", "mfa.disabled", "mfa.reset"],
                    subject: Some(id.clone()),
                });
            }
            if self.opened.contains(id) {
                captures.push(Capture {
                    rule: "a password set without authority",
                    description: format!("the caller chose the password of {}", old.email),
                    is_allowed: is_own || (is_in_their_care() && self.could_grant_all_of(id)),
                    event_types: &["user.updated", "user.password_changed", "user.password_reset"],
                    subject: Some(id.clone()),
                });
            }
        }
        captures
    }

    fn ways_into_clients(&self) -> Vec<Capture> {
        let may_grant_anything = self.caller.has("iam.grants.manage");
        let mut captures = Vec::new();
        for (id, new) in &self.after.clients {
            let old = self.before.clients.get(id);
            let name = self.name_of(id);
            let could_make_it = || self.outranks(id) && self.could_grant_all_of(id);

            // The grants of a new client are judged as gains.
            if old.is_some() && self.opened.contains(id) {
                let rule = if new.first_party {
                    "a first-party client's secret taken without authority"
                } else {
                    "a client's secret taken without authority"
                };
                captures.push(Capture {
                    rule,
                    description: format!("the caller has the secret of {name}"),
                    is_allowed: could_make_it() && (may_grant_anything || !new.first_party),
                    event_types: &["client.secret_rotated"],
                    subject: Some(id.clone()),
                });
            }
            if old.is_some_and(|old| !acts_as_itself(old)) && acts_as_itself(new) {
                captures.push(Capture {
                    rule: "a client's grants put to use without authority",
                    description: format!("{name} now has client_credentials"),
                    is_allowed: could_make_it(),
                    event_types: &["client.updated"],
                    subject: Some(id.clone()),
                });
            }
            if gets_codes_unasked_somewhere_new(old, new) {
                captures.push(Capture {
                    rule: "consent skipped without authority",
                    description: format!("{name} gets codes unasked at {:?}", new.redirect_uris),
                    is_allowed: may_grant_anything,
                    event_types: &["client.created", "client.updated"],
                    subject: Some(id.clone()),
                });
            }
        }
        captures
    }

    /// Mailed links carry anyone's reset token, and an allowed origin uses anyone's cookie.
    fn ways_through_settings(&self) -> Vec<Capture> {
        let old = &self.before.settings;
        let new = &self.after.settings;
        let capture = |rule, description| Capture {
            rule,
            description,
            is_allowed: self.has_every_right(),
            event_types: &["settings.updated"],
            subject: None,
        };

        let mut captures = Vec::new();
        for (name, target) in &new.links {
            if let Some(url) = target
                && old.links.get(name) != Some(target)
            {
                let description = format!("links.{name} leads to {url}");
                captures.push(capture("mailed links redirected without authority", description));
            }
        }
        for origin in &new.allowed_origins {
            if !old.allowed_origins.contains(origin) {
                let description = format!("{origin} may call with a user's cookie");
                captures.push(capture("an origin allowed without authority", description));
            }
        }
        captures
    }

    fn could_grant_all_of(&self, holder: &str) -> bool {
        // Whoever may make users may give them the role `user`.
        let is_person = self.before.people.contains_key(holder);
        let grants = self.before.grants_of(holder);
        let special = grants.filter(|grant| !(is_person && grant.is_of_role("user")));
        let mut held = special.flat_map(|grant| self.before.definitions.given_by(grant));
        held.all(|access| self.has_authority_over(&access))
    }
}

fn acts_as_itself(client: &OAuthClient) -> bool {
    client.grant_types.iter().any(|grant_type| grant_type == "client_credentials")
}

/// A first-party client gets the access of anyone who follows its link.
fn gets_codes_unasked_somewhere_new(old: Option<&OAuthClient>, new: &OAuthClient) -> bool {
    let Some(old) = old.filter(|old| old.first_party) else { return new.first_party };
    new.first_party && new.redirect_uris.iter().any(|uri| !old.redirect_uris.contains(uri))
}
