//! Asking for access, and deciding on it.

use super::*;

/// The manager decides, and then a controller.
fn two_steps() -> Value {
    json!({"steps": [{"approver": "manager"}, {"approver": "role", "role": "controller"}]})
}

#[tokio::test]
async fn a_request_passes_its_steps_and_becomes_a_grant() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, fay, max } = &team;
    team.grant(ann, json!({"role": "accountant"})).await;
    team.grant(max, json!({"role": "controller"})).await;
    team.grant(bob, json!({"role": "controller"})).await;
    team.make_requestable("approver", merged(two_steps(), json!({"max_seconds": 90 * DAY}))).await;

    let request = ann.ask_for(approver_in("HAM", "5000")).await.created();
    request.assert_has(json!({
        "status": "pending", "user_id": ann.id, "unit_name": "Hamburg branch", "grant_id": null,
        "lapses_at": app.after(14 * DAY), "may_decide": false, "may_cancel": true,
    }));
    assert_eq!(ann.list("access/requests?box=mine").await.each("id"), json!([request["id"]]));
    assert_eq!(bob.requests_to_decide().await, json!([]));
    acme.user("eve").await.look_at(&request).await.refused(404, "NotFound");
    fay.get("access/requests?box=all").await.refused(403, "Forbidden");

    let mail = max.last_mail().await;
    assert_eq!(mail.subject, "Please decide: approver for ann");
    assert!(mail.link().path().ends_with(&path_of("/account/requests", &request, "")), "{mail:?}");
    max.browser().await.naming_no_tenant().get(mail.link().path()).await.expect(200);
    max.look_at(&request).await.ok().assert_has(json!({
        "status": "pending", "may_decide": true, "steps": [{"decision": null}, {"decision": null}],
        "details": {
            "present_access": [{"role": "accountant"}],
            "conflicts": [{"rule": {"name": "Invoice entry and its approval"}, "blocks": false}],
        },
    }));

    let approve = path_of("access/requests", &request, "/approve");
    ann.decide("approve", &request).await.refused(403, "Forbidden");
    assert_eq!(max.post(&approve, json!({"comment": "Agreed"})).await.ok()["status"], "pending");
    // Max is a controller too, but has had his say.
    max.decide("approve", &request).await.refused(403, "Forbidden");
    assert_eq!(bob.requests_to_decide().await, json!([request["id"]]));
    assert_eq!(subjects_of_mail(bob).await, ["Please decide: approver for ann"]);
    let preview = bob.post(&format!("{approve}?dry_run=true"), json!({})).await.ok();
    assert_eq!(preview["gains"].each("permissions"), json!([["invoices.approve"]]));
    assert_eq!(ann.reason(approving("HAM", "5000")).await, "no_grant");

    let approved = bob.decide("approve", &request).await.ok();
    approved.assert_has(json!({
        "status": "approved",
        "steps": [
            {"decision": {"by_id": max.id, "comment": "Agreed"}}, {"decision": {"by_id": bob.id}},
        ],
    }));
    row_with(&team.grants_of(ann).await, "role", "approver").assert_has(json!({
        "id": approved["grant_id"], "request_id": request["id"], "unit": "HAM",
        "limit": euros("5000"), "expires_at": app.after(90 * DAY),
    }));
    assert_eq!(ann.reason(approving("HAM", "5000")).await, "granted");
    assert_eq!(subjects_of_mail(ann).await, ["Approved: approver for ann"]);
    assert_eq!(
        acme.events("type=request.*").await.each("data/complete"),
        json!([true, false, null])
    );
    assert_eq!(admin.list("access/requests?box=all").await.each("status"), json!(["approved"]));
}

#[tokio::test]
async fn a_bad_or_conflicting_request_is_refused_at_once() {
    let team = team().await;
    let Team { app, acme, ann, bob, .. } = &team;
    team.make_requestable("treasurer", json!({"max_seconds": 30 * DAY})).await;
    team.grant(ann, json!({"role": "buyer", "unit": "MUC"})).await;
    let good = json!({"role": "treasurer", "unit": "HAM", "reason": "Month end"});

    let faults = [
        ("role", json!({"role": "nope"})),
        ("role", json!({"role": "tenant-admin"})),
        ("reason", json!({"reason": null})),
        ("reason", json!({"reason": " "})),
        ("unit", json!({"unit": "nope"})),
        ("units", json!({"units": ["HAM"]})),
        ("limit.amount", json!({"limit": euros("-1")})),
        ("starts_at", json!({"starts_at": app.after(400 * DAY)})),
        ("expires_at", json!({"expires_at": app.after(0)})),
        ("expires_at", json!({"expires_at": app.after(31 * DAY)})),
        ("expires_at", json!({"starts_at": app.after(2 * DAY), "expires_at": app.after(DAY)})),
    ];
    assert_each_is_invalid(ann, ("POST", "access/requests"), &good, &faults).await;
    ann.get("access/requests?box=theirs").await.invalid(&["box"]);

    let newest = acme.last_event().await;
    let everywhere = ann.ask_for(json!({"role": "treasurer"})).await;
    let conflicts = &everywhere.refused(409, "DutyConflict").body["conflicts"];
    assert_eq!(conflicts.each("rule/name"), json!(["Supplier and payment"]));
    let preview = ann.post("access/requests?dry_run=true", good.clone()).await.ok();
    assert_eq!(preview["gains"].each("unit"), json!(["HAM"]));
    assert_eq!(acme.last_event().await, newest);

    bob.ask_for(ann.grant(good.clone())).await.refused(403, "Forbidden");
    ann.ask_for(good.clone()).await.created();
    ann.ask_for(good).await.refused(409, "Conflict");
    assert_eq!(ann.list("access/requests?box=mine").await.items().len(), 1);
}

#[tokio::test]
async fn a_rejected_or_cancelled_request_is_over() {
    let team = team().await;
    let Team { ann, max, .. } = &team;
    team.make_requestable("approver", json!({})).await;

    let first = ann.ask_for(json!({"role": "approver"})).await.created();
    let reject = path_of("access/requests", &first, "/reject");
    let too_long = [("comment", json!({"comment": "x".repeat(1001)}))];
    assert_each_is_invalid(max, ("POST", &reject), &json!({}), &too_long).await;
    let rejected = max.post(&reject, json!({"comment": "<b>Too wide</b>"})).await.ok();
    rejected.assert_has(json!({"status": "rejected", "grant_id": null}));
    let mail = ann.last_mail().await;
    assert!(mail.text.contains("<b>Too wide</b>") && !mail.html.contains("<b>Too"), "{mail:?}");

    let second = ann.ask_for(json!({"role": "approver"})).await.created();
    max.decide("cancel", &second).await.refused(403, "Forbidden");
    assert_eq!(ann.decide("cancel", &second).await.ok()["status"], "cancelled");

    for request in [first, second] {
        max.decide("approve", &request).await.refused(409, "Conflict");
        ann.decide("cancel", &request).await.refused(409, "Conflict");
    }
    assert_eq!(max.requests_to_decide().await, json!([]));
    assert_eq!(team.grants_of(ann).await, json!([]));
}

#[tokio::test]
async fn a_step_goes_to_those_who_fit_it_else_to_the_fallback_else_to_the_admins() {
    let team = team().await;
    let Team { admin, ann, bob, fay, max, .. } = &team;
    let deciders_of = async |request: &Value| {
        let mut names = Vec::new();
        for user in [admin, ann, bob, fay, max] {
            if user.requests_to_decide().await.items().contains(&request["id"]) {
                names.push(user.email.replace("@example.com", ""));
            }
        }
        names
    };

    team.make_requestable("viewer", json!({})).await;
    let by_her_manager = max.ask_for(ann.grant(json!({"role": "viewer"}))).await.created();
    max.decide("approve", &by_her_manager).await.refused(403, "Forbidden");
    ann.decide("approve", &by_her_manager).await.refused(403, "Forbidden");
    assert_eq!(deciders_of(&by_her_manager).await, ["fay"]);
    let of_the_fallback = fay.ask_for(json!({"role": "viewer"})).await.created();
    assert_eq!(deciders_of(&of_the_fallback).await, ["admin"]);

    let by_bob = json!({"steps": [{"approver": "user", "user_id": bob.id}]});
    team.make_requestable("buyer", by_bob).await;
    assert_eq!(deciders_of(&ann.ask_for(json!({"role": "buyer"})).await.created()).await, ["bob"]);

    team.grant(bob, json!({"role": "controller", "unit": "DE", "limit": euros("5000")})).await;
    team.grant(max, json!({"role": "controller", "unit": "HAM"})).await;
    let by_a_controller = json!({"steps": [{"approver": "role", "role": "controller"}]});
    team.make_requestable("approver", by_a_controller).await;
    let cases = [
        (approver_in("HAM-WH", "5000"), &["bob", "max"][..]),
        (approver_in("HAM", "5001"), &["max"]),
        (json!({"role": "approver", "unit": "HAM"}), &["max"]),
        (approver_in("MUC", "5000"), &["bob"]),
        (approver_in("LYO", "1"), &["fay"]),
    ];
    for (terms, deciders) in cases {
        let request = ann.ask_for(terms.clone()).await.created();
        assert_eq!(deciders_of(&request).await, deciders, "{terms}");
    }
}

#[tokio::test]
async fn the_last_approval_judges_duties_earlier_approvers_and_the_policy_again() {
    let team = team().await;
    let Team { admin, ann, bob, max, .. } = &team;
    team.grant(bob, json!({"role": "controller"})).await;
    team.make_requestable("treasurer", two_steps()).await;
    let request = ann.ask_for(json!({"role": "treasurer"})).await.created();
    max.decide("approve", &request).await.ok();

    let buying = team.grant(ann, json!({"role": "buyer"})).await;
    bob.decide("approve", &request).await.refused(409, "DutyConflict");
    team.end(&buying).await;

    team.suspend(max).await;
    bob.decide("approve", &request).await.refused(409, "Conflict");
    team.resume(max).await;

    admin.delete("admin/request-policies/treasurer").await.ok();
    bob.decide("approve", &request).await.refused(409, "Conflict");
    assert!(!ann.may("payments.release").await);

    team.make_requestable("treasurer", two_steps()).await;
    assert_eq!(bob.decide("approve", &request).await.ok()["status"], "approved");
    assert!(ann.may("payments.release").await);
}
