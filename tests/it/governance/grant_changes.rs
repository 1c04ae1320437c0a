//! Changing and ending a grant, and the lists that show it.

use super::*;

#[tokio::test]
async fn a_changed_grant_hands_over_to_its_successor_with_no_gap_and_no_overlap() {
    let team = team().await;
    let Team { app, acme, admin, ann, .. } = &team;
    let first = team.grant(ann, approver_in("HAM", "5000")).await;
    let raise = json!({"limit": euros("9000"), "reason": "Promoted"});

    let dry_run = path_of("admin/grants", &first, "?dry_run=true");
    admin.patch(&dry_run, raise.clone()).await.ok()["gains"].assert_has(json!([{
        "unit_name": "Hamburg branch",
        "terms": [{"permissions": ["invoices.approve"], "limit": euros("9000")}],
    }]));
    assert_eq!(ann.reason(approving("HAM", "9000")).await, "over_limit");

    let raised = admin.patch(&path_of("admin/grants", &first, ""), raise.clone()).await.ok();
    raised.assert_has(json!({"replaces": first["id"], "unit": "HAM", "status": "active"}));
    assert_eq!(ann.reason(approving("HAM", "9000")).await, "granted");
    team.reread(&first).await.assert_has(json!({
        "status": "ended", "ended_at": raised["held_from"], "end_reason": "Promoted",
    }));
    let logged = &acme.events("type=role.assigned").await[0];
    logged["data"].assert_has(json!({"unit": "HAM", "limit": euros("9000")}));
    admin.patch(&path_of("admin/grants", &first, ""), raise.clone()).await.refused(409, "Conflict");

    let moving = json!({"unit": "MUC", "effective_at": app.after(DAY)});
    let moved = admin.patch(&path_of("admin/grants", &raised, ""), moving).await.ok();
    moved.assert_has(json!({"status": "scheduled", "limit": euros("9000")}));
    admin.patch(&path_of("admin/grants", &raised, ""), raise).await.refused(409, "Conflict");
    let her_own = ann.list("access/grants").await;
    assert_eq!(her_own.each("unit_name"), json!(["Hamburg branch", "Munich branch"]));

    let may_approve_in = async |unit| ann.reason(approving(unit, "9000")).await == "granted";
    app.advance(DAY - 1);
    assert_eq!((may_approve_in("HAM").await, may_approve_in("MUC").await), (true, false));
    app.advance(1);
    assert_eq!((may_approve_in("HAM").await, may_approve_in("MUC").await), (false, true));
    team.reread(&raised).await.assert_has(json!({"status": "ended", "ended_at": app.after(0)}));
}

#[tokio::test]
async fn a_change_that_is_bad_conflicting_or_beyond_its_author_leaves_the_grant_alone() {
    let team = team().await;
    let Team { app, admin, ann, max, .. } = &team;
    team.grant(max, json!({"role": "manager"})).await;
    team.grant(max, json!({"role": "treasurer", "unit": "HAM", "limit": euros("100")})).await;
    team.grant(ann, json!({"role": "buyer", "unit": "MUC"})).await;
    let terms = json!({
        "role": "treasurer", "unit": "HAM", "limit": euros("50"), "expires_at": app.after(9 * DAY),
    });
    let paying = team.grant(ann, terms).await;
    let path = path_of("admin/grants", &paying, "");

    let faults = [
        ("unit", json!({"unit": "nope"})),
        ("limit.amount", json!({"limit": euros("lots")})),
        ("expires_at", json!({"expires_at": "2020-01-01T00:00:00Z"})),
        ("expires_at", json!({"expires_at": app.after(DAY), "effective_at": app.after(2 * DAY)})),
        ("effective_at", json!({"effective_at": "2020-01-01T00:00:00Z"})),
        ("effective_at", json!({"effective_at": app.after(10 * DAY)})),
        ("reason", json!({"reason": "x".repeat(1001)})),
        ("role", json!({"role": "controller"})),
    ];
    assert_each_is_invalid(admin, ("PATCH", &path), &json!({}), &faults).await;
    admin.patch(&path, json!({"unit": "DE"})).await.refused(409, "DutyConflict");
    max.patch(&path, json!({"limit": euros("101")})).await.refused(403, "Forbidden");
    max.patch(&path, json!({"limit": null})).await.refused(403, "Forbidden");

    let seen_by_max = max.list(&format!("admin/grants?user_id={}&gives_access=true", ann.id)).await;
    seen_by_max.assert_has(json!([
        {"role": "buyer", "may_end": false, "may_change": false},
        {"id": paying["id"], "status": "active", "may_end": true, "may_change": true},
    ]));
    max.patch(&path, json!({"limit": euros("100")})).await.ok();
}

#[tokio::test]
async fn lists_and_their_csv_say_who_gave_and_ended_each_grant_and_why() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, max, .. } = &team;
    let eve = acme.user_with("eve", &["tenant-admin"]).await;
    let backdated = json!({"role": "viewer", "unit": "HAM", "starts_at": "2020-01-01T00:00:00Z"});
    assert_eq!(team.grant(max, backdated).await["held_from"], app.after(0));
    let of_bob = team.grant(bob, json!({"role": "buyer", "unit": "LYO"})).await;
    let of_ann = team.grant(ann, approver_in("HAM-WH", "5000")).await;

    let anns = path_of("admin/grants", &of_ann, "");
    let too_long = [("reason", json!({"reason": "x".repeat(1001)}))];
    assert_each_is_invalid(&eve, ("DELETE", &anns), &json!({}), &too_long).await;
    eve.send("DELETE", &anns, &json!({"reason": FORMULA})).await.ok().assert_has(json!({
        "granted_by_name": "admin", "ended_by": eve.id, "ended_by_name": "eve",
        "end_reason": FORMULA,
    }));
    eve.delete(&path_of("admin/grants", &of_bob, "?reason=Moved")).await.ok();
    assert_eq!(acme.last_event().await["data"]["reason"], "Moved");

    let lists = [
        ("within_unit=DE", json!(["max", "ann"])),
        ("within_unit=ACME&sort=person", json!(["ann", "bob", "max"])),
        ("within_unit=ACME&sort=newest", json!(["ann", "bob", "max"])),
        ("q=bo", json!(["bob", "bob"])),
        ("gives_access=true&live=true", json!(["admin", "eve", "max"])),
    ];
    for (query, names) in lists {
        let listed = admin.list(&format!("admin/grants?{query}")).await;
        assert_eq!(listed.each("user/name"), names, "{query}");
    }
    admin.get("admin/grants?within_unit=nope").await.invalid(&["within_unit"]);

    let export = admin.get("admin/grants?live=false&format=csv").await;
    csv_rows(&export.expect(200).text).assert_has(json!([
        {"name": "ann", "granted by name": "admin", "end reason": format!("'{FORMULA}")},
        {"name": "bob", "status": "ended", "ended by name": "eve", "end reason": "Moved"},
    ]));
}

#[tokio::test]
async fn the_same_terms_change_nothing_and_ending_a_grant_ends_the_change_that_waits() {
    let team = team().await;
    let Team { app, admin, ann, .. } = &team;
    let terms = merged(approver_in("HAM", "5000"), json!({"reason": "Year end"}));
    let grant = team.grant(ann, terms).await;
    let path = path_of("admin/grants", &grant, "");
    for same in [json!({}), json!({"unit": "ham", "limit": euros("5000"), "expires_at": null})] {
        admin
            .patch(&path, same)
            .await
            .ok()
            .assert_has(json!({"id": grant["id"], "status": "active"}));
    }

    let shorter = json!({"expires_at": app.after(DAY)});
    let preview = admin.patch(&format!("{path}?dry_run=true"), shorter).await.ok();
    assert_eq!(preview["losses"][0]["terms"][0]["starts_at"], json!(app.after(DAY)));

    let moving = json!({"unit": "MUC", "effective_at": app.after(DAY)});
    let successor = admin.patch(&path, moving).await.ok();
    successor.assert_has(json!({"status": "scheduled", "reason": null}));
    admin.delete(&path).await.ok();
    assert_eq!(team.reread(&successor).await["status"], "ended");
    app.advance(DAY);
    assert_eq!(ann.reason(approving("MUC", "1")).await, "no_grant");
}
