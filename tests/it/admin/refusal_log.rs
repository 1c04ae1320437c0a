//! A refused admin request that is repeated is logged as its first and then a count.

use crate::harness::*;

/// Oldest first.
async fn refusals(tenant: &Tenant) -> Value {
    tenant.events("type=access.denied&since_seq=0").await
}

async fn be_refused(caller: &Client, path: &str, times: usize) {
    for _ in 0..times {
        caller.get(path).await.refused(403, "Forbidden");
    }
}

async fn wait(app: &TestApp, seconds: u64) {
    app.advance(seconds);
    app.run_jobs().await;
}

#[tokio::test]
async fn a_repeated_refusal_is_logged_once_and_counted_when_the_minute_is_over() {
    let ann = acme().await.user("ann").await;
    let first = json!({"actor": {"id": ann.id}, "data": {"request": "GET /api/v1/admin/users"}});

    be_refused(&ann, "admin/users", 200).await;
    wait(&ann.app, MINUTE - 1).await;

    assert_eq!(refusals(&ann.tenant).await.items().len(), 1);

    wait(&ann.app, 1).await;

    let repeats = merged(first.clone(), json!({"data": {"count": 199}}));
    refusals(&ann.tenant).await.assert_has(json!([first, repeats]));
}

#[tokio::test]
async fn another_query_or_address_does_not_make_a_refusal_a_new_one() {
    let ann = acme().await.user("ann").await;

    for number in 0..5 {
        be_refused(&ann.elsewhere(), &format!("admin/users?q={number}"), 1).await;
    }
    wait(&ann.app, MINUTE).await;

    refusals(&ann.tenant).await.assert_has(json!([{}, {"data": {"count": 4}}]));
}

#[tokio::test]
async fn a_refusal_that_is_not_repeated_gets_no_count() {
    let ann = acme().await.user("ann").await;

    be_refused(&ann, "admin/users", 1).await;
    wait(&ann.app, MINUTE).await;

    assert_eq!(refusals(&ann.tenant).await.each("actor/id"), json!([ann.id]));
}

#[tokio::test]
async fn the_same_refusal_in_a_later_minute_is_logged_at_once() {
    let ann = acme().await.user("ann").await;
    be_refused(&ann, "admin/users", 1).await;
    wait(&ann.app, MINUTE).await;

    be_refused(&ann, "admin/users", 1).await;

    assert_eq!(refusals(&ann.tenant).await.each("at"), json!([START, ann.app.after(0)]));
}

#[tokio::test]
async fn the_first_refusal_of_each_actor_method_and_path_is_logged_at_once() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    let bob = acme.user("bob").await;

    be_refused(&ann, "admin/users", 1).await;
    be_refused(&bob, "admin/users", 1).await;
    be_refused(&ann, "admin/roles", 1).await;
    ann.post("admin/roles", json!({"name": "mine"})).await.refused(403, "Forbidden");

    refusals(&acme).await.assert_has(json!([
        {"actor": {"id": ann.id}, "data": {"request": "GET /api/v1/admin/users"}},
        {"actor": {"id": bob.id}, "data": {"request": "GET /api/v1/admin/users"}},
        {"actor": {"id": ann.id}, "data": {"request": "GET /api/v1/admin/roles"}},
        {"actor": {"id": ann.id}, "data": {"request": "POST /api/v1/admin/roles"}},
    ]));
}

#[tokio::test]
async fn one_actors_refusal_is_logged_at_once_in_each_tenant() {
    let app = TestApp::start().await;
    let visitor = app.platform().await.user_holding("vic", &["platform.tenants.enter"]).await;

    for slug in ["acme", "globex"] {
        let tenant = app.tenant(slug).await;

        be_refused(&visitor.at(slug), "admin/users", 1).await;

        assert_eq!(refusals(&tenant).await.each("actor/id"), json!([visitor.id]));
    }
}

#[tokio::test]
async fn past_twenty_different_refusals_in_a_minute_the_rest_share_one_count() {
    let ann = acme().await.user("ann").await;

    for number in 0..50 {
        be_refused(&ann, &format!("admin/roles/role{number}"), 1).await;
    }

    // The first of the rest may have an event of its own.
    let logged_at_once = refusals(&ann.tenant).await.items().len();
    assert!((20..=21).contains(&logged_at_once), "{logged_at_once} events");

    wait(&ann.app, MINUTE).await;

    let counts = refusals(&ann.tenant).await.each("data/count");
    assert_eq!(counts.items()[logged_at_once..], [json!(50 - logged_at_once)]);
}
