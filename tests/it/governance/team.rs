//! The people of these tests, and the steps that their stories share.

use super::*;

/// In the example ERP, Ann works in Hamburg and reports to Max. Fay is the fallback of policies and
/// reviews. Bob is a colleague without a manager. Only the admin holds anything.
pub struct Team {
    pub app: TestApp,
    pub acme: Tenant,
    pub admin: User,
    pub ann: User,
    pub bob: User,
    pub fay: User,
    pub max: User,
}

pub async fn team() -> Team {
    let acme = erp().await;
    // So that nobody is signed out while months pass.
    acme.set(json!({"token": {"lifetime_seconds": 365 * DAY}})).await;

    let team = Team {
        app: acme.app.clone(),
        admin: acme.admin().await,
        ann: acme.user("ann").await,
        bob: acme.user("bob").await,
        fay: acme.user("fay").await,
        max: acme.user("max").await,
        acme,
    };
    team.edit(&team.ann, json!({"manager_id": team.max.id, "unit": "HAM"})).await;
    team
}

impl Team {
    pub async fn edit(&self, user: &User, patch: Value) -> Value {
        self.admin.patch(&user.path(""), patch).await.ok()
    }

    pub async fn suspend(&self, user: &User) {
        self.admin.call(&user.path("/suspend")).await.ok();
    }

    pub async fn resume(&self, user: &User) {
        self.admin.call(&user.path("/resume")).await.ok();
    }

    pub async fn grant(&self, user: &User, terms: Value) -> Value {
        self.admin.post("admin/grants", user.grant(terms)).await.created()
    }

    pub async fn end(&self, grant: &Value) {
        self.admin.delete(&path_of("admin/grants", grant, "")).await.ok();
    }

    /// The grant as it is now.
    pub async fn reread(&self, grant: &Value) -> Value {
        let theirs = format!("admin/grants?user_id={}", grant["user_id"].text());
        row_with(&self.admin.list(&theirs).await, "id", grant["id"].clone())
    }

    /// The grants of this user that give something, past ones too.
    pub async fn grants_of(&self, user: &User) -> Value {
        self.admin.list(&format!("admin/grants?user_id={}&gives_access=true", user.id)).await
    }

    /// The reason that a check about this user gives, whether or not they are signed in.
    pub async fn reason_for(&self, user: &User, question: Value) -> String {
        self.admin.reason(merged(question, json!({"user_id": user.id}))).await
    }

    /// The manager decides, or else Fay. `fields` add to that policy or replace its parts.
    pub async fn make_requestable(&self, role: &str, fields: Value) -> Value {
        let policy = json!({"steps": [{"approver": "manager"}], "fallback_user_id": self.fay.id});
        let path = format!("admin/request-policies/{role}");
        self.admin.send("PUT", &path, &merged(policy, fields)).await.ok()
    }

    /// Ann, an accountant, may take `role` for up to four hours.
    pub async fn prepare_for_emergencies(&self, role: &str, overrides: &[&str]) {
        self.grant(&self.ann, json!({"role": "accountant"})).await;
        let emergency =
            json!({"eligible_role": "accountant", "max_seconds": 4 * HOUR, "overrides": overrides});
        self.make_requestable(role, json!({"emergency": emergency})).await;
    }

    pub async fn allow_delegation(&self) {
        self.acme.set(json!({"governance": {"delegation_max_seconds": 30 * DAY}})).await;
    }

    /// Managers have two weeks, and silence keeps.
    pub fn new_review(&self) -> Value {
        json!({
            "name": "Q1", "due_at": self.app.after(14 * DAY), "reviewer": "manager",
            "fallback_user_id": self.fay.id, "on_silence": "keep",
        })
    }

    pub async fn open_review(&self, fields: Value) -> Value {
        self.admin.post("admin/reviews", merged(self.new_review(), fields)).await.created()
    }

    pub async fn reread_review(&self, review: &Value) -> Value {
        self.admin.get(&path_of("admin/reviews", review, "")).await.ok()
    }
}

/// What people do under `/api/v1/access`.
impl User {
    pub(super) async fn ask_for(&self, terms: Value) -> Reply {
        self.post("access/requests", merged(json!({"reason": "Month end"}), terms)).await
    }

    /// `verb` is `approve`, `reject` or `cancel`.
    pub(super) async fn decide(&self, verb: &str, request: &Value) -> Reply {
        self.post(&path_of("access/requests", request, &format!("/{verb}")), json!({})).await
    }

    pub(super) async fn look_at(&self, request: &Value) -> Reply {
        self.get(&path_of("access/requests", request, "")).await
    }

    pub(super) async fn requests_to_decide(&self) -> Value {
        self.list("access/requests?box=inbox").await.each("id")
    }

    /// For a week, unless `fields` say otherwise.
    pub(super) async fn delegate_to(&self, deputy: &User, fields: Value) -> Reply {
        let new = json!({"to_user_id": deputy.id, "expires_at": self.app.after(7 * DAY)});
        self.post("access/delegations", merged(new, fields)).await
    }

    pub(super) async fn items_to_review(&self) -> Value {
        self.list("access/review-items?decided=false").await
    }

    pub(super) async fn review(&self, item: &Value, decision: &str) -> Reply {
        self.post(&path_of("access/review-items", item, ""), json!({"decision": decision})).await
    }

    /// The counts that the dashboard leads with.
    pub(super) async fn waiting(&self) -> Value {
        self.get("access/summary").await.ok()
    }
}
