//! Access that is taken first and judged afterwards.

use super::*;

fn emergency(role: &str) -> Value {
    json!({"role": role, "emergency": true, "reason": "The payment run is stuck"})
}

#[tokio::test]
async fn emergency_access_holds_at_once_logs_each_use_and_waits_for_a_sign_off() {
    let team = team().await;
    let Team { app, acme, admin, ann, max, .. } = &team;
    team.prepare_for_emergencies("approver", &[]).await;

    let request = ann.ask_for(emergency("approver")).await.created();
    request.assert_has(json!({"status": "awaiting_review", "expires_at": app.after(4 * HOUR)}));
    assert_eq!(subjects_of_mail(max).await, ["Emergency access: ann has taken approver"]);

    assert_eq!(ann.reason(approving("HAM", "700")).await, "granted");
    assert_eq!(team.reason_for(ann, approving("MUC", "80")).await, "granted");
    // None of these is a use: her own role allows it, it is denied, or it is only explained.
    assert!(ann.may("invoices.read").await);
    assert!(!ann.may("payments.release").await);
    ann.post("access/explain", approving("HAM", "1")).await.ok();
    acme.events("type=access.used").await.assert_has(json!([
        {"subject": {"id": ann.id}, "data": {"unit": "MUC", "amount": "80", "currency": "EUR"}},
        {"data": {"permission": "invoices.approve", "unit": "HAM", "request_id": request["id"]}},
    ]));

    let details = &max.look_at(&request).await.ok()["details"];
    assert_eq!(details["uses"].each("amount").sorted(), json!(["700", "80"]));
    let approve = path_of("access/requests", &request, "/approve");
    ann.post(&approve, json!({"uses_seen": 2})).await.refused(403, "Forbidden");
    max.post(&approve, json!({"uses_seen": 1})).await.refused(409, "Conflict");
    assert_eq!(max.waiting().await["emergencies"], 1);
    assert_eq!(max.post(&approve, json!({"uses_seen": 2})).await.ok()["status"], "approved");
    assert_eq!(max.waiting().await["emergencies"], 0);

    // A sign-off covers only the uses before it.
    let batch = ann.post("access/check/batch", json!({"checks": [approving("LYO", "9")]})).await;
    assert_eq!(batch.ok().each("allowed"), json!([true]));
    assert_eq!(max.waiting().await["emergencies"], 1);
    let reject = path_of("access/requests", &request, "/reject");
    assert_eq!(max.post(&reject, json!({"uses_seen": 3})).await.ok()["status"], "rejected");
    assert_eq!(ann.reason(approving("HAM", "1")).await, "no_grant");
    let sign_offs = admin.list("admin/audit?type=emergency.signed_off").await;
    assert_eq!(sign_offs.each("data/approved"), json!([false, true]));
}

#[tokio::test]
async fn it_is_only_for_eligible_people_themselves_after_a_recent_sign_in() {
    let team = team().await;
    let Team { app, ann, bob, max, .. } = &team;
    team.prepare_for_emergencies("approver", &[]).await;
    team.make_requestable("treasurer", json!({})).await;
    team.grant(max, json!({"role": "accountant"})).await;
    team.allow_delegation().await;
    ann.delegate_to(bob, json!({})).await.created();

    let faults = [
        ("starts_at", json!({"starts_at": app.after(HOUR)})),
        ("expires_at", json!({"expires_at": app.after(5 * HOUR)})),
        ("user_id", json!({"user_id": ann.id})),
    ];
    assert_each_is_invalid(max, ("POST", "access/requests"), &emergency("approver"), &faults).await;
    max.ask_for(emergency("treasurer")).await.refused(403, "Forbidden");
    // Bob is an accountant only as Ann's deputy.
    bob.ask_for(emergency("approver")).await.refused(403, "Forbidden");
    team.grant(bob, json!({"role": "accountant", "unit": "LYO"})).await;
    let in_unit = |unit| merged(emergency("approver"), json!({"unit": unit}));
    bob.ask_for(in_unit("FR")).await.refused(403, "Forbidden");
    bob.ask_for(in_unit("LYO")).await.created();

    app.advance(10 * MINUTE);
    let with_password =
        |password| merged(emergency("approver"), json!({"current_password": password}));
    ann.ask_for(emergency("approver")).await.refused(403, "RecentSignInRequired");
    ann.ask_for(with_password("a wrong guess")).await.invalid(&["current_password"]);
    assert!(!ann.may("invoices.approve").await);
    ann.ask_for(with_password(PASSWORD)).await.created();
    assert!(ann.may("invoices.approve").await);
}

#[tokio::test]
async fn it_breaks_only_the_rules_that_its_policy_names_and_cannot_be_kept_or_passed_on() {
    let team = team().await;
    let Team { admin, ann, bob, max, .. } = &team;
    team.prepare_for_emergencies("controller", &["Supplier and payment"]).await;
    ann.ask_for(emergency("controller")).await.refused(409, "DutyConflict");

    let overriding = json!({"emergency": {
        "eligible_role": "accountant", "max_seconds": HOUR,
        "overrides": ["Journal entry and its approval"],
    }});
    team.make_requestable("controller", overriding).await;
    let request = ann.ask_for(emergency("controller")).await.created();
    assert!(ann.may("journal.approve").await);

    let grant = format!("admin/grants/{}", request["grant_id"].text());
    admin.patch(&grant, json!({"expires_at": null})).await.refused(409, "Conflict");
    team.allow_delegation().await;
    ann.delegate_to(bob, json!({"grant_ids": [request["grant_id"]]})).await.invalid(&["grant_ids"]);

    // Giving it up early does not spare her the review.
    ann.decide("cancel", &request).await.ok();
    assert!(!ann.may("journal.approve").await);
    assert_eq!(max.requests_to_decide().await, json!([request["id"]]));
}
