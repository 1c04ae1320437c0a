use super::downloaded_rows;
use crate::harness::*;

#[tokio::test]
async fn a_grant_stays_on_record_after_it_has_ended() {
    let acme = erp().await;
    let (admin, ann) = (acme.admin().await, acme.user_with("ann", &[]).await);
    let new = json!({
        "role": "approver", "unit": "ham", "limit": {"amount": "10000.50", "currency": "eur"},
        "expires_at": "2030-03-01T01:00:00+01:00", "reason": "New job",
    });
    let made = admin.post("admin/grants", ann.grant(new)).await.created();
    let expected = json!({
        "id": made["id"], "user_id": ann.id, "user": {"id": ann.id, "name": "ann", "email": ann.email},
        "role": "approver", "permission": null, "unit": "HAM", "starts_at": null,
        "expires_at": "2030-03-01T00:00:00Z", "limit": euros("10000.50"), "reason": "New job",
        "exception": null, "granted_by": admin.id, "created_at": START, "ended_at": null, "status": "active",
    });
    made.assert_has(expected.clone());
    let path = format!("admin/grants/{}", made["id"].text());
    admin.delete(&path).await.ok();
    admin.delete(&path).await.refused(409, "Conflict");
    let ended = merged(expected, json!({"ended_at": START, "status": "ended"}));
    admin.list(&format!("admin/grants?user_id={}", ann.id)).await.assert_has(json!([ended]));
    admin.list("admin/grants?live=false").await.assert_has(json!([ended]));
    assert_eq!(admin.list("admin/grants?live=true&unit=HAM").await, json!([]));
}

#[tokio::test]
async fn assigning_a_role_is_a_grant_with_no_conditions_made_once() {
    let acme = erp().await;
    let ann = acme.user_with("ann", &[]).await;
    acme.grant(&ann, json!({"role": "viewer", "unit": "HAM"})).await;
    for _ in 0..2 {
        acme.root.post(&ann.path("/roles"), json!({"roles": ["viewer", "VIEWER"]})).await.ok();
    }
    assert_eq!(acme.root.list("admin/grants").await.each("unit"), json!(["HAM", null]));
    acme.root.delete(&ann.path("/roles/viewer")).await.ok();
    acme.root.delete(&ann.path("/roles/viewer")).await.expect(404);
    assert_eq!(acme.root.list("admin/grants").await.each("status"), json!(["active", "ended"]));
}

#[tokio::test]
async fn a_bad_amount_date_or_unit_is_named_and_changes_nothing() {
    let acme = erp().await;
    let ann = acme.user("ann").await;
    let newest = acme.last_event().await;
    let amounts = ["", "ten", "1e3", "1,000", "1.", "+1", "-1", "NaN", &"9".repeat(40)];
    let mut faults =
        Vec::from_iter(amounts.map(|amount| (json!({"limit": euros(amount)}), "limit.amount")));
    let dates = ["2030-03-01", "2030-02-30T00:00:00Z", "2030-03-01T00:00:00", "next week", START];
    faults.extend(dates.map(|date| (json!({"expires_at": date}), "expires_at")));
    faults.extend([
        (json!({"limit": {"amount": 100, "currency": "EUR"}}), "limit.amount"),
        (json!({"limit": {"amount": "100", "currency": "€"}}), "limit.currency"),
        (json!({"limit": {"amount": "100"}}), "limit.currency"),
        (json!({"starts_at": "soon"}), "starts_at"),
        (
            json!({"starts_at": acme.app.after(DAY), "expires_at": acme.app.after(DAY)}),
            "expires_at",
        ),
        (json!({"unit": "nope"}), "unit"),
        (json!({"unit": ""}), "unit"),
        (json!({"units": "HAM"}), "units"),
        (json!({"role": "nope"}), "role"),
        (json!({"role": null}), "role"),
        (json!({"permission": "orders.read"}), "role"),
        (json!({"user_id": "ann"}), "user_id"),
    ]);
    for (fault, field) in faults {
        let grant = merged(ann.grant(json!({"role": "approver"})), fault);
        acme.root.post("admin/grants", grant).await.invalid(&[field]);
    }
    assert_eq!(acme.last_event().await, newest);
}

#[tokio::test]
async fn a_dry_run_tells_who_would_gain_or_lose_what() {
    let acme = erp().await;
    let ann = acme.user_with("ann", &["viewer"]).await;
    let person = json!({"id": ann.id, "name": "ann", "email": ann.email});
    let grant = ann.grant(json!({"role": "approver", "unit": "HAM"}));
    let gains = json!([{"user": person, "unit": "HAM", "permissions": ["invoices.approve"]}]);
    let preview = json!({"gains": gains, "losses": [], "conflicts": [], "truncated": false});
    let reply = acme.root.post("admin/grants?dry_run=true", grant.clone()).await;
    reply.body.assert_has(json!({"data": preview, "message": "Dry run: nothing was changed"}));
    for misspelt in ["dry_run=yes", "dry_run=", "dry_run"] {
        acme.root
            .post(&format!("admin/grants?{misspelt}"), grant.clone())
            .await
            .invalid(&["dry_run"]);
    }
    let losses = acme
        .root
        .delete("admin/roles/viewer/permissions/orders.read?dry_run=true")
        .await
        .ok()["losses"]
        .clone();
    losses.assert_has(json!([{"user": person, "unit": null, "permissions": ["orders.read"]}]));
    assert!(ann.may("orders.read").await);
}

#[tokio::test]
async fn the_access_review_lists_who_holds_what_and_no_cell_opens_as_a_formula() {
    let acme = erp().await;
    let ann = acme.add_user("ann", json!({"name": "=1+1, \"Ann\"", "roles": ["viewer"]})).await;
    acme.root.delete(&ann.path("/roles/viewer")).await.ok();
    acme.grant(
        &ann,
        json!({"role": "storekeeper", "unit": "HAM", "limit": euros("5"), "reason": "@home"}),
    )
    .await;
    downloaded_rows(&acme.root.get("admin/grants?format=csv").await).assert_has(json!([{
        "name": "'=1+1, \"Ann\"", "email": ann.email, "role": "storekeeper", "unit": "HAM",
        "permissions": "orders.read; receipts.post", "limit": "5", "currency": "EUR", "reason": "'@home",
    }]));
}

#[tokio::test]
async fn a_misspelt_dry_run_writes_nothing() {
    let acme = erp().await;
    let ann = acme.user("ann").await;

    for name in ["dryRun", "dry-run", "DRY_RUN"] {
        let path = format!("admin/grants?{name}=true");
        acme.root.post(&path, ann.grant(json!({"role": "viewer"}))).await.invalid(&[name]);
    }
    acme.root.call(&ann.path("/erase?dry%5Frun=true")).await.invalid(&["dry_run"]);

    ann.me().await.ok();
    assert!(!ann.may("orders.read").await);
}

#[tokio::test]
async fn a_refused_grant_names_the_condition_that_the_giver_does_not_meet() {
    let acme = erp().await;
    let manager = acme.user_with("max", &["manager"]).await;
    let own = json!({
        "permission": "invoices.approve", "unit": "DE", "expires_at": acme.app.after(DAY),
        "limit": euros("500"),
    });
    acme.grant(&manager, own.clone()).await;
    let ann = acme.user("ann").await;
    let cases = [
        (json!({"unit": "LYO"}), "in the unit LYO"),
        (json!({"unit": null}), "in every unit"),
        (json!({"expires_at": null}), "for all of the time in question"),
        (json!({"limit": euros("501")}), "with as high a limit in the same currency"),
    ];

    for (difference, condition) in cases {
        let reply = manager.post("admin/grants", ann.grant(merged(own.clone(), difference))).await;

        let message = format!("This involves invoices.approve, which you do not hold {condition}");
        reply.refused(403, "Forbidden").saying(&message);
    }
}
