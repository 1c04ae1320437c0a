//! Holiday cover.

use super::*;

#[tokio::test]
async fn a_deputy_covers_within_the_unit_dates_and_limit_of_each_source() {
    let team = team().await;
    let Team { app, acme, ann, bob, fay, .. } = &team;
    let approver = team.grant(ann, approver_in("HAM", "5000")).await;
    team.grant(ann, json!({"role": "auditor", "expires_at": app.after(3 * DAY)})).await;
    ann.delegate_to(bob, json!({})).await.refused(403, "Forbidden");
    ann.get("access/colleagues?q=bo").await.refused(403, "Forbidden");

    team.allow_delegation().await;
    assert_eq!(ann.list("access/colleagues?q=bo").await.each("id"), json!([bob.id]));
    let holiday = json!({"starts_at": app.after(DAY), "limit": euros("9000"), "reason": "Holiday"});
    let delegation = ann.delegate_to(bob, holiday).await.created();

    delegation.assert_has(json!({"status": "scheduled", "from_user_id": ann.id, "may_end": true}));
    let borrowed = bob.list("access/grants").await;
    row_with(&borrowed, "role", "approver").assert_has(json!({
        "delegated_from": approver["id"], "on_behalf_of_name": "ann", "unit": "HAM",
        "limit": euros("5000"), "starts_at": app.after(DAY), "expires_at": app.after(7 * DAY),
    }));
    assert_eq!(row_with(&borrowed, "role", "auditor")["expires_at"], app.after(3 * DAY));
    assert_eq!(subjects_of_mail(bob).await, ["You cover for ann"]);
    assert_eq!(bob.reason(approving("HAM", "1")).await, "not_started");

    app.advance(DAY);
    let decision = bob.post("access/check", approving("HAM", "5000")).await.ok();
    assert_eq!(decision, json!({"allowed": true, "reason": "granted", "on_behalf_of": ann.id}));
    assert_eq!(bob.reason(approving("HAM", "5001")).await, "over_limit");
    assert_eq!(bob.reason(approving("MUC", "1")).await, "outside_unit");
    // Of the auditor's role he gets the business part alone.
    assert!(bob.may("journal.read").await);
    bob.get("admin/audit").await.refused(403, "Forbidden");

    team.grant(bob, approver_in("HAM", "100")).await;
    let by_his_own = bob.post("access/check", approving("HAM", "100")).await.ok();
    assert_eq!(by_his_own, json!({"allowed": true, "reason": "granted"}));

    let path = path_of("access/delegations", &delegation, "");
    assert_eq!(fay.list("access/delegations").await, json!([]));
    fay.delete(&path).await.refused(403, "Forbidden");
    assert_eq!(bob.delete(&path).await.ok()["status"], "ended");
    assert_eq!(bob.reason(approving("HAM", "5000")).await, "over_limit");
    let logged = acme.events("type=delegation.*").await;
    assert_eq!(logged.each("type"), json!(["delegation.ended", "delegation.created"]));
}

#[tokio::test]
async fn a_bad_or_conflicting_delegation_gives_nothing() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, fay, max } = &team;
    team.allow_delegation().await;
    let paying = team.grant(ann, json!({"role": "treasurer", "limit": euros("5000")})).await;
    let managing = team.grant(ann, json!({"role": "manager"})).await;
    let of_max = team.grant(max, json!({"role": "buyer", "unit": "HAM"})).await;
    team.suspend(fay).await;
    let good = json!({"to_user_id": bob.id, "expires_at": app.after(DAY)});

    let faults = [
        ("to_user_id", json!({"to_user_id": ann.id})),
        ("to_user_id", json!({"to_user_id": fay.id})),
        ("to_user_id", json!({"to_user_id": NO_SUCH_ID})),
        (
            "starts_at",
            json!({"starts_at": app.after(400 * DAY), "expires_at": app.after(401 * DAY)}),
        ),
        ("expires_at", json!({"expires_at": null})),
        ("expires_at", json!({"expires_at": app.after(0)})),
        ("expires_at", json!({"expires_at": app.after(31 * DAY)})),
        ("grant_ids", json!({"grant_ids": [paying["id"], of_max["id"]]})),
        ("grant_ids", json!({"grant_ids": [managing["id"]]})),
        ("grant_id", json!({"grant_id": paying["id"]})),
        ("limit", json!({"limit": {"amount": "10", "currency": "USD"}})),
        ("reason", json!({"reason": "x".repeat(1001)})),
    ];
    assert_each_is_invalid(ann, ("POST", "access/delegations"), &good, &faults).await;
    ann.get("access/colleagues?q=b").await.invalid(&["q"]);

    let newest = acme.last_event().await;
    let refusal = ann.delegate_to(max, json!({})).await;
    let conflicts = &refusal.refused(409, "DutyConflict").body["conflicts"];
    conflicts.assert_has(json!([{"left": {"role": "buyer", "unit": "HAM"}}]));
    let preview = ann.post("access/delegations?dry_run=true", good).await.ok();
    assert_eq!(preview["gains"].each("user/id"), json!([bob.id]));
    assert_eq!(acme.last_event().await, newest);

    // The rule holds the other way round too.
    ann.delegate_to(bob, json!({})).await.created();
    let buying = bob.grant(json!({"role": "buyer"}));
    admin.post("admin/grants", buying).await.refused(409, "DutyConflict");

    // Once she may not read users, a conflict does not tell her a colleague's role or unit.
    team.end(&managing).await;
    let refusal = ann.delegate_to(max, json!({})).await;
    let conflicts = &refusal.refused(409, "DutyConflict").body["conflicts"];
    conflicts.assert_has(json!([{"left": {"role": null, "unit": null}}]));
    assert!(!refusal.text.contains("buyer") && !refusal.text.contains("HAM"), "{refusal}");

    acme.set(json!({"governance": {"delegation_max_seconds": null}})).await;
    ann.delegate_to(bob, json!({})).await.refused(403, "Forbidden");
    assert!(bob.may("invoices.read").await, "cover that runs stays in force");
}

#[tokio::test]
async fn delegated_access_cannot_be_passed_on_or_made_to_last() {
    let team = team().await;
    let Team { app, admin, ann, bob, fay, max, .. } = &team;
    team.allow_delegation().await;
    team.grant(ann, json!({"role": "approver"})).await;
    team.grant(bob, json!({"role": "manager"})).await;
    let borrowed = ann.delegate_to(bob, json!({})).await.created()["grants"][0].clone();

    bob.delegate_to(fay, json!({"grant_ids": [borrowed["id"]]})).await.invalid(&["grant_ids"]);
    bob.delegate_to(fay, json!({})).await.expect(422);
    let for_a_day = json!({"role": "approver", "expires_at": app.after(DAY)});
    bob.post("admin/grants", fay.grant(for_a_day)).await.refused(403, "Forbidden");
    bob.delegate_to(fay, json!({"from_user_id": ann.id})).await.refused(403, "Forbidden");
    let lasting = json!({"expires_at": null});
    admin.patch(&path_of("admin/grants", &borrowed, ""), lasting).await.refused(409, "Conflict");
    assert!(!fay.may("invoices.approve").await);

    // Nor does he approve requests in the name of the borrowed role.
    let by_an_approver = json!({"steps": [{"approver": "role", "role": "approver"}]});
    team.make_requestable("viewer", by_an_approver).await;
    let request = max.ask_for(json!({"role": "viewer"})).await.created();
    assert_eq!(ann.requests_to_decide().await, json!([request["id"]]));
    assert_eq!(bob.requests_to_decide().await, json!([]));
}

#[tokio::test]
async fn whoever_may_grant_the_access_arranges_cover_for_someone_who_is_off_sick() {
    let team = team().await;
    let Team { app, admin, ann, bob, fay, max, .. } = &team;
    team.allow_delegation().await;
    let source = team.grant(ann, approver_in("HAM", "5000")).await;
    team.grant(max, json!({"role": "manager"})).await;
    let for_ann = json!({"from_user_id": ann.id, "limit": euros("800")});
    fay.delegate_to(bob, for_ann.clone()).await.refused(403, "Forbidden");
    max.delegate_to(bob, for_ann.clone()).await.refused(403, "Forbidden");

    team.grant(max, approver_in("DE", "5000")).await;
    let delegation = max.delegate_to(bob, for_ann).await.created();

    delegation.assert_has(json!({"from_user_id": ann.id, "created_by_name": "max"}));
    assert_eq!(subjects_of_mail(ann).await, ["bob covers for you"]);
    assert_eq!(ann.list("access/delegations").await.each("id"), json!([delegation["id"]]));
    assert_eq!(admin.list("access/delegations?all=true").await.each("status"), json!(["active"]));
    fay.get("access/delegations?all=true").await.refused(403, "Forbidden");
    assert_eq!(bob.reason(approving("HAM", "801")).await, "over_limit");

    // When Ann moves, the cover for her old place ends with her grant.
    let moving = json!({"unit": "MUC", "effective_at": app.after(DAY)});
    admin.patch(&path_of("admin/grants", &source, ""), moving).await.ok();
    assert_eq!(bob.reason(approving("HAM", "800")).await, "granted");
    app.advance(DAY);
    assert_eq!(bob.reason(approving("HAM", "800")).await, "expired");
}
