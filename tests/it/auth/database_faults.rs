//! A statement that fails loses nothing, and is never taken for a verdict on a credential.

use tenantry::kernel::{credentials::last_use, floods};

use crate::harness::*;

/// While `work` runs, every statement on the table fails.
async fn without_table<T>(app: &TestApp, table: &str, work: impl Future<Output = T>) -> T {
    app.execute(&format!("ALTER TABLE {table} RENAME TO away")).await;
    let outcome = work.await;
    app.execute(&format!("ALTER TABLE away RENAME TO {table}")).await;
    outcome
}

#[tokio::test]
async fn a_use_that_could_not_be_stored_is_stored_in_the_next_round() {
    let acme = acme().await;
    acme.set(json!({"token": {"idle_seconds": HOUR}})).await;
    let (app, ann) = (&acme.app, acme.user("ann").await);
    app.advance(HOUR - 1);
    ann.me().await.ok();
    let flush = app.inside(async |node| last_use::flush(&node).await);
    assert!(without_table(app, "credentials", flush).await.is_err());
    app.run_jobs().await;
    app.restart(&[]).await;
    app.advance(HOUR - 1);
    ann.me().await.ok();
}

#[tokio::test]
async fn the_count_of_a_flood_that_could_not_be_logged_is_logged_in_the_next_round() {
    let acme = acme().await;
    for number in 0..9 {
        let guess = acme.guest.login(&format!("nobody{number}@example.com"), PASSWORD).await;
        guess.expect(if number < 5 { 401 } else { 429 });
    }
    acme.app.advance(MINUTE);
    let flush = acme.app.inside(async |node| floods::flush(&node, node.now()).await);
    assert!(without_table(&acme.app, "events", flush).await.is_err());
    acme.app.run_jobs().await;
    assert_eq!(acme.last_event().await["data"], json!({"reason": "rate_limited", "count": 3}));
}

#[tokio::test]
async fn an_enrolment_whose_sign_in_could_not_be_stored_can_be_confirmed_again() {
    let acme = acme().await;
    acme.set(json!({"mfa": {"required": "all"}})).await;
    let ann = acme.add_user("ann", json!({})).await;
    let enrolling = ann.holding(&ann.sign_in().await.body["mfa_token"].text());
    let phone = Authenticator::scan(&enrolling).await;
    without_table(&acme.app, "credentials", phone.confirm(&enrolling)).await.expect(500);
    let token = phone.confirm(&enrolling).await.ok()["sign_in"]["token"].text();
    ann.holding(&token).me().await.ok();
}

#[tokio::test]
async fn a_token_whose_tenant_could_not_be_read_is_not_called_invalid() {
    let ann = acme().await.user("ann").await;
    ann.app.restart(&[]).await;
    let ann = ann.naming_no_tenant();
    without_table(&ann.app, "tenants", ann.me()).await.expect(500);
    ann.me().await.ok();
}
