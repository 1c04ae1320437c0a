//! A tenant's log tells the vendor's acts from those of the tenant's own staff.

use super::downloaded_rows;
use crate::harness::*;

/// In `acme`, the tenant's admin creates a role, and then the super-admin Sam does.
async fn after_own_and_vendors_act() -> (Tenant, User) {
    let acme = acme().await;
    let sam = acme.app.platform().await.user_with("sam", &["super-admin"]).await;
    acme.admin().await.post("admin/roles", json!({"name": "ours"})).await.created();
    sam.at("acme").post("admin/roles", json!({"name": "theirs"})).await.created();
    (acme, sam)
}

#[tokio::test]
async fn a_super_admins_act_in_a_tenant_is_marked_as_the_vendors() {
    let (acme, sam) = after_own_and_vendors_act().await;

    let event = acme.last_event().await;

    event.assert_has(json!({
        "type": "role.created", "actor": {"type": "user", "id": sam.id}, "data": {"vendor": true},
    }));
}

#[tokio::test]
async fn a_refusal_of_the_vendors_staff_in_a_tenant_is_marked_too() {
    let acme = acme().await;
    let visitor = acme.app.platform().await.user_holding("vic", &["platform.tenants.enter"]).await;

    visitor.at("acme").get("admin/users").await.refused(403, "Forbidden");

    acme.last_event().await.assert_has(json!({"type": "access.denied", "data": {"vendor": true}}));
}

#[tokio::test]
async fn founding_and_suspending_a_tenant_are_marked_in_its_log() {
    let app = TestApp::start().await;
    let sam = app.platform().await.user_with("sam", &["super-admin"]).await;

    sam.post("platform/tenants", json!({"name": "Acme", "slug": "acme"})).await.created();
    sam.call("platform/tenants/acme/suspend").await.ok();
    sam.call("platform/tenants/acme/resume").await.ok();

    let events = app.root().at("acme").list("admin/audit?type=tenant.*").await;
    assert_eq!(events.each("data/vendor"), json!([true, true, true]));
}

#[tokio::test]
async fn no_act_of_own_staff_of_the_admin_token_or_in_the_platforms_log_is_marked() {
    let acme = acme().await;
    let platform = acme.app.platform().await;
    let sam = platform.user_with("sam", &["super-admin"]).await;

    acme.admin().await.post("admin/roles", json!({"name": "clerk"})).await.created();
    sam.post("admin/roles", json!({"name": "support"})).await.created();
    sam.post("platform/tenants", json!({"name": "Globex", "slug": "globex"})).await.created();

    for tenant in [acme, platform] {
        for event in tenant.events("").await.items() {
            assert_eq!(event["data"].get("vendor"), None, "{event}");
        }
    }
}

#[tokio::test]
async fn the_csv_export_ends_with_a_column_for_the_vendor() {
    let (acme, _) = after_own_and_vendors_act().await;

    let export = acme.root.get("admin/audit?format=csv&type=role.created").await;

    assert_eq!(downloaded_rows(&export).each("vendor"), json!(["", "yes"]));
    let header = export.text.lines().next().unwrap();
    assert!(header.ends_with(",data,vendor"), "{header}");
}

#[tokio::test]
async fn the_json_lines_export_holds_the_vendors_mark() {
    let (acme, _) = after_own_and_vendors_act().await;

    let export = acme.root.get("admin/audit?format=jsonl&type=role.created").await;

    let events: Value = export.text.lines().map(|line| line.parse::<Value>().unwrap()).collect();
    assert_eq!(events.each("data/vendor"), json!([null, true]));
}

#[tokio::test]
async fn the_vendors_mark_outlasts_the_erasure_of_the_actor() {
    let (acme, sam) = after_own_and_vendors_act().await;

    sam.tenant.root.call(&sam.path("/erase")).await.ok();

    acme.last_event().await.assert_has(json!({"actor": {"name": null}, "data": {"vendor": true}}));
}
