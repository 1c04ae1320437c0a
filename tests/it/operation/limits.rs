//! What a tenant can multiply has a limit. Only growth past it is refused.

use super::import;
use crate::harness::*;

type Entry = fn(usize) -> String;

/// A policy file for `acme` with `count` entries in one of its lists.
fn policy(list: &str, count: usize, entry: Entry) -> String {
    let entries = Vec::from_iter((0..count).map(entry)).join(",");
    format!("[tenant]\nslug = 'acme'\n{list} = [{entries}]")
}

fn unit(number: usize) -> String {
    format!("{{code = 'U{number}', name = 'Unit'}}")
}

#[tokio::test]
async fn a_file_with_too_many_roles_permissions_or_units_is_refused() {
    let acme = acme().await;
    let named = |number| format!("{{name = 'n{number}'}}");

    let lists: [(_, _, Entry); 3] =
        [("roles", 10_000, named), ("permissions", 50_000, named), ("units", 100_000, unit)];
    for (list, most, entry) in lists {
        let applied = acme.app.apply(&policy(list, most + 1, entry), Default::default()).await;
        let refusal = applied.err().expect("a refusal");
        assert_eq!(json!(refusal.extra), json!({"limit": list, "most": most}), "{refusal}");
    }
}

#[tokio::test]
async fn rules_past_the_limit_keep_working_and_can_shrink_but_not_grow() {
    let acme = acme().await;
    acme.permissions(&["a.enter", "a.pay"]).await;
    let rule = |number| format!("{{name = 'r{number}', left = ['a.enter'], right = ['a.pay']}}");
    acme.app.apply(&policy("duty_rules", 2000, rule), Default::default()).await.unwrap();
    // As an earlier release may have stored: two more, under the ids of the permissions.
    let copies = "INSERT INTO duty_rules (tenant_id, id, name, left_side, right_side, mode) \
        SELECT r.tenant_id, p.id, p.name, left_side, right_side, mode \
        FROM duty_rules r, permissions p WHERE r.name = 'r0'";
    acme.app.execute(copies).await;
    acme.app.restart(&[]).await;

    let ann = acme.user_holding("ann", &["a.enter"]).await;
    let clashing = acme.root.post("admin/grants", ann.grant(json!({"permission": "a.pay"}))).await;
    clashing.refused(409, "DutyConflict");
    acme.root.patch("admin/duty-rules/r1", json!({"mode": "report"})).await.ok();
    acme.root.delete("admin/duty-rules/r1").await.ok();

    let new = json!({"name": "more", "left": ["a.enter"], "right": ["a.pay"]});
    let refusal = acme.root.post("admin/duty-rules", new).await;
    let body = &refusal.refused(409, "LimitReached").body;
    assert_eq!((&body["limit"], &body["most"]), (&json!("duty_rules"), &json!(2000)));
}

#[tokio::test]
async fn one_person_may_have_ten_thousand_grants_on_both_sides_of_a_rule_and_no_more() {
    let acme = acme().await;
    acme.app.apply(&policy("units", 10_001, unit), Default::default()).await.unwrap();
    acme.permissions(&["a.enter", "a.pay"]).await;
    acme.role("both", &["a.enter", "a.pay"]).await;
    let rule = json!({"name": "r", "left": ["a.enter"], "right": ["a.pay"], "mode": "report"});
    acme.add("duty-rules", rule).await;
    let file = |count: usize| {
        let rows = (0..count).map(|number| format!("jo@example.com,Jo,both,U{number}\n"));
        format!("email,name,roles,unit\n{}", String::from_iter(rows))
    };

    let refusal = import(&acme.root, file(10_001)).await;
    assert!(refusal.expect(422).text.contains("at most 10,000 grants"), "{refusal}");
    import(&acme.root, file(10_000)).await.ok();

    let jo = acme.root.list("admin/users").await[0]["id"].clone();
    let one_more = acme.root.post("admin/grants", json!({"user_id": jo, "role": "user"})).await;
    assert_eq!(one_more.refused(409, "LimitReached").body["limit"], "grants_per_user");
}
