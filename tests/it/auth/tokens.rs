use crate::harness::*;

#[tokio::test]
async fn a_personal_token_is_shown_once_and_listed_beside_the_devices() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    ann.sign_in_with(json!({"device_name": "Ann's phone"})).await.ok();
    let laptop = ann.via("192.0.2.7").with("user-agent", "Laptop/1");
    let made = laptop.post("auth/tokens", json!({"name": "Export"})).await;
    let listed = json!({
        "id": made.created()["id"], "name": "Export", "kind": "personal", "abilities": ["*"],
        "ip": "192.0.2.7", "user_agent": "Laptop/1", "created_at": START, "last_used_at": null,
        "expires_at": acme.app.after(30 * DAY), "current": false, "methods": ["password"],
    });
    let list = ann.list("auth/tokens").await;
    assert_eq!(list[0], listed);
    assert_eq!(list.each("name"), json!(["Export", "Ann's phone", "Sign-in"]));
    assert_eq!(list.each("current"), json!([false, false, true]));
    assert!(made.token().starts_with(&format!("{}|tnt_", listed["id"])));
}

#[tokio::test]
async fn a_token_does_only_what_its_abilities_and_its_owner_both_allow() {
    let acme = acme().await;
    acme.permissions(&["invoices.read", "invoices.approve", "orders.read"]).await;
    acme.role("clerk", &["invoices.read", "orders.read"]).await;
    let ann = acme.user_with("ann", &["clerk", "manager"]).await;
    let script = ann.personal_token(&["invoices.*", "iam.users.read"]).await;
    assert_eq!(script.me().await.ok()["permissions"], json!(["iam.users.read", "invoices.read"]));
    assert_eq!(
        script.reason(json!({"permission": "orders.read"})).await,
        "outside_token_abilities"
    );
    assert!(script.may("invoices.read").await && !script.may("invoices.approve").await);
    script.get("admin/users").await.ok();
    script.get("admin/roles").await.expect(403);

    let refreshed = ann.holding(&script.call("auth/refresh").await.token());
    assert!(!refreshed.may("orders.read").await);
    acme.root.delete(&ann.path("/roles/clerk")).await.ok();
    assert!(!refreshed.may("invoices.read").await);
}

#[tokio::test]
async fn refresh_gives_a_sign_in_a_fresh_lifetime_and_a_personal_token_none() {
    let ann = acme().await.user("ann").await;
    let (script, first_expiry) = (ann.personal_token(&["*"]).await, ann.app.after(30 * DAY));
    ann.app.advance(10 * DAY);
    let reply = ann.call("auth/refresh").await;
    let data = json!({"token": reply.token(), "expires_at": ann.app.after(30 * DAY)});
    assert_eq!(reply.body, json!({"data": data, "message": "Token refreshed successfully"}));
    assert_eq!(script.call("auth/refresh").await.ok()["expires_at"], first_expiry);
}

#[tokio::test]
async fn of_racing_refreshes_one_wins() {
    let ann = acme().await.user("ann").await;
    let replies = join_all((0..10).map(|_| ann.call("auth/refresh"))).await;
    assert_eq!((count_of(200, &replies), count_of(401, &replies)), (1, 9));
    let devices = ann.tenant.root.list(&ann.path("/tokens")).await;
    assert_eq!(devices.items().len(), 1);
}

#[tokio::test]
async fn what_would_let_a_thief_stay_needs_a_recent_sign_in_or_the_password() {
    let ann = acme().await.user("ann").await;
    let requests = [
        ("POST", "auth/tokens", json!({"name": "script"})),
        ("POST", "auth/mfa/totp", json!({})),
        ("PATCH", "auth/me", json!({"email": "ann@example.org"})),
    ];
    let refreshed =
        ann.holding(&ann.holding(&ann.sign_in().await.token()).call("auth/refresh").await.token());
    let script = ann.personal_token(&["*"]).await;
    for (method, path, body) in &requests {
        refreshed.send(method, path, body).await.refused(403, "RecentSignInRequired");
        script.send(method, path, body).await.refused(403, "RecentSignInRequired");
    }
    ann.app.advance(10 * MINUTE);
    for (method, path, body) in requests {
        ann.send(method, path, &body).await.refused(403, "RecentSignInRequired");
        let with = |password: &str| merged(body.clone(), json!({"current_password": password}));
        ann.send(method, path, &with("wrong")).await.invalid(&["current_password"]);
        assert!(ann.send(method, path, &with(PASSWORD)).await.status < 300, "{path}");
    }
}

#[tokio::test]
async fn a_token_expires_when_its_maker_says() {
    let ann = acme().await.user("ann").await;
    let until = |time: String| json!({"name": "script", "expires_at": time});
    ann.post("auth/tokens", until(START.into())).await.invalid(&["expires_at"]);
    let script = ann.holding(&ann.post("auth/tokens", until(ann.app.after(HOUR))).await.token());
    ann.app.advance(HOUR - 1);
    script.me().await.ok();
    ann.app.advance(1);
    script.me().await.refused(401, "TokenExpired").saying("Token expired");
    assert_eq!(ann.list("auth/tokens").await.each("name"), json!(["Sign-in"]));
}

#[tokio::test]
async fn nobody_revokes_anothers_token() {
    let acme = acme().await;
    let (ann, bob) = (acme.user("ann").await, acme.user("bob").await);
    let id = &ann.list("auth/tokens").await[0]["id"];
    bob.delete(&format!("auth/tokens/{id}")).await.refused(404, "NotFound");
    ann.me().await.ok();
}

#[tokio::test]
async fn bearer_works_in_any_letter_case_and_an_altered_token_in_none() {
    let ann = acme().await.user("ann").await;
    let token = ann.sign_in().await.token();
    for scheme in ["bearer", "BEARER", "BeArEr"] {
        ann.guest.with("authorization", &format!("{scheme} {token}")).me().await.ok();
    }
    for altered in [format!("9{token}"), format!("{token}A"), token[..token.len() - 1].into()] {
        let refusal = ann.holding(&altered).me().await;
        assert_eq!(refusal.expect(401).header("www-authenticate"), Some("Bearer"));
    }
}

#[tokio::test]
async fn use_keeps_a_token_from_idling_out_across_a_restart() {
    let acme = acme().await;
    acme.set(json!({"token": {"idle_seconds": HOUR}})).await;
    let ann = acme.user("ann").await;
    for _ in 0..3 {
        acme.app.advance(HOUR - 1);
        ann.me().await.ok();
    }
    acme.app.run_jobs().await;
    acme.app.restart(&[]).await;
    acme.app.advance(HOUR - 1);
    ann.me().await.ok();
    acme.app.advance(HOUR);
    ann.me().await.refused(401, "TokenExpired");
    assert_eq!(acme.root.list(&ann.path("/tokens")).await, json!([]));
    acme.set(json!({"token": {"idle_seconds": null}})).await;
    ann.me().await.refused(401, "TokenExpired");
}

#[tokio::test]
async fn use_on_one_node_keeps_a_token_from_idling_out_on_another() {
    let acme = acme().await;
    acme.set(json!({"token": {"idle_seconds": HOUR}})).await;
    let (ann, second) = (acme.add_user("ann", json!({})).await, acme.app.second_node().await);
    let token = ann.sign_in().await.token();
    let (here, there) = (ann.holding(&token), second.guest().bearer(&token));
    here.me().await.ok();
    acme.app.advance(HOUR - 1);
    there.me().await.ok();
    second.run_jobs().await;
    acme.app.advance(HOUR - 1);
    here.me().await.ok();
}
