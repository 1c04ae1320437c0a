//! Ottilie asks for access, decides, stands in and is reviewed. Every reason and comment about her,
//! and every comment of hers, is marked.

use crate::harness::*;

pub struct Office<'a> {
    she: &'a User,
    /// Her manager, who also reviews her access.
    boss: User,
    /// She is their manager.
    junior: User,
    marks: Vec<String>,
}

impl<'a> Office<'a> {
    /// Returns the marks.
    pub async fn work(she: &'a User) -> Vec<String> {
        let mut office = Self::open(she).await;
        office.ask_for_access().await;
        office.decide_for_her_junior().await;
        office.use_emergency_access().await;
        office.stand_in_and_be_stood_in_for().await;
        office.have_grants_changed().await;
        office.review_and_be_reviewed().await;
        office.be_given_a_leaving_date().await;
        office.marks
    }

    async fn open(she: &'a User) -> Self {
        let tenant = &she.tenant;
        let (boss, junior) = (tenant.user("boss").await, tenant.user("junior").await);
        tenant.root.patch(&she.path(""), json!({"manager_id": boss.id})).await.ok();
        tenant.root.patch(&junior.path(""), json!({"manager_id": she.id})).await.ok();
        tenant.set(json!({"governance": {"delegation_max_seconds": 30 * DAY}})).await;

        let policy = json!({
            "steps": [{"approver": "manager"}],
            "emergency": {"eligible_role": "tenant-admin", "max_seconds": HOUR},
        });
        for role in ["filer", "sorter", "stamper", "sealer", "closer"] {
            let permission = format!("{role}.work");
            tenant.permissions(&[&permission]).await;
            tenant.role(role, &[&permission]).await;
            tenant.root.send("PUT", &format!("admin/request-policies/{role}"), &policy).await.ok();
        }
        Self { she, boss, junior, marks: Vec::new() }
    }

    fn mark(&mut self, text: &str) -> String {
        self.marks.push(text.to_owned());
        text.to_owned()
    }

    /// Returns the request's path.
    async fn ask(asker: &User, request: Value) -> String {
        let id = asker.post("access/requests", request).await.created()["id"].text();
        format!("access/requests/{id}")
    }

    async fn ask_for_access(&mut self) {
        let wish = json!({"role": "filer", "reason": self.mark("Retrains after her accident")});
        let request = Self::ask(self.she, wish).await;
        let approval = json!({"comment": self.mark("Her doctor agrees")});
        self.boss.post(&format!("{request}/approve"), approval).await.ok();

        let wish = json!({"role": "sorter", "reason": self.mark("Needs the overtime pay")});
        let request = Self::ask(self.she, wish).await;
        let rejection = json!({"comment": self.mark("Not after her warning letter")});
        self.boss.post(&format!("{request}/reject"), rejection).await.ok();

        let wish = json!({"role": "stamper", "reason": self.mark("Moves in with her partner")});
        let request = Self::ask(self.she, wish).await;
        let withdrawal = json!({"comment": self.mark("The wedding is off")});
        self.she.post(&format!("{request}/cancel"), withdrawal).await.ok();

        // Asked on her behalf, and still waiting when she is erased.
        let reason = self.mark("She can no longer lift boxes");
        let wish = json!({"role": "sealer", "user_id": self.she.id, "reason": reason});
        Self::ask(&self.boss, wish).await;
    }

    async fn decide_for_her_junior(&mut self) {
        let request = Self::ask(&self.junior, json!({"role": "sorter", "reason": "Busy"})).await;
        let approval = json!({"comment": self.mark("Approved from my sickbed")});
        self.she.post(&format!("{request}/approve"), approval).await.ok();
    }

    async fn use_emergency_access(&mut self) {
        let reason = self.mark("Alone on the night shift");
        let wish = json!({"role": "closer", "emergency": true, "reason": reason});
        let request = Self::ask(self.she, wish).await;
        assert!(self.she.may("closer.work").await);

        let sign_off = json!({"comment": self.mark("She was shaken but right"), "uses_seen": 1});
        self.boss.post(&format!("{request}/approve"), sign_off).await.ok();
    }

    async fn stand_in_and_be_stood_in_for(&mut self) {
        let until = self.she.app.after(7 * DAY);
        let cover = |deputy: &User, reason: String| json!({"to_user_id": deputy.id, "expires_at": until, "reason": reason});
        let reason = self.mark("Away for knee surgery");
        let one_grant = json!({"grant_ids": [self.her_grant_of("filer").await]});
        let away = merged(cover(&self.boss, reason), one_grant);
        self.she.post("access/delegations", away).await.created();
        let reason = self.mark("She stays home over Ramadan");
        self.junior.post("access/delegations", cover(self.she, reason)).await.created();
    }

    async fn her_grant_of(&self, role: &str) -> String {
        let path = format!("admin/grants?user_id={}&role={role}", self.she.id);
        self.she.tenant.root.list(&path).await[0]["id"].text()
    }

    /// Both are the sources of her deputy's grants too.
    async fn have_grants_changed(&mut self) {
        let root = &self.she.tenant.root;
        let changed = self.her_grant_of("filer").await;
        let change = json!({
            "expires_at": self.she.app.after(20 * DAY),
            "effective_at": self.she.app.after(DAY),
            "reason": self.mark("Goes part-time for her twins"),
        });
        root.patch(&format!("admin/grants/{changed}"), change).await.ok();

        let id = self.she.tenant.grant(self.she, json!({"role": "stamper"})).await["id"].text();
        let cover = json!({
            "to_user_id": self.junior.id, "expires_at": self.she.app.after(DAY), "grant_ids": [id],
        });
        self.she.post("access/delegations", cover).await.created();
        let ending = json!({"reason": self.mark("Demoted after a complaint")});
        root.send("DELETE", &format!("admin/grants/{id}"), &ending).await.ok();
    }

    async fn review_and_be_reviewed(&mut self) {
        let tenant = &self.she.tenant;
        for role in ["sorter", "stamper"] {
            tenant.grant(self.she, json!({"role": role})).await;
        }
        let review = json!({
            "name": "Spring", "due_at": tenant.app.after(7 * DAY), "on_silence": "keep",
            "reviewer": "manager", "fallback_user_id": self.she.id, "roles": ["sorter", "stamper"],
        });
        self.she.post("admin/reviews", review).await.created();

        let keep = json!({"decision": "keep", "comment": self.mark("Fit for work again")});
        Self::decide(&self.boss, self.she, keep).await;
        let revoke = json!({"decision": "revoke", "comment": self.mark("Suspected of fraud")});
        Self::decide(&self.boss, self.she, revoke).await;
        let keep = json!({"decision": "keep", "comment": self.mark("My nephew is reliable")});
        Self::decide(self.she, &self.junior, keep).await;
    }

    async fn decide(reviewer: &User, holder: &User, decision: Value) {
        let items = reviewer.list("access/review-items?decided=false").await;
        let item = items.items().iter().find(|item| item["user"]["id"] == holder.id);
        let id = item.expect("an open item")["id"].text();
        reviewer.post(&format!("access/review-items/{id}"), decision).await.ok();
    }

    async fn be_given_a_leaving_date(&self) {
        let leaving = json!({"leaves_at": self.she.app.after(90 * DAY)});
        self.she.tenant.root.patch(&self.she.path(""), leaving).await.ok();
    }
}
