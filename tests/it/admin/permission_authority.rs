//! An edit of the catalogue that makes anybody gain or lose a permission needs authority over it.

use crate::harness::*;

/// Eve edits the catalogue and the duty rules, and reads invoices. The catalogue also has
/// `stock.count`, which no role holds.
async fn editor() -> User {
    let acme = erp().await;
    acme.permissions(&["stock.count"]).await;
    acme.user_holding("eve", &["iam.permissions.manage", "iam.duties.manage", "invoices.read"])
        .await
}

/// Ann holds the pattern `reports.*`, which covers `reports.read` and `reports.export`.
async fn reporter(acme: &Tenant) -> User {
    acme.permissions(&["reports.read", "reports.export"]).await;
    acme.role("reporter", &["reports.*"]).await;
    acme.user_with("ann", &["reporter"]).await
}

async fn rename(editor: &Client, from: &str, to: &str) -> Reply {
    editor.patch(&format!("admin/permissions/{from}"), json!({"name": to})).await
}

#[tokio::test]
async fn renaming_a_permission_that_someone_holds_needs_authority_over_it() {
    let eve = editor().await;
    let tom = eve.tenant.user_with("tom", &["treasurer"]).await;

    let reply = rename(&eve, "payments.release", "old").await;

    reply.refused(403, "Forbidden");
    assert!(tom.may("payments.release").await);
    assert_eq!(eve.tenant.events("type=permission.updated").await, json!([]));
}

#[tokio::test]
async fn two_renames_do_not_turn_ones_own_permission_into_another() {
    let eve = editor().await;
    rename(&eve, "payments.release", "old").await.ok();

    let reply = rename(&eve, "invoices.read", "payments.release").await;

    reply.refused(403, "Forbidden");
    assert!(!eve.may("payments.release").await);
    assert!(eve.may("invoices.read").await);
}

#[tokio::test]
async fn holding_a_permission_is_no_authority_over_its_new_name() {
    let eve = editor().await;

    let reply = rename(&eve, "invoices.read", "payroll.run").await;

    reply.refused(403, "Forbidden");
    assert!(!eve.may("payroll.run").await);
}

#[tokio::test]
async fn deleting_a_permission_that_someone_holds_needs_authority_over_it() {
    let eve = editor().await;
    let tom = eve.tenant.user_holding("tom", &["stock.count"]).await;

    let reply = eve.delete("admin/permissions/stock.count").await;

    reply.refused(403, "Forbidden");
    assert!(tom.may("stock.count").await);
}

#[tokio::test]
async fn a_dry_run_of_a_permission_edit_needs_the_same_authority() {
    let eve = editor().await;
    eve.tenant.user_holding("tom", &["stock.count"]).await;
    let path = "admin/permissions/stock.count?dry_run=true";

    let renaming = eve.patch(path, json!({"name": "old"})).await;
    let deletion = eve.delete(path).await;

    renaming.refused(403, "Forbidden");
    deletion.refused(403, "Forbidden");
}

#[tokio::test]
async fn whoever_holds_a_permission_without_conditions_may_delete_it() {
    let eve = editor().await;
    let tom = eve.tenant.user_with("tom", &["treasurer"]).await;

    eve.delete("admin/permissions/invoices.read").await.ok();

    assert_eq!(tom.reason(json!({"permission": "invoices.read"})).await, "unknown_permission");
}

#[tokio::test]
async fn a_token_has_authority_only_over_what_its_abilities_allow() {
    let eve = editor().await;
    let tom = eve.tenant.user_with("tom", &["treasurer"]).await;
    let script = eve.personal_token(&["iam.permissions.manage"]).await;

    let reply = script.delete("admin/permissions/invoices.read").await;

    reply.refused(403, "Forbidden");
    assert!(tom.may("invoices.read").await);
}

#[tokio::test]
async fn the_right_to_grant_anything_is_authority_over_every_business_permission() {
    let eve = editor().await;
    eve.tenant.grant(&eve, json!({"permission": "iam.grants.manage"})).await;
    let tom = eve.tenant.user_holding("tom", &["payments.release", "stock.count"]).await;

    rename(&eve, "payments.release", "payments.send").await.ok();
    eve.delete("admin/permissions/stock.count").await.ok();

    assert_eq!(tom.me().await.ok()["permissions"], json!(["payments.send"]));
}

#[tokio::test]
async fn a_permission_that_nobody_holds_is_renamed_and_deleted_without_authority() {
    let eve = editor().await;

    rename(&eve, "stock.count", "stock.check").await.ok();
    eve.delete("admin/permissions/stock.check").await.ok();

    let left = eve.tenant.root.list("admin/permissions?q=stock").await;
    assert_eq!(left, json!([]));
}

#[tokio::test]
async fn describing_a_held_permission_needs_no_authority() {
    let eve = editor().await;
    let tom = eve.tenant.user_with("tom", &["treasurer"]).await;
    let words = json!({"description": "Pay suppliers", "category": "Bank"});

    let reply = eve.patch("admin/permissions/payments.release", words.clone()).await;

    reply.ok().assert_has(words);
    assert!(tom.may("payments.release").await);
}

#[tokio::test]
async fn lifting_the_limits_of_a_permission_needs_it_without_conditions() {
    let eve = editor().await;
    let acme = &eve.tenant;
    acme.grant(&eve, json!({"permission": "payments.release", "limit": euros("500")})).await;
    let path = "admin/permissions/payments.release";

    eve.patch(path, json!({"monetary": false})).await.refused(403, "Forbidden");
    assert_eq!(eve.reason(json!({"permission": "payments.release"})).await, "amount_required");

    acme.grant(&eve, json!({"permission": "payments.release"})).await;
    assert_eq!(eve.patch(path, json!({"monetary": false})).await.ok()["monetary"], false);
}

#[tokio::test]
async fn a_name_that_the_tenant_never_had_is_created_under_a_held_pattern_without_authority() {
    let eve = editor().await;
    let ann = reporter(&eve.tenant).await;

    eve.post("admin/permissions", json!({"name": "reports.print"})).await.created();

    assert!(ann.may("reports.print").await);
}

#[tokio::test]
async fn creating_a_deleted_name_again_under_a_held_pattern_needs_authority() {
    let eve = editor().await;
    let ann = reporter(&eve.tenant).await;
    eve.tenant.root.delete("admin/permissions/reports.export").await.ok();

    let reply = eve.post("admin/permissions", json!({"name": "reports.export"})).await;

    reply.refused(403, "Forbidden");
    assert!(!ann.may("reports.export").await);
}

#[tokio::test]
async fn creating_a_name_that_was_renamed_away_under_a_held_pattern_needs_authority() {
    let eve = editor().await;
    let ann = reporter(&eve.tenant).await;
    rename(&eve.tenant.root, "reports.export", "exports.run").await.ok();

    let reply = eve.post("admin/permissions", json!({"name": "reports.export"})).await;

    reply.refused(403, "Forbidden");
    assert!(!ann.may("reports.export").await);
}

#[tokio::test]
async fn a_deleted_name_that_nobody_would_gain_is_created_again_without_authority() {
    let eve = editor().await;
    let tom = eve.tenant.user_holding("tom", &["stock.count"]).await;
    eve.tenant.root.delete("admin/permissions/stock.count").await.ok();

    eve.post("admin/permissions", json!({"name": "stock.count"})).await.created();

    assert_eq!(tom.reason(json!({"permission": "stock.count"})).await, "no_grant");
}
