//! An edit of the tree that makes anybody gain or lose a permission in a unit needs authority
//! over it there. Applications know a unit by its code.

use crate::harness::*;

/// Eve edits the tree, and holds no business permission.
async fn editor() -> User {
    erp().await.user_holding("eve", &["iam.units.manage"]).await
}

/// Eve edits the tree, and is treasurer in this unit.
async fn editor_paying_in(unit: &str) -> User {
    let eve = editor().await;
    eve.tenant.grant(&eve, json!({"role": "treasurer", "unit": unit})).await;
    eve
}

async fn treasurer_in(acme: &Tenant, unit: &str) -> User {
    let tom = acme.user("tom").await;
    acme.grant(&tom, json!({"role": "treasurer", "unit": unit})).await;
    tom
}

/// The reason that a check gives for releasing a payment in this unit.
async fn paying_in(user: &User, unit: &str) -> String {
    user.reason(json!({"permission": "payments.release", "unit": unit})).await
}

async fn create_below_hamburg(editor: &User, code: &str) -> Reply {
    editor.post("admin/units", json!({"code": code, "name": "Branch", "parent": "HAM"})).await
}

#[tokio::test]
async fn nobody_moves_a_unit_into_their_own_grant() {
    let eve = editor_paying_in("HAM").await;

    let reply = eve.patch("admin/units/MUC", json!({"parent": "HAM"})).await;

    reply.refused(403, "Forbidden");
    assert_eq!(paying_in(&eve, "MUC").await, "outside_unit");
    assert_eq!(eve.tenant.root.get("admin/units/MUC").await.ok()["parent"], "DE");
}

#[tokio::test]
async fn moving_a_unit_into_the_grant_of_another_needs_authority() {
    let eve = editor().await;
    let tom = treasurer_in(&eve.tenant, "HAM").await;

    let reply = eve.patch("admin/units/MUC", json!({"parent": "HAM"})).await;

    reply.refused(403, "Forbidden");
    assert_eq!(paying_in(&tom, "MUC").await, "outside_unit");
}

#[tokio::test]
async fn moving_a_unit_out_of_the_grant_of_another_needs_authority() {
    let eve = editor().await;
    let tom = treasurer_in(&eve.tenant, "FR").await;

    let reply = eve.patch("admin/units/LYO", json!({"parent": null})).await;

    reply.refused(403, "Forbidden");
    assert_eq!(paying_in(&tom, "LYO").await, "granted");
}

#[tokio::test]
async fn a_dry_run_of_a_move_needs_the_same_authority() {
    let eve = editor_paying_in("HAM").await;

    let reply = eve.patch("admin/units/MUC?dry_run=true", json!({"parent": "HAM"})).await;

    reply.refused(403, "Forbidden");
}

#[tokio::test]
async fn whoever_holds_the_permissions_in_a_unit_may_move_it_into_a_grant_of_them() {
    let eve = editor_paying_in("DE").await;
    let tom = treasurer_in(&eve.tenant, "HAM").await;

    eve.patch("admin/units/MUC", json!({"parent": "HAM"})).await.ok();

    assert_eq!(paying_in(&tom, "MUC").await, "granted");
}

#[tokio::test]
async fn the_right_to_grant_anything_is_authority_to_move_a_unit_and_change_its_code() {
    let eve = editor().await;
    eve.tenant.grant(&eve, json!({"permission": "iam.grants.manage"})).await;
    let tom = treasurer_in(&eve.tenant, "HAM").await;

    eve.patch("admin/units/MUC", json!({"parent": "HAM"})).await.ok();
    eve.patch("admin/units/MUC", json!({"code": "M"})).await.ok();

    assert_eq!(paying_in(&tom, "M").await, "granted");
}

#[tokio::test]
async fn a_move_by_which_nobody_gains_or_loses_needs_no_authority() {
    let eve = editor().await;
    let tom = treasurer_in(&eve.tenant, "DE").await;
    eve.tenant.user_with("ann", &["approver"]).await;

    let moved = eve.patch("admin/units/MUC", json!({"parent": "HAM"})).await.ok();

    assert_eq!(moved["parent"], "HAM");
    assert_eq!(paying_in(&tom, "MUC").await, "granted");
}

#[tokio::test]
async fn changing_the_code_of_a_unit_that_a_grant_covers_needs_authority() {
    let eve = editor().await;
    let tom = treasurer_in(&eve.tenant, "HAM").await;

    for code in ["HAM", "HAM-WH"] {
        let reply = eve.patch(&format!("admin/units/{code}"), json!({"code": "OLD"})).await;

        reply.refused(403, "Forbidden");
        assert_eq!(paying_in(&tom, code).await, "granted");
    }
}

#[tokio::test]
async fn two_changes_of_code_do_not_turn_ones_own_unit_into_another() {
    let eve = editor_paying_in("HAM").await;
    eve.patch("admin/units/MUC", json!({"code": "OLD"})).await.ok();

    let reply = eve.patch("admin/units/HAM-WH", json!({"code": "MUC"})).await;

    reply.refused(403, "Forbidden");
    assert_eq!(paying_in(&eve, "MUC").await, "unknown_unit");
}

#[tokio::test]
async fn changing_the_name_of_a_unit_needs_no_authority() {
    let eve = editor().await;
    let tom = treasurer_in(&eve.tenant, "HAM").await;

    let renamed = eve.patch("admin/units/HAM", json!({"name": "Hamburg port"})).await.ok();

    assert_eq!(renamed["name"], "Hamburg port");
    assert_eq!(paying_in(&tom, "HAM").await, "granted");
}

#[tokio::test]
async fn a_code_that_the_tenant_never_had_is_created_below_a_grant_without_authority() {
    let eve = editor().await;
    let tom = treasurer_in(&eve.tenant, "HAM").await;

    create_below_hamburg(&eve, "HAM-PORT").await.created();

    assert_eq!(paying_in(&tom, "HAM-PORT").await, "granted");
}

#[tokio::test]
async fn a_unit_that_no_live_grant_names_is_deleted_without_authority() {
    let eve = editor().await;
    let tom = treasurer_in(&eve.tenant, "DE").await;

    eve.delete("admin/units/MUC").await.ok();

    assert_eq!(paying_in(&tom, "MUC").await, "unknown_unit");
}

#[tokio::test]
async fn nobody_deletes_a_unit_and_creates_it_again_inside_their_own_grant() {
    let eve = editor_paying_in("HAM").await;
    eve.delete("admin/units/MUC").await.ok();

    for spelling in ["MUC", "muc"] {
        create_below_hamburg(&eve, spelling).await.refused(403, "Forbidden");
    }

    assert_eq!(paying_in(&eve, "MUC").await, "unknown_unit");
}

#[tokio::test]
async fn nobody_creates_a_code_that_was_changed_away_inside_their_own_grant() {
    let eve = editor_paying_in("HAM").await;
    eve.tenant.root.patch("admin/units/MUC", json!({"code": "OLD"})).await.ok();

    let reply = create_below_hamburg(&eve, "MUC").await;

    reply.refused(403, "Forbidden");
    assert_eq!(paying_in(&eve, "MUC").await, "unknown_unit");
}

#[tokio::test]
async fn a_deleted_code_is_remembered_across_a_restart_and_longer_than_the_log() {
    let eve = editor_paying_in("HAM").await;
    eve.delete("admin/units/MUC").await.ok();
    eve.app.restart(&[("audit_retention_days", "10")]).await;
    eve.app.advance(11 * DAY);
    eve.app.run_jobs().await;
    assert_eq!(eve.tenant.events("type=unit.deleted").await, json!([]));

    let reply = create_below_hamburg(&eve, "MUC").await;

    reply.refused(403, "Forbidden");
}

#[tokio::test]
async fn a_code_that_another_tenant_deleted_is_new_here() {
    let eve = editor_paying_in("HAM").await;
    let globex = eve.app.tenant("globex").await;
    globex.add("units", json!({"code": "BER", "name": "Berlin"})).await;
    globex.root.delete("admin/units/BER").await.ok();

    create_below_hamburg(&eve, "BER").await.created();

    assert_eq!(paying_in(&eve, "BER").await, "granted");
}
