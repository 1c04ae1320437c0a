//! Request policies, and cases that wait: some for the actor, and some for somebody else.

use crate::harness::*;

/// The roles that can be asked for. The last gains an admin right once its policy is written.
pub const REQUESTABLE: [&str; 3] = ["bookkeeper", "closer", "keyholder"];

/// `rounds` is how many cases of each kind there are.
pub async fn furnish(actor: &User, rounds: usize) {
    let tenant = &actor.tenant;
    add_roles(tenant).await;
    let boss = tenant.add_user("boss", json!({"roles": ["supervisor", "controller"]})).await;
    add_policies(tenant, &boss).await;
    for role in ["controller", "on-call"] {
        tenant.grant(actor, json!({"role": role, "unit": "HAM"})).await;
    }

    let near = report_of(actor, "near").await;
    let far = report_of(&boss, "far").await;
    for round in 1..=rounds {
        let limit = euros(&format!("{round}00"));
        for asker in [&near, &far] {
            ask_for_everything(asker, &limit).await;
        }
        for holder in [&near, &far, actor] {
            tenant
                .grant(holder, json!({"role": "bookkeeper", "unit": "HAM", "limit": limit}))
                .await;
        }
        for deputy in [&far, actor] {
            let until = tenant.app.after(20 * DAY);
            let cover =
                json!({"from_user_id": boss.id, "to_user_id": deputy.id, "expires_at": until});
            tenant.root.post("access/delegations", cover).await.created();
        }
    }

    let review = json!({
        "name": "Spring", "due_at": tenant.app.after(20 * DAY), "on_silence": "revoke",
        "reviewer": "manager", "fallback_user_id": boss.id, "roles": ["bookkeeper"],
    });
    tenant.add("reviews", review).await;
    let gained = json!({"permissions": ["iam.users.erase"]});
    tenant.root.post("admin/roles/keyholder/permissions", gained).await.ok();
}

async fn add_roles(tenant: &Tenant) {
    tenant.add("permissions", json!({"name": "ledger.post", "monetary": true})).await;
    tenant.permissions(&["ledger.close"]).await;
    tenant.role("bookkeeper", &["ledger.post"]).await;
    tenant.role("closer", &["ledger.close"]).await;
    tenant.role("keyholder", &["ledger.close"]).await;
    // The actor is the deputy of its holder, and must not get the right with the rest.
    tenant.role("supervisor", &["ledger.close", "iam.users.unlock"]).await;
    // These hold nothing, and yet lead to access.
    tenant.role("controller", &[]).await;
    tenant.role("on-call", &[]).await;
}

async fn add_policies(tenant: &Tenant, fallback: &User) {
    let manager = json!({"approver": "manager"});
    let emergency = json!({"eligible_role": "on-call", "max_seconds": HOUR});
    let in_one_step = json!({"steps": [manager], "max_seconds": 90 * DAY, "emergency": emergency});
    let in_two_steps = json!({
        "steps": [{"approver": "role", "role": "controller"}, manager],
        "fallback_user_id": fallback.id,
    });
    for (role, policy) in REQUESTABLE.iter().zip([&in_one_step, &in_two_steps, &in_one_step]) {
        tenant.root.send("PUT", &format!("admin/request-policies/{role}"), policy).await.ok();
    }
}

async fn report_of(manager: &User, name: &str) -> User {
    let user = manager.tenant.user_with(name, &["on-call"]).await;
    manager.tenant.root.patch(&user.path(""), json!({"manager_id": manager.id})).await.ok();
    user
}

async fn ask_for_everything(asker: &User, limit: &Value) {
    for wish in [
        json!({"role": "bookkeeper", "unit": "HAM"}),
        json!({"role": "bookkeeper", "emergency": true}),
        json!({"role": "closer", "unit": "HAM"}),
        json!({"role": "closer", "unit": "FR"}),
        json!({"role": "keyholder"}),
    ] {
        let request = merged(wish, json!({"limit": limit, "reason": "Year end"}));
        asker.post("access/requests", request).await.created();
    }
}
