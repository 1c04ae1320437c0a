//! The example's rule "Supplier and payment" keeps `buyer` and `treasurer` apart.

use crate::harness::*;

const RULE: &str = "Supplier and payment";

async fn violations(acme: &Tenant) -> Value {
    acme.root.list("admin/duty-rules/violations").await
}

#[tokio::test]
async fn a_blocked_grant_names_the_rule_the_user_and_both_grants() {
    let acme = erp().await;
    let ann = acme.user("ann").await;
    let buying = acme.grant(&ann, json!({"role": "buyer", "unit": "DE"})).await;
    let paying = ann.grant(json!({"permission": "payments.release", "unit": "HAM"}));
    let conflicts = json!([{
        "rule": {"name": RULE, "mode": "block"}, "user": {"id": ann.id, "name": "ann"},
        "left": {"grant_id": buying["id"], "permission": "suppliers.create", "role": "buyer", "unit": "DE"},
        "right": {"permission": "payments.release", "role": null, "unit": "HAM"},
        "excused": false, "blocks": true,
    }]);
    let refusal = acme.root.post("admin/grants", paying.clone()).await;
    refusal.refused(409, "DutyConflict").body["conflicts"].assert_has(conflicts.clone());
    acme.root.post("admin/grants?dry_run=true", paying).await.ok()["conflicts"]
        .assert_has(conflicts);
    assert_eq!(violations(&acme).await, json!([]));
}

#[tokio::test]
async fn duties_clash_only_in_overlapping_units_at_overlapping_times() {
    let acme = erp().await;
    let (ann, day) = (acme.user("ann").await, |number: u64| acme.app.after(number * DAY));
    acme.grant(
        &ann,
        json!({"role": "buyer", "unit": "HAM", "starts_at": day(2), "expires_at": day(4)}),
    )
    .await;
    let cases = [
        (json!({}), 409),
        (json!({"unit": "DE"}), 409),
        (json!({"unit": "HAM-WH"}), 409),
        (json!({"starts_at": acme.app.after(4 * DAY - 1)}), 409),
        (json!({"expires_at": acme.app.after(2 * DAY + 1)}), 409),
        (json!({"unit": "MUC"}), 201),
        (json!({"starts_at": day(4)}), 201),
        (json!({"expires_at": day(2)}), 201),
    ];
    for (conditions, status) in cases {
        let grant = ann.grant(merged(json!({"role": "treasurer"}), conditions));
        acme.root.post("admin/grants", grant).await.expect(status);
    }
}

#[tokio::test]
async fn every_write_that_widens_access_is_checked() {
    let acme = erp().await;
    let ann = acme.user("ann").await;
    acme.permissions(&["reports.read", "spare"]).await;
    acme.role("reporter", &["reports.*"]).await;
    acme.grant(&ann, json!({"role": "buyer", "unit": "DE"})).await;
    acme.grant(&ann, json!({"role": "treasurer", "unit": "LYO"})).await;
    acme.grant(&ann, json!({"role": "reporter"})).await;
    let (newest, pay) = (acme.last_event().await, json!({"permissions": ["payments.release"]}));
    let newcomer =
        json!({"name": "Bob", "email": "bob@example.com", "roles": ["buyer", "treasurer"]});
    let writes = [
        ("POST", &*ann.path("/roles"), json!({"roles": ["treasurer"]})),
        ("POST", "admin/users", newcomer),
        ("POST", "admin/roles/viewer/permissions", pay.clone()),
        ("POST", "admin/roles/user/permissions", pay),
        ("PATCH", "admin/roles/buyer", json!({"permissions": ["suppliers.create", "payments.*"]})),
        ("PATCH", "admin/roles/buyer", json!({"inherits": ["treasurer"]})),
        ("PATCH", "admin/permissions/payments.release", json!({"name": "reports.pay"})),
        ("PATCH", "admin/units/FR", json!({"parent": "HAM"})),
        ("PATCH", "admin/units/DE", json!({"parent": "LYO"})),
    ];
    for (method, path, body) in writes {
        acme.root.send(method, path, &body).await.refused(409, "DutyConflict");
    }
    assert_eq!(acme.last_event().await, newest);

    acme.root.delete(&ann.path("")).await.ok();
    acme.root.patch("admin/units/FR", json!({"parent": "HAM"})).await.ok();
    acme.root.call(&ann.path("/restore")).await.refused(409, "DutyConflict");
}

#[tokio::test]
async fn of_two_racing_writes_that_together_break_a_rule_one_gets_409() {
    let acme = erp().await;
    for round in 0..8 {
        let user = acme.add_user(&format!("user{round}"), json!({"password": null})).await;
        let grants = ["buyer", "treasurer"].map(|role| user.grant(json!({"role": role})));
        let replies = join_all(grants.map(|grant| acme.root.post("admin/grants", grant))).await;
        assert_eq!((count_of(201, &replies), count_of(409, &replies)), (1, 1));

        let role = acme.role(&format!("role{round}"), &[]).await;
        acme.grant(&user, json!({"role": role["name"]})).await;
        let path = format!("admin/roles/role{round}/permissions");
        let (edit, grant) = tokio::join!(
            acme.root.post(&path, json!({"permissions": ["journal.post"]})),
            acme.root.post("admin/grants", user.grant(json!({"permission": "journal.approve"}))),
        );
        assert!([(200, 409), (409, 201)].contains(&(edit.status, grant.status)), "{edit}\n{grant}");
    }
    assert_eq!(violations(&acme).await, json!([]));
}

#[tokio::test]
async fn a_new_rule_reports_what_exists_and_that_blocks_no_unrelated_write() {
    let acme = erp().await;
    let ann = acme.user_with("ann", &["approver", "treasurer"]).await;
    let rule = json!({"name": "Approve and pay", "left": ["invoices.approve"], "right": ["payments.release"], "mode": "block"});
    let made = acme.add("duty-rules", rule.clone()).await;
    assert_eq!(
        made,
        merged(rule, json!({"id": made["id"], "violations": violations(&acme).await}))
    );
    assert_eq!(made["violations"].each("user/id"), json!([ann.id]));
    acme.grant(&ann, json!({"role": "auditor"})).await;
    acme.root
        .post("admin/roles/approver/permissions", json!({"permissions": ["journal.read"]}))
        .await
        .ok();
    acme.root
        .post("admin/grants", ann.grant(json!({"role": "controller"})))
        .await
        .refused(409, "DutyConflict");
    acme.root.delete("admin/permissions/invoices.approve").await.refused(409, "Conflict");

    acme.root.patch("admin/duty-rules/approve and pay", json!({"mode": "report"})).await.ok();
    acme.grant(&ann, json!({"role": "controller"})).await;
    let first = acme.root.get("admin/duty-rules/violations?limit=1").await;
    let rest = format!("admin/duty-rules/violations?after={}", first.body["meta"]["next"].text());
    assert_eq!(
        [first.ok().items(), acme.root.get(&rest).await.ok().items()].concat(),
        violations(&acme).await.items()
    );
    assert_eq!(violations(&acme).await.each("blocks"), json!([false, false]));
}

/// The scan reads 1,000 grants at a time, which here ends amid those of the 34th user.
#[tokio::test]
async fn a_long_scan_misses_nobody_and_names_nobody_twice() {
    let acme = acme().await;
    acme.permissions(&["till.open", "till.count"]).await;
    let openers: Vec<String> = (0..30).map(|number| format!("opener{number}")).collect();
    for role in &openers {
        acme.role(role, &["till.open"]).await;
    }
    acme.role("teller", &["till.count"]).await;
    let mut expected = Vec::new();
    for number in 0..36 {
        let (mut roles, is_violator) = (openers.clone(), [0, 33, 35].contains(&number));
        if is_violator {
            roles[29] = "teller".into();
        }
        let fields = json!({"password": null, "roles": roles});
        let user = acme.add_user(&format!("user{number}"), fields).await;
        expected.extend(vec![user.id; if is_violator { 29 } else { 0 }]);
    }
    acme.add("duty-rules", json!({"name": "Till", "left": ["till.open"], "right": ["till.count"]}))
        .await;
    assert_eq!(violations(&acme).await.each("user/id"), json!(expected));
}

#[tokio::test]
async fn a_rule_needs_two_different_sides_from_the_catalogue() {
    let acme = erp().await;
    let rule = |left: &[&str], right: &[&str]| json!({"name": "New", "left": left, "right": right});
    acme.root.post("admin/duty-rules", rule(&[], &["orders.read"])).await.invalid(&["left"]);
    acme.root
        .post("admin/duty-rules", rule(&["nope"], &["orders.*"]))
        .await
        .invalid(&["left", "right"]);
    acme.root
        .post("admin/duty-rules", rule(&["orders.read"], &["orders.read"]))
        .await
        .invalid(&["right"]);
}

#[tokio::test]
async fn an_exception_expires_comes_from_another_who_may_override_and_is_listed() {
    let acme = erp().await;
    let (admin, ann) = (acme.admin().await, acme.user_with("ann", &["buyer"]).await);
    let manager = acme.user_with("max", &["manager", "treasurer"]).await;
    let exception = json!({"rule": RULE, "reason": "Covers a holiday"});
    let cover = ann.grant(
        json!({"role": "treasurer", "expires_at": acme.app.after(DAY), "exception": exception}),
    );
    let ask = async |giver: &User, change: Value| {
        giver.post("admin/grants", merged(cover.clone(), change)).await
    };
    ask(&admin, json!({"expires_at": null})).await.invalid(&["expires_at"]);
    ask(&admin, json!({"exception": {"reason": " "}})).await.invalid(&["exception.reason"]);
    ask(&admin, json!({"exception": {"rule": "Order and receipt"}}))
        .await
        .refused(409, "DutyConflict");
    ask(&admin, json!({"user_id": admin.id})).await.refused(403, "Forbidden");
    ask(&manager, json!({})).await.refused(403, "Forbidden");
    assert_eq!(acme.events("type=duty_rule.exception_granted").await, json!([]));

    ask(&admin, json!({})).await.created();
    assert!(ann.may("payments.release").await);
    violations(&acme).await.assert_has(json!([{"excused": true, "blocks": false}]));
    assert_eq!(
        admin.list("admin/grants?exception=true").await.each("exception"),
        json!([exception])
    );
    acme.events("type=duty_rule.exception_granted").await.assert_has(json!([{"data": exception}]));
    acme.app.advance(DAY);
    assert!(!ann.may("payments.release").await);
    assert_eq!(violations(&acme).await, json!([]));
}

#[tokio::test]
async fn renaming_a_permission_that_a_rule_names_needs_the_right_to_change_rules() {
    let acme = erp().await;
    let rights = ["iam.permissions.manage", "iam.grants.manage", "iam.grants.delegate"];
    let lou = acme.user_holding("lou", &rights).await;
    acme.permissions(&["cash.count", "cash.book"]).await;
    acme.add("duty-rules", json!({"name": "Cash", "left": ["cash.count"], "right": ["cash.book"]}))
        .await;
    let rename = || lou.patch("admin/permissions/cash.book", json!({"name": "old"}));

    rename().await.refused(403, "Forbidden");

    acme.grant(&lou, json!({"permission": "iam.duties.manage"})).await;
    rename().await.ok();
}
