use tenantry::store::{self, log_heads};

use crate::harness::*;

fn queries(app: &TestApp) -> u64 {
    app.node().db.queries()
}

#[tokio::test]
async fn cached_token_and_permission_checks_make_no_database_query() {
    let acme = erp().await;
    let ann = acme.user_with("ann", &["manager"]).await;
    acme.grant(&ann, json!({"role": "approver", "unit": "DE", "limit": euros("100")})).await;
    let (script, browser) = (ann.personal_token(&["*"]).await, ann.browser().await);
    acme.set(json!({"token": {"format": "jwt"}})).await;
    let jwt = ann.holding(&ann.sign_in().await.token());
    let question = merged(euros("80"), json!({"permission": "invoices.approve", "unit": "HAM"}));
    let ask_everything = async || {
        for client in [&*ann, &ann.naming_no_tenant(), &script, &browser, &jwt] {
            client.me().await.ok();
            assert_eq!(client.reason(question.clone()).await, "granted");
            client.get("access/forward?permission=invoices.read&unit=MUC").await.ok();
            client.get("admin/roles/approver").await.ok();
        }
    };
    let cold = queries(&acme.app);
    ask_everything().await;
    let warm = queries(&acme.app);
    assert!(warm > cold, "the count does not see queries");
    ask_everything().await;
    assert_eq!(queries(&acme.app), warm);

    // The background jobs keep the caches trusted as time passes.
    acme.app.advance(10);
    acme.app.run_jobs().await;
    let later = queries(&acme.app);
    ask_everything().await;
    assert_eq!(queries(&acme.app), later);
}

#[tokio::test]
async fn the_last_use_of_a_token_is_written_by_a_job_and_not_by_the_request() {
    let ann = acme().await.user("ann").await;
    ann.me().await.ok();
    ann.app.advance(5 * MINUTE);
    ann.tenant.root.me().await.ok();
    let before = queries(&ann.app);
    ann.me().await.ok();
    assert_eq!(queries(&ann.app), before);
    ann.app.run_jobs().await;
    ann.app.restart(&[]).await;
    let devices = ann.tenant.root.list(&ann.path("/tokens")).await;
    assert_eq!(devices.each("last_used_at"), json!([ann.app.after(0)]));
}

#[tokio::test]
async fn a_forged_or_expired_token_is_refused_without_a_lookup() {
    let ann = acme().await.user("ann").await;
    let token = ann.sign_in().await.token();
    let forged = format!("{}AAAAAAAA", &token[..token.len() - 8]);
    ann.app.advance(30 * DAY);
    ann.tenant.root.me().await.ok();
    let before = queries(&ann.app);
    ann.holding(&forged).me().await.refused(401, "Unauthenticated");
    ann.holding(&token).me().await.refused(401, "TokenExpired");
    assert_eq!(queries(&ann.app), before);
}

#[tokio::test]
async fn readers_under_way_never_put_a_revoked_right_back() {
    let acme = erp().await;
    let ann = acme.user("ann").await;
    let readers = async || join_all((0..4).map(|_| ann.may("invoices.read"))).await;
    for _ in 0..10 {
        let grant = tokio::join!(acme.grant(&ann, json!({"role": "viewer"})), readers()).0;
        let path = format!("admin/grants/{}", grant["id"].text());
        tokio::join!(readers(), acme.root.delete(&path), readers()).1.ok();
        assert!(!ann.may("invoices.read").await);
    }
}

/// Logs six changes that the node sees, and takes them out of the log behind its back.
async fn lose_commits(acme: &Tenant) {
    let tenant = acme.id.parse().unwrap();
    let head = acme.app.inside(async move |node| log_heads::find(&node.db.reader, tenant).await);
    let head = head.await.unwrap().unwrap();
    for attempts in 10..16 {
        acme.set(json!({"lockout": {"attempts": attempts}})).await;
    }
    acme.root.me().await.ok();
    // No other log is as long as this tenant's.
    acme.app.execute(&format!("DELETE FROM events WHERE seq > {}", head.seq)).await;
    let restored = acme.app.inside(async move |node| store::update(&node.db.writer, &head).await);
    restored.await.unwrap();
}

#[tokio::test]
async fn revocations_hold_after_the_database_went_back_in_time() {
    let acme = erp().await;
    let ann = acme.user_with("ann", &["viewer"]).await;
    lose_commits(&acme).await;
    assert!(ann.may("invoices.read").await);
    acme.app.run_jobs().await;
    acme.root.delete(&ann.path("/roles/viewer")).await.ok();
    assert!(!ann.may("invoices.read").await);
    ann.call("auth/logout").await.ok();
    ann.me().await.expect(401);
}

#[tokio::test]
async fn an_idle_node_notices_a_log_that_went_back_and_has_grown_past_it_since() {
    let acme = erp().await;
    let ann = acme.user_with("ann", &["viewer"]).await;
    lose_commits(&acme).await;
    assert!(ann.may("invoices.read").await);
    let other_node = acme.app.second_node().await;
    let root = other_node.root().at("acme");
    root.delete(&ann.path("/roles/viewer")).await.ok();
    for attempts in 20..28 {
        root.patch("admin/settings", json!({"lockout": {"attempts": attempts}})).await.ok();
    }
    acme.app.advance(MINUTE);
    assert!(!ann.may("invoices.read").await);
}
