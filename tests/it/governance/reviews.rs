//! Managers confirm or revoke what their people hold.

use super::*;

#[tokio::test]
async fn reviewers_keep_or_revoke_a_snapshot_and_silence_is_no_approval() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, fay, max } = &team;
    team.grant(ann, json!({"role": "approver", "unit": "HAM"})).await;
    let books = team.grant(ann, json!({"role": "accountant", "unit": "HAM"})).await;
    team.grant(bob, json!({"role": "viewer"})).await;
    team.grant(fay, json!({"role": "viewer"})).await;
    app.advance(DAY);
    team.edit(ann, json!({"unit": "MUC"})).await;

    let review = team.open_review(json!({})).await;
    team.grant(ann, json!({"role": "storekeeper"})).await;

    // The role `user` gives nothing, and the last grant came too late.
    review.assert_has(json!({"status": "open", "progress": {"total": 5, "pending": 5}}));
    let of_max = max.items_to_review().await;
    assert_eq!(of_max.each("user/name"), json!(["ann", "ann"]));
    assert_eq!(fay.items_to_review().await.each("user/name"), json!(["admin", "bob"]));
    let fays_own = admin.items_to_review().await;
    assert_eq!(fays_own.each("user/name"), json!(["fay"]));
    fay.review(&fays_own[0], "keep").await.refused(403, "Forbidden");
    assert_eq!(subjects_of_mail(max).await, ["Please review access for Q1"]);

    let approver = row_with(&of_max, "grant/role", "approver");
    approver["hints"].assert_has(json!({
        "conflicts": [{"rule": {"name": "Invoice entry and its approval"}}], "no_limit": true,
        "last_sign_in_at": books["created_at"], "moved_at": app.after(0),
    }));
    bob.review(&approver, "revoke").await.refused(403, "Forbidden");
    max.review(&approver, "keep").await.ok().assert_has(json!({"decision": "keep"}));
    max.review(&approver, "revoke").await.refused(409, "Conflict");

    let accountant =
        path_of("access/review-items", &row_with(&of_max, "grant/role", "accountant"), "");
    let revoke = json!({"decision": "revoke", "comment": "Has moved"});
    let faults = [
        ("decision", json!({"decision": "not_reviewed"})),
        ("comment", json!({"comment": "x".repeat(1001)})),
    ];
    assert_each_is_invalid(max, ("POST", &accountant), &revoke, &faults).await;
    let preview = max.post(&format!("{accountant}?dry_run=true"), revoke.clone()).await.ok();
    assert_eq!(preview["losses"].each("user/id"), json!([ann.id]));
    assert_eq!(team.reread(&books).await["status"], "active");
    max.post(&accountant, revoke).await.ok();
    team.reread(&books).await.assert_has(json!({"status": "ended", "ended_by_name": "max"}));
    let last_admin = row_with(&fay.items_to_review().await, "user/name", "admin");
    fay.review(&last_admin, "revoke").await.refused(409, "LastAdmin");

    let close = path_of("admin/reviews", &review, "/close");
    admin.call(&close).await.ok().assert_has(json!({
        "status": "closed",
        "progress": {"total": 5, "kept": 1, "revoked": 1, "pending": 0, "not_reviewed": 3},
    }));
    let unseen =
        admin.list(&path_of("admin/reviews", &review, "/items?decision=not_reviewed")).await;
    assert_eq!(unseen.each("decision"), json!(vec!["not_reviewed"; 3]));
    assert!(bob.may("invoices.read").await);
    fay.review(&last_admin, "keep").await.refused(409, "Conflict");
    let closed = acme.events("type=review.closed").await;
    assert_eq!(closed.each("data"), json!([{"kept": 1, "revoked": 1, "not_reviewed": 3}]));
}

#[tokio::test]
async fn a_review_needs_authority_and_good_input_and_keeps_to_its_scope() {
    let team = team().await;
    let Team { app, admin, ann, bob, fay, max, .. } = &team;
    team.grant(max, json!({"role": "auditor"})).await;
    max.post("admin/reviews", team.new_review()).await.refused(403, "Forbidden");
    let faults = [
        ("name", json!({"name": " "})),
        ("due_at", json!({"due_at": app.after(0)})),
        ("reviewer", json!({"reviewer": "anyone"})),
        ("reviewer", json!({"reviewer": NO_SUCH_ID})),
        ("fallback_user_id", json!({"fallback_user_id": null})),
        ("fallback_user_id", json!({"fallback_user_id": NO_SUCH_ID})),
        ("roles", json!({"roles": ["nope"]})),
        ("role", json!({"role": "approver"})),
        ("unit", json!({"unit": "nope"})),
        ("on_silence", json!({"on_silence": "approve"})),
        ("every_months", json!({"every_months": 0})),
        ("every_months", json!({"every_months": 1, "due_at": app.after(40 * DAY)})),
    ];
    assert_each_is_invalid(admin, ("POST", "admin/reviews"), &team.new_review(), &faults).await;
    assert_eq!(max.list("admin/reviews").await, json!([]));

    team.grant(ann, approver_in("HAM-WH", "1")).await;
    team.grant(ann, approver_in("LYO", "1")).await;
    team.grant(ann, json!({"role": "viewer", "unit": "HAM"})).await;
    team.grant(bob, approver_in("DE", "1")).await;
    let scope = json!({"reviewer": bob.id, "roles": ["approver"], "unit": "DE"});
    let review = team.open_review(merged(scope, json!({"on_silence": "revoke"}))).await;

    assert_eq!(bob.items_to_review().await.each("grant/unit"), json!(["HAM-WH"]));
    assert_eq!(fay.items_to_review().await.each("user/name"), json!(["bob"]));
    max.call(&path_of("admin/reviews", &review, "/close")).await.refused(403, "Forbidden");

    admin.call(&path_of("admin/reviews", &review, "/close")).await.ok();
    assert_eq!(ann.list("access/grants").await.each("unit"), json!(["LYO", "HAM"]));
    assert_eq!(bob.list("access/grants").await, json!([]));
}

#[tokio::test]
async fn those_who_have_not_decided_are_reminded_and_a_series_repeats_until_it_is_stopped() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, fay, max } = &team;
    team.grant(ann, json!({"role": "viewer"})).await;
    team.grant(bob, json!({"role": "viewer"})).await;
    let first = team.open_review(json!({"roles": ["viewer"], "every_months": 3})).await;
    assert_eq!(first["next_at"], "2030-04-07T09:00:00Z");
    fay.review(&fay.items_to_review().await[0], "keep").await.ok();
    let (invitation, reminder) =
        ("Please review access for Q1", "Reminder: Please review access for Q1");

    // A reminder comes each week, and on the last day.
    for (days, mails) in [(0, 1), (6, 1), (1, 2), (5, 2), (1, 3)] {
        app.advance(days * DAY);
        app.run_jobs().await;
        assert_eq!(subjects_of_mail(max).await, [invitation, reminder, reminder][..mails]);
    }
    assert_eq!(subjects_of_mail(fay).await, [invitation]);

    app.advance(DAY);
    app.run_jobs().await;
    let closed = acme.events("type=review.closed").await;
    assert_eq!(closed.each("data"), json!([{"kept": 1, "revoked": 0, "not_reviewed": 1}]));
    assert!(ann.may("invoices.read").await);

    app.advance(76 * DAY);
    app.run_jobs().await;
    let series = admin.list("admin/reviews").await;
    series.assert_has(json!([
        {"status": "open", "due_at": app.after(14 * DAY), "progress": {"pending": 2}},
        {"id": first["id"], "status": "closed", "next_at": null},
    ]));
    assert_eq!(admin.list("admin/reviews?status=open").await.each("id"), json!([series[0]["id"]]));

    admin.delete(&path_of("admin/reviews", &series[0], "/repeat")).await.ok();
    app.advance(100 * DAY);
    app.run_jobs().await;
    assert_eq!(admin.list("admin/reviews").await.each("status"), json!(["closed", "closed"]));
}

#[tokio::test]
async fn a_grant_that_is_changed_stays_under_review() {
    let team = team().await;
    let Team { app, admin, ann, max, .. } = &team;
    let roles = ["viewer", "storekeeper", "treasurer"];
    let mut grants = Vec::new();
    for role in roles {
        grants.push(team.grant(ann, json!({"role": role})).await);
    }
    let review = team.open_review(json!({"roles": roles, "on_silence": "revoke"})).await;
    for grant in &grants {
        let raise = json!({"limit": euros("900000")});
        let successor = admin.patch(&path_of("admin/grants", grant, ""), raise).await.ok();
        assert_eq!(successor["review_due_at"], review["due_at"]);
    }
    let roles_held = async || ann.list("access/grants").await.each("role");

    let items = max.items_to_review().await;
    row_with(&items, "grant/role", "treasurer").assert_has(json!({
        "successors": [{"limit": euros("900000")}], "hints": {"no_limit": false},
    }));
    max.review(&row_with(&items, "grant/role", "viewer"), "keep").await.ok();
    max.review(&row_with(&items, "grant/role", "storekeeper"), "revoke").await.ok();
    assert_eq!(roles_held().await, json!(["viewer", "treasurer"]));

    app.advance(14 * DAY);
    assert_eq!(roles_held().await, json!(["viewer"]));
    app.run_jobs().await;
    assert_eq!(roles_held().await, json!(["viewer"]));
    let silenced = admin.list("admin/grants?role=treasurer&sort=newest").await;
    assert_eq!(silenced[0]["end_reason"], "Not reviewed in Q1");
}
