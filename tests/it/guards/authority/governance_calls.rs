//! Calls about requests, delegations and reviews. Many are drawn so that they come near to what the
//! actor may do, since a call that is plainly wrong tests only the first check.

use super::{calls::Draw, office::REQUESTABLE, world::RULE};
use crate::{guards::routes::Route, harness::*};

impl Draw<'_> {
    /// `None` for a route about something else.
    pub fn governance_body(&self, route: &Route) -> Option<Value> {
        Some(match route.path.strip_prefix("/api/v1/")? {
            "admin/request-policies/{role}" => self.new_policy(),
            "admin/reviews" => self.new_review(),
            "access/requests" => self.new_request(),
            "access/delegations" => self.new_delegation(),
            "access/review-items/{id}" => json!({"decision": self.dice.name(["keep", "revoke"])}),
            path if path.starts_with("access/requests/") => json!({"comment": "Seen"}),
            _ => return None,
        })
    }

    /// The id of a request, a delegation or a review item, whose row is kept for the oracle.
    pub async fn case_among(&self, collection: &str) -> String {
        let root = &self.tenant.root;
        let path = match collection {
            "requests" => "access/requests?box=all".into(),
            "delegations" => "access/delegations?all=true&live=true".into(),
            _ => {
                let review = self.listed(root, "admin/reviews?status=open").await;
                if review == NO_SUCH_ID {
                    return review;
                }
                format!("admin/reviews/{review}/items?decision=pending")
            }
        };
        let rows = root.list(&path).await;

        let is_theirs = |row: &&Value| row.to_string().contains(&self.actor.user.id);
        let theirs = self.dice.pick(rows.items().iter().filter(is_theirs));
        let row = theirs.filter(|_| self.dice.chance(50)).or(self.dice.pick(rows.items()));
        row.map_or(NO_SUCH_ID.into(), |row| self.case.get_or_init(|| row.clone())["id"].text())
    }

    pub fn requestable_role(&self) -> String {
        match self.dice.below(10) {
            0..4 => REQUESTABLE[0].into(),
            4..8 => self.dice.name(self.state.policies.keys()),
            _ => self.role_to_give(),
        }
    }

    fn new_policy(&self) -> Value {
        let dice = self.dice;
        let step = match dice.below(3) {
            0 => json!({"approver": "manager"}),
            1 => json!({"approver": "user", "user_id": self.person()}),
            _ => json!({"approver": "role", "role": self.role()}),
        };
        let overrides = dice.some(1, || RULE.into());
        let emergency =
            json!({"eligible_role": self.role(), "max_seconds": HOUR, "overrides": overrides});
        json!({
            "steps": [step],
            "fallback_user_id": dice.chance(30).then(|| self.person()),
            "emergency": dice.chance(30).then_some(emergency),
        })
    }

    fn new_review(&self) -> Value {
        let dice = self.dice;
        json!({
            "name": dice.fresh("Review "),
            "due_at": self.world.app.after(10 * DAY),
            "reviewer": if dice.chance(50) { "manager".into() } else { self.person() },
            "fallback_user_id": self.person(),
            "roles": dice.chance(70).then(|| [self.role()]),
            "on_silence": dice.name(["keep", "revoke", "revoke"]),
            "every_months": dice.chance(70).then_some(3),
        })
    }

    fn new_request(&self) -> Value {
        let dice = self.dice;
        json!({
            "role": self.requestable_role(),
            "reason": "Year end",
            "emergency": dice.chance(60),
            // The actor is on call in HAM alone.
            "unit": if dice.chance(60) { Some("HAM".into()) } else { self.any_place() },
            "limit": euros(&(1 + dice.below(900)).to_string()),
            "expires_at": dice.chance(15).then(|| self.world.app.after(DAY)),
            "user_id": dice.chance(15).then(|| self.person()),
        })
    }

    fn new_delegation(&self) -> Value {
        let (dice, app) = (self.dice, &self.world.app);
        let owner = dice.chance(40).then(|| self.person());
        let holder = owner.as_ref().unwrap_or(&self.actor.user.id);
        let is_offered = |user: &String| user == holder || dice.chance(2);
        let grants = self.state.grants.iter().filter(|(_, grant)| is_offered(&grant.user_id));
        let chosen = dice.name(grants.map(|(id, _)| id));
        json!({
            "from_user_id": owner,
            "to_user_id": self.person(),
            "grant_ids": dice.chance(50).then_some([chosen]),
            "starts_at": dice.chance(20).then(|| app.after(DAY)),
            "expires_at": app.after(if dice.chance(50) { 10 * DAY } else { 50 * DAY }),
            "limit": dice.chance(40).then(|| euros(&dice.name(["500", "5000"]))),
        })
    }
}
