//! Who held what, and when. The property tests hold these answers to those of live checks.

use super::*;

async fn report(acme: &Tenant, query: Value) -> Value {
    acme.root.list(&format!("admin/reports/access?{}", form(&query))).await
}

async fn names_in_report(acme: &Tenant, query: Value) -> Value {
    report(acme, query).await.each("user/name").sorted()
}

#[tokio::test]
async fn what_a_filter_leaves_out_means_any_and_a_bad_one_names_its_field() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, fay, max } = &team;
    team.grant(ann, approver_in("HAM", "5000")).await;
    team.grant(bob, json!({"role": "controller", "unit": "DE"})).await;
    team.grant(fay, json!({"permission": "invoices.approve", "unit": "HAM-WH"})).await;
    team.grant(max, approver_in("LYO", "100")).await;
    app.advance(DAY);

    let cases = [
        (json!({}), json!(["admin", "ann", "bob", "fay", "max"])),
        (json!({"permission": "invoices.approve"}), json!(["ann", "bob", "fay", "max"])),
        (json!({"permission": "invoices.approve", "unit": "HAM"}), json!(["ann", "bob", "fay"])),
        (json!({"unit": "MUC"}), json!(["admin", "bob"])),
        (json!({"role": "approver"}), json!(["ann", "bob", "max"])),
        (json!({"user_id": max.id}), json!(["max"])),
    ];
    for (query, names) in cases {
        assert_eq!(names_in_report(acme, query.clone()).await, names, "{query}");
    }
    report(acme, json!({"permission": "invoices.read", "user_id": bob.id})).await.assert_has(
        json!([{
            "user": {"email": bob.email}, "grant": {"granted_by_name": "admin"},
            "path": ["controller", "approver", "viewer"], "unit": "DE", "limit": null, "to": null,
        }]),
    );
    let first_page = admin.get("admin/reports/access?role=approver&limit=2").await;
    let rest = format!("limit=2&after={}", encoded(&first_page.body["meta"]["next"].text()));
    let second_page = admin.get(&format!("admin/reports/access?role=approver&{rest}")).await;
    assert_eq!(first_page.ok().each("user/name"), json!(["ann", "bob"]));
    assert_eq!(second_page.ok().each("user/name"), json!(["max"]));

    let faults = [
        ("permission", json!({"permission": "nope"})),
        ("role", json!({"role": "nope"})),
        ("unit", json!({"unit": "nope"})),
        ("user_id", json!({"user_id": "ann"})),
        ("at", json!({"at": "last quarter"})),
        ("at", json!({"at": app.after(DAY)})),
        ("at", json!({"at": START, "from": START, "to": app.after(0)})),
        ("to", json!({"from": app.after(0), "to": START})),
    ];
    for (field, query) in faults {
        admin.get(&format!("admin/reports/access?{}", form(&query))).await.invalid(&[field]);
    }
    ann.get("admin/reports/access").await.refused(403, "Forbidden");
}

#[tokio::test]
async fn the_past_is_told_as_it_was_also_once_the_log_is_pruned() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, .. } = &team;
    let day: Vec<String> = (0..8).map(|number| app.after(number * DAY)).collect();
    let backdated = json!({"role": "approver", "unit": "HAM", "starts_at": "2020-01-01T00:00:00Z"});

    app.advance(DAY);
    team.grant(ann, backdated).await;
    team.grant(bob, json!({"role": "controller", "unit": "FR"})).await;
    app.advance(DAY);
    team.suspend(ann).await;
    app.advance(DAY);
    team.resume(ann).await;
    app.advance(DAY);
    admin.patch("admin/units/HAM", json!({"parent": "FR"})).await.ok();
    app.advance(DAY);
    admin.patch("admin/permissions/invoices.approve", json!({"name": "bills.approve"})).await.ok();
    app.advance(DAY);
    admin.patch("admin/roles/controller", json!({"inherits": []})).await.ok();
    app.advance(DAY);
    admin.delete(&ann.path("")).await.ok();

    app.restart(&[("audit_retention_days", "10")]).await;
    app.advance(20 * DAY);
    app.run_jobs().await;
    assert_eq!(acme.events("type=role.*").await, json!([]));

    let in_hamburg = [
        (0, "invoices.approve", json!([])),
        (1, "invoices.approve", json!(["ann"])),
        (2, "invoices.approve", json!([])),
        (3, "invoices.approve", json!(["ann"])),
        (4, "invoices.approve", json!(["ann", "bob"])),
        (4, "bills.approve", json!([])),
        (5, "invoices.approve", json!([])),
        (5, "bills.approve", json!(["ann", "bob"])),
        (6, "bills.approve", json!(["ann"])),
        (7, "bills.approve", json!([])),
    ];
    for (number, permission, names) in in_hamburg {
        let query = json!({"at": day[number], "permission": permission, "unit": "HAM"});
        assert_eq!(names_in_report(acme, query).await, names, "{permission} on day {number}");
    }
    let week =
        json!({"from": day[0], "to": day[7], "permission": "invoices.read", "user_id": ann.id});
    report(acme, week).await.assert_has(json!([
        {"from": day[1], "to": day[2]},
        {"from": day[3], "to": day[7]},
    ]));

    // As an upgrade leaves it.
    let upgraded_at = app.now().plus_seconds(-(DAY as i64));
    app.execute(&format!("UPDATE tenants SET history_starts_at = {}", upgraded_at.0)).await;
    app.restart(&[]).await;
    let too_early = admin.get(&format!("admin/reports/access?at={}", day[7])).await;
    assert!(too_early.invalid(&["at"]).text.contains("2030-02-02"), "{too_early}");
}

#[tokio::test]
async fn the_csv_keeps_names_as_text_and_an_erased_person_as_an_id() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, .. } = &team;
    team.edit(ann, json!({"name": FORMULA})).await;
    team.grant(ann, merged(approver_in("HAM", "5000"), json!({"reason": "@home"}))).await;
    team.grant(bob, json!({"role": "approver", "reason": "Bob asked"})).await;
    app.advance(DAY);
    admin.call(&bob.path("/erase")).await.ok();
    app.advance(DAY);
    let period = json!({"role": "approver", "from": START, "to": app.after(0)});

    let rows = report(acme, period.clone()).await;
    let export =
        admin.get(&format!("admin/reports/access?format=csv&limit=1&{}", form(&period))).await;

    assert_eq!(rows.each("user/id"), json!([ann.id, bob.id]));
    csv_rows(&export.expect(200).text).assert_has(json!([
        {"user id": ann.id, "name": format!("'{FORMULA}"), "reason": "'@home", "limit": "5000"},
        {"user id": bob.id, "email": ""},
    ]));
    for answer in [rows.to_string(), export.text] {
        assert!(!answer.to_lowercase().contains("bob"), "{answer}");
    }
}
