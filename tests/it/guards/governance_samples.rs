//! The samples of the routes for request policies, requests, delegations, reviews and reports.

use super::{routes::Route, samples::Sample, scene::Scene};
use crate::harness::*;

/// `None` for a route about something else.
pub async fn of(route: &Route, scene: &Scene, caller: &User) -> Option<Sample> {
    let (office, mut sample) = (Office { scene, caller }, Sample::bare(route, route.path));
    match (route.method.as_str(), route.path.strip_prefix("/api/v1/")?) {
        (method, "admin/request-policies/{role}") => {
            sample = Sample::about(
                route,
                &office.requestable_role(json!({"approver": "manager"})).await,
            );
            if method == "PUT" {
                sample.body = json!({"steps": [{"approver": "manager"}], "max_seconds": DAY});
            }
        }
        ("POST", "access/requests") => sample.body = office.wish(&office.colleague().await).await,
        (_, "access/requests/{id}" | "access/requests/{id}/cancel") => {
            let (asker, approver) = (office.insider().await, office.colleague().await);
            sample = Sample::about(route, &office.request(&asker, &approver).await);
        }
        (_, "access/requests/{id}/approve" | "access/requests/{id}/reject") => {
            let (asker, approver) = (office.colleague().await, office.insider().await);
            sample = Sample::about(route, &office.request(&asker, &approver).await);
        }
        ("POST", "access/delegations") => sample.body = office.cover(&office.insider().await).await,
        (_, "access/delegations/{id}") => {
            sample = Sample::about(route, &office.delegation(&office.insider().await).await);
        }
        (_, "access/colleagues") => sample.path += "?q=sample",
        ("POST", "admin/reviews") => sample.body = office.new_review(&office.insider().await).await,
        (_, path) if path.starts_with("admin/reviews/{id}") => {
            sample = Sample::about(route, &office.review(&office.insider().await).await);
        }
        (_, "access/review-items/{id}") => {
            let review = office.review(&office.insider().await).await;
            let items = scene.tenant.root.list(&format!("admin/reviews/{review}/items")).await;
            sample = Sample::about(route, &items[0]["id"].text());
            sample.body = json!({"decision": "revoke"});
        }
        (_, "admin/reports/evidence") => {
            sample.path += &format!("?from=2030-01-01T00:00:00Z&to={START}")
        }
        _ => return None,
    }
    if route.method == "POST" && route.path.contains("/requests/") {
        sample.body = json!({"comment": "Seen"});
    }
    Some(sample)
}

/// Sets up cases in the scene's tenant.
pub struct Office<'a> {
    pub scene: &'a Scene,
    pub caller: &'a User,
}

impl Office<'_> {
    /// The id of a request that waits for the approver.
    pub async fn request(&self, asker: &User, approver: &User) -> String {
        asker.post("access/requests", self.wish(approver).await).await.created()["id"].text()
    }

    pub async fn delegation(&self, owner: &User) -> String {
        owner.post("access/delegations", self.cover(owner).await).await.created()["id"].text()
    }

    /// The id of a review of one grant.
    pub async fn review(&self, reviewer: &User) -> String {
        self.scene.tenant.add("reviews", self.new_review(reviewer).await).await["id"].text()
    }

    /// The caller. The vendor's staff are nobody in the tenant, so another person takes their part.
    async fn insider(&self) -> User {
        if self.caller.tenant.id == self.scene.tenant.id {
            return self.caller.clone();
        }
        self.colleague().await
    }

    async fn colleague(&self) -> User {
        self.scene.tenant.user(&self.scene.name()).await
    }

    /// Its id.
    async fn requestable_role(&self, step: Value) -> String {
        let role = self.scene.make("/api/v1/admin/roles").await;
        let path = format!("admin/request-policies/{role}");
        self.scene.tenant.root.send("PUT", &path, &json!({"steps": [step]})).await.ok();
        role
    }

    async fn wish(&self, approver: &User) -> Value {
        let role = self.requestable_role(json!({"approver": "user", "user_id": approver.id})).await;
        json!({"role": role, "reason": "Year end"})
    }

    /// Of a permission that no other sample asks about, so that they get the same answers.
    async fn cover(&self, owner: &User) -> Value {
        let (tenant, name) = (&self.scene.tenant, self.scene.name());
        tenant.permissions(&[&name]).await;
        let grant = tenant.grant(owner, json!({"permission": name})).await;
        json!({
            "to_user_id": self.scene.make("/api/v1/admin/users").await,
            "grant_ids": [grant["id"]],
            "expires_at": tenant.app.after(DAY),
        })
    }

    async fn new_review(&self, reviewer: &User) -> Value {
        let (tenant, name) = (&self.scene.tenant, self.scene.name());
        tenant.role(&name, &["suppliers.create"]).await;
        tenant.add_user(&name, json!({"roles": [name]})).await;
        json!({
            "name": name, "roles": [name], "reviewer": reviewer.id, "fallback_user_id": reviewer.id,
            "due_at": tenant.app.after(DAY), "on_silence": "revoke", "every_months": 3,
        })
    }
}
