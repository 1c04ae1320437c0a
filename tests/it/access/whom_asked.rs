//! A question about a user is never answered for whoever asks it.

use super::back_end_and_plain_user;
use crate::harness::*;

fn approval() -> Value {
    json!({"permission": "invoices.approve"})
}

/// What AuthZEN answers when asked whether this subject may approve invoices.
async fn evaluate(caller: &Client, kind: &str, id: &str) -> Value {
    let request = merged(approving_an_invoice(), json!({"subject": {"type": kind, "id": id}}));
    caller.post("/access/v1/evaluation", request).await.expect(200).body.clone()
}

fn approving_an_invoice() -> Value {
    json!({"action": {"name": "approve"}, "resource": {"type": "invoices", "id": "4711"}})
}

/// A back end, in a tenant where an approver has the external id 7.
async fn back_end_beside_user_seven() -> Client {
    let (back_end, bob) = back_end_and_plain_user().await;
    bob.tenant.add_user("ann", json!({"external_id": "7", "roles": ["approver"]})).await;
    back_end
}

#[tokio::test]
async fn a_user_id_beside_the_checks_of_a_batch_is_the_default_of_each() {
    let (back_end, bob) = back_end_and_plain_user().await;
    let ann = bob.tenant.user_with("ann", &["approver"]).await;
    let checks = [approval(), ann.grant(approval()), approval()];

    let reply =
        back_end.post("access/check/batch", json!({"user_id": bob.id, "checks": checks})).await;

    assert_eq!(reply.ok().each("reason"), json!(["no_grant", "granted", "no_grant"]));
}

#[tokio::test]
async fn a_batch_whose_default_user_is_unknown_is_denied() {
    let (back_end, _) = back_end_and_plain_user().await;
    let batch = json!({"user_id": NO_SUCH_ID, "checks": [approval()]});

    let reply = back_end.post("access/check/batch", batch).await;

    assert_eq!(reply.ok(), json!([{"allowed": false, "reason": "unknown_user"}]));
}

#[tokio::test]
async fn a_batch_whose_default_user_is_another_needs_the_right_to_ask_about_others() {
    let (_, bob) = back_end_and_plain_user().await;
    let ann = bob.tenant.user_with("ann", &["approver"]).await;

    let reply =
        bob.post("access/check/batch", json!({"user_id": ann.id, "checks": [approval()]})).await;

    reply.refused(403, "Forbidden");
}

#[tokio::test]
async fn a_question_that_names_no_user_is_about_the_caller() {
    let (back_end, _) = back_end_and_plain_user().await;

    let batch = back_end.post("access/check/batch", json!({"checks": [approval()]})).await;
    let scopes = back_end.get("access/scopes?permission=invoices.approve").await;

    assert_eq!(batch.ok().each("reason"), json!(["granted"]));
    assert_eq!(scopes.ok()["tenant_wide"], true);
}

#[tokio::test]
async fn an_empty_user_id_in_the_query_of_scopes_is_refused() {
    let (back_end, _) = back_end_and_plain_user().await;

    let reply = back_end.get("access/scopes?permission=invoices.approve&user_id=").await;

    reply.invalid(&["user_id"]);
}

#[tokio::test]
async fn a_user_in_the_query_of_a_route_that_reads_none_there_is_refused() {
    let (back_end, bob) = back_end_and_plain_user().await;
    let routes = [
        ("POST", "access/check", approval()),
        ("POST", "access/explain", approval()),
        ("POST", "access/check/batch", json!({"checks": [approval()]})),
        ("GET", "access/me", Value::Null),
    ];

    for (method, path, body) in routes {
        for name in ["user_id", "userId"] {
            let reply = back_end.send(method, &format!("{path}?{name}={}", bob.id), &body).await;

            reply.invalid(&[name]);
        }
    }
}

#[tokio::test]
async fn an_authzen_subject_whose_type_names_no_person_or_client_is_denied() {
    let back_end = back_end_beside_user_seven().await;
    let kinds = [
        "group",
        "role",
        "team",
        "organization",
        "tenant",
        "unit",
        "department",
        "Group",
        "GROUPS",
        "roles",
        "Teams",
    ];

    for kind in kinds {
        let denied = json!({"decision": false, "context": {"reason": "unknown_user"}});
        assert_eq!(evaluate(&back_end, kind, "7").await, denied, "{kind}");
    }
}

#[tokio::test]
async fn an_authzen_subject_of_any_other_type_is_looked_up_as_a_user() {
    let back_end = back_end_beside_user_seven().await;

    for kind in ["user", "User", "identity", "person", "client", "service", "employee", "x-42"] {
        assert_eq!(evaluate(&back_end, kind, "7").await["decision"], true, "{kind}");
    }
}

#[tokio::test]
async fn a_group_among_several_evaluations_is_denied_by_itself() {
    let back_end = back_end_beside_user_seven().await;
    let subjects = json!({
        "subject": {"type": "group", "id": "7"},
        "evaluations": [{}, {"subject": {"type": "user", "id": "7"}}],
    });

    let reply =
        back_end.post("/access/v1/evaluations", merged(approving_an_invoice(), subjects)).await;

    assert_eq!(reply.expect(200).body["evaluations"].each("decision"), json!([false, true]));
}
