//! A near miss of a field's name would change the question, so it is refused. Other unknown
//! fields are ignored.

use super::back_end_and_plain_user;
use crate::harness::*;

const SINGLE_QUESTIONS: [&str; 2] = ["access/check", "access/explain"];

fn approval_with(fields: Value) -> Value {
    merged(json!({"permission": "invoices.approve"}), fields)
}

#[tokio::test]
async fn a_near_miss_of_user_id_is_refused_under_the_name_that_was_sent() {
    let (back_end, bob) = back_end_and_plain_user().await;

    for path in SINGLE_QUESTIONS {
        for name in ["userId", "user-id", "userid", "UserID", "user", "usr_id"] {
            let reply = back_end.post(path, approval_with(json!({name: bob.id}))).await;

            reply.invalid(&[name]);
        }
    }
}

#[tokio::test]
async fn a_near_miss_of_a_condition_is_refused() {
    let (back_end, _) = back_end_and_plain_user().await;
    let near_misses =
        [("Amount", "8000"), ("ammount", "8000"), ("unit_id", "HAM"), ("curency", "EUR")];

    for path in SINGLE_QUESTIONS {
        for (name, value) in near_misses {
            let reply = back_end.post(path, approval_with(json!({name: value}))).await;

            reply.invalid(&[name]);
        }
    }
}

#[tokio::test]
async fn a_near_miss_in_a_batch_is_named_with_its_place() {
    let (back_end, bob) = back_end_and_plain_user().await;
    let checks = [approval_with(json!({})), approval_with(json!({"userId": bob.id}))];

    let reply = back_end.post("access/check/batch", json!({"checks": checks})).await;

    reply.invalid(&["checks[1].userId"]);
}

#[tokio::test]
async fn a_near_miss_beside_the_checks_of_a_batch_is_refused() {
    let (back_end, bob) = back_end_and_plain_user().await;
    let batch = json!({"userId": bob.id, "checks": [approval_with(json!({}))]});

    let reply = back_end.post("access/check/batch", batch).await;

    reply.invalid(&["userId"]);
}

#[tokio::test]
async fn a_near_miss_in_the_query_of_scopes_is_refused() {
    let (back_end, bob) = back_end_and_plain_user().await;

    let reply =
        back_end.get(&format!("access/scopes?permission=invoices.approve&userId={}", bob.id)).await;

    reply.invalid(&["userId"]);
}

#[tokio::test]
async fn a_near_miss_in_the_query_of_who_is_refused() {
    let root = erp().await.root;

    for (name, value) in [("unit_id", "HAM"), ("ammount", "8000")] {
        let reply =
            root.get(&format!("access/who?permission=invoices.approve&{name}={value}")).await;

        reply.invalid(&[name]);
    }
}

#[tokio::test]
async fn a_misspelt_permission_does_not_open_the_gateway_to_every_user() {
    let bob = erp().await.user("bob").await;

    for name in ["permision", "Permission", "permissions"] {
        let reply = bob.get(&format!("access/forward?{name}=invoices.approve")).await;

        reply.invalid(&[name]);
    }
}

#[tokio::test]
async fn a_near_miss_is_ignored_beside_the_field_itself() {
    let (back_end, bob) = back_end_and_plain_user().await;
    let question =
        approval_with(json!({"user_id": bob.id, "user": "Bob", "unit": "HAM", "unit_id": 17}));
    let query = format!("permission=invoices.approve&user_id={}&user=Bob", bob.id);

    let scopes = back_end.get(&format!("access/scopes?{query}")).await;

    assert_eq!(back_end.reason(question).await, "no_grant");
    assert_eq!(scopes.ok()["tenant_wide"], false);
}

#[tokio::test]
async fn other_unknown_fields_of_a_body_are_ignored() {
    let (back_end, _) = back_end_and_plain_user().await;
    let unknown = json!({"trace_id": "t-1", "context": {"userId": 7}, "note": "May", "id": 4711});
    let question = approval_with(unknown.clone());

    for path in SINGLE_QUESTIONS {
        assert_eq!(back_end.post(path, question.clone()).await.ok()["reason"], "granted");
    }

    let batch = merged(unknown, json!({"checks": [question]}));
    let answers = back_end.post("access/check/batch", batch).await.ok();
    assert_eq!(answers.each("reason"), json!(["granted"]));
}

#[tokio::test]
async fn other_unknown_parameters_of_a_query_are_ignored() {
    let (back_end, bob) = back_end_and_plain_user().await;
    let ann = bob.tenant.user_holding("ann", &["journal.read", "iam.access.review"]).await;
    let query = "permission=journal.read&trace_id=t-1&note=May";

    let scopes = ann.get(&format!("access/scopes?{query}")).await;
    let holders = ann.list(&format!("access/who?{query}")).await;
    let gateway = ann.get(&format!("access/forward?{query}")).await;
    let check = back_end.post("access/check?trace_id=t-1", approval_with(json!({}))).await;

    assert_eq!(scopes.ok()["tenant_wide"], true);
    assert_eq!(holders.each("user/id"), json!([ann.id]));
    assert_eq!(gateway.expect(200).header("x-auth-user"), Some(&*ann.id));
    assert_eq!(check.ok()["reason"], "granted");
}

#[tokio::test]
async fn a_near_miss_is_refused_where_the_field_that_it_resembles_is_null() {
    let (back_end, bob) = back_end_and_plain_user().await;
    let question = json!({"permission": "invoices.approve", "user_id": null, "userId": bob.id});

    back_end.post("access/check", question).await.invalid(&["userId"]);
}
