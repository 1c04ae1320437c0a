//! A person's manager, their unit and their leaving date.

use super::*;

#[tokio::test]
async fn people_are_placed_without_cycles_and_listed_by_their_place() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, fay, max } = &team;
    ann.record().await.assert_has(json!({
        "manager_id": max.id, "manager": {"name": "max"}, "unit": "HAM",
        "unit_name": "Hamburg branch", "leaves_at": null, "permissions": [],
    }));
    acme.last_event().await.assert_has(json!({
        "type": "user.placed",
        "data": {"before": {"unit": null}, "after": {"manager_id": max.id, "unit": "HAM"}},
    }));

    team.edit(max, json!({"manager_id": fay.id, "unit": "DE"})).await;
    let stranger = app.tenant("globex").await.add_user("gil", json!({})).await;
    let faults = [
        ("manager_id", json!({"manager_id": fay.id})),
        ("manager_id", json!({"manager_id": ann.id})),
        ("manager_id", json!({"manager_id": stranger.id})),
        ("unit", json!({"unit": "nope"})),
        ("leaves_at", json!({"leaves_at": "soon"})),
    ];
    let renaming = json!({"name": "Fay Lee"});
    assert_each_is_invalid(admin, ("PATCH", &fay.path("")), &renaming, &faults).await;
    fay.record().await.assert_has(json!({"name": "fay", "manager_id": null, "unit": null}));

    team.edit(bob, json!({"leaves_at": app.after(20 * DAY)})).await;
    let joiner = json!({"manager_id": max.id, "unit": "LYO", "leaves_at": app.after(10 * DAY)});
    acme.add_user("cal", joiner).await;
    let lists = [
        ("unit=DE".into(), json!(["ann", "max"])),
        (format!("manager_id={}", max.id), json!(["ann", "cal"])),
        (format!("leaves_before={}", app.after(15 * DAY)), json!(["cal"])),
        (format!("leaves_before={}&sort=leaves_at", app.after(DAY * 30)), json!(["cal", "bob"])),
        ("sort=name".into(), json!(["admin", "ann", "bob", "cal", "fay", "max"])),
        ("sort=name_desc&unit=ACME".into(), json!(["max", "cal", "ann"])),
        ("sort=newest&unit=ACME".into(), json!(["cal", "max", "ann"])),
    ];
    for (query, names) in lists {
        let listed = admin.list(&format!("admin/users?{query}")).await;
        assert_eq!(listed.each("name"), names, "{query}");
    }
    admin.get("admin/users?unit=nope").await.invalid(&["unit"]);
    admin.get("admin/users?sort=age").await.invalid(&["sort"]);

    let cleared = team.edit(ann, json!({"manager_id": null, "unit": null})).await;
    cleared.assert_has(json!({"manager_id": null, "unit": null}));
}

#[tokio::test]
async fn the_last_admin_gets_no_leaving_date_and_a_leaver_is_no_other_admin() {
    let team = team().await;
    let Team { app, acme, admin, bob, .. } = &team;
    let leaving = json!({"leaves_at": app.after(DAY)});

    acme.root.patch(&admin.path(""), leaving.clone()).await.refused(409, "LastAdmin");

    team.grant(bob, json!({"role": "tenant-admin"})).await;
    team.edit(bob, leaving.clone()).await;
    acme.root.patch(&admin.path(""), leaving).await.refused(409, "LastAdmin");
    acme.root.call(&admin.path("/suspend")).await.refused(409, "LastAdmin");
    admin.record().await.assert_has(json!({"status": "active", "leaves_at": null}));
}

#[tokio::test]
async fn a_departure_is_previewed_and_its_open_work_moves_to_the_fallback() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, fay, max } = &team;
    let paying = team.grant(max, json!({"role": "treasurer", "unit": "HAM"})).await;
    team.grant(bob, json!({"role": "viewer"})).await;
    team.grant(ann, json!({"role": "storekeeper"})).await;
    team.make_requestable("approver", json!({})).await;
    let request = ann.ask_for(approver_in("HAM", "500")).await.created();
    let review = team.open_review(json!({"roles": ["storekeeper"]})).await;
    let newest = acme.last_event().await;

    let departures = [
        ("POST", "/suspend?dry_run=true", json!({})),
        ("DELETE", "?dry_run=true", Value::Null),
        ("PATCH", "?dry_run=true", json!({"leaves_at": app.after(DAY)})),
    ];
    for (method, rest, body) in departures {
        admin.send(method, &max.path(rest), &body).await.ok().assert_has(json!({
            "losses": [{
                "unit_name": "Hamburg branch",
                "permissions":
                    ["invoices.read", "orders.read", "payments.release", "suppliers.read"],
            }],
            "handover": {
                "sole_permissions": [{"permission": "payments.release", "unit": "HAM"}],
                "requests": [{"id": request["id"], "role": "approver"}],
                "reviews": [{"id": review["id"], "name": "Q1", "items": 1}],
            },
        }));
    }
    assert_eq!(acme.last_event().await, newest);
    fay.waiting().await.assert_has(json!({"requests": 0, "review_items": 0}));

    team.suspend(max).await;

    assert_eq!(team.reread(&paying).await["not_in_effect"], "user_suspended");
    fay.waiting().await.assert_has(json!({"requests": 1, "review_items": 1}));
    assert_eq!(fay.decide("approve", &request).await.ok()["status"], "approved");
    fay.review(&fay.items_to_review().await[0], "keep").await.ok();
}
