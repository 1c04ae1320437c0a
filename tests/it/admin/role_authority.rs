//! An edit of a role that makes anybody gain or lose a permission needs authority over it.

use crate::harness::*;

const PAYING: &str = "admin/roles/treasurer/permissions/payments.release";

/// Eve edits roles, and holds no business permission.
async fn editor() -> User {
    erp().await.user_holding("eve", &["iam.roles.manage"]).await
}

/// Tom is treasurer in Hamburg, for a day and up to 500 EUR.
async fn limited_treasurer(acme: &Tenant) -> User {
    let tom = acme.user("tom").await;
    acme.grant(&tom, merged(toms_conditions(acme), json!({"role": "treasurer"}))).await;
    tom
}

fn toms_conditions(acme: &Tenant) -> Value {
    json!({"unit": "HAM", "expires_at": acme.app.after(DAY), "limit": euros("500")})
}

/// Lets the user release payments under Tom's conditions, but for `difference`.
async fn let_pay(user: &User, difference: Value) {
    let conditions = merged(toms_conditions(&user.tenant), difference);
    user.tenant.grant(user, merged(conditions, json!({"permission": "payments.release"}))).await;
}

fn paying_in_hamburg() -> Value {
    merged(euros("500"), json!({"permission": "payments.release", "unit": "HAM"}))
}

#[tokio::test]
async fn taking_a_permission_out_of_a_held_role_needs_authority_over_it() {
    let eve = editor().await;
    let tom = eve.tenant.user_with("tom", &["treasurer"]).await;

    let removal = eve.delete(PAYING).await;
    let replacement = eve.patch("admin/roles/treasurer", json!({"permissions": []})).await;

    removal.refused(403, "Forbidden");
    replacement.refused(403, "Forbidden");
    assert!(tom.may("payments.release").await);
}

#[tokio::test]
async fn taking_away_what_a_held_role_inherits_needs_authority_over_it() {
    let eve = editor().await;
    let tom = eve.tenant.user_with("tom", &["treasurer"]).await;
    let edits = [
        ("PATCH", "admin/roles/treasurer", json!({"inherits": []})),
        ("DELETE", "admin/roles/viewer/permissions/orders.read", Value::Null),
        ("DELETE", "admin/roles/viewer", Value::Null),
    ];

    for (method, path, body) in edits {
        eve.send(method, path, &body).await.refused(403, "Forbidden");
    }

    assert!(tom.may("orders.read").await);
}

#[tokio::test]
async fn deleting_a_held_role_needs_authority_over_what_it_gives() {
    let eve = editor().await;
    let tom = eve.tenant.user_with("tom", &["treasurer"]).await;

    let reply = eve.delete("admin/roles/treasurer").await;

    reply.refused(403, "Forbidden");
    assert!(tom.may("payments.release").await);
    assert_eq!(eve.tenant.events("type=role.revoked").await, json!([]));
}

#[tokio::test]
async fn a_role_whose_grant_starts_later_counts_as_held() {
    let eve = editor().await;
    let tom = eve.tenant.user("tom").await;
    eve.tenant.grant(&tom, json!({"role": "treasurer", "starts_at": eve.app.after(DAY)})).await;

    let reply = eve.delete("admin/roles/treasurer").await;

    reply.refused(403, "Forbidden");
    eve.app.advance(DAY);
    assert!(tom.may("payments.release").await);
}

#[tokio::test]
async fn a_dry_run_of_a_role_edit_needs_the_same_authority() {
    let eve = editor().await;
    eve.tenant.user_with("tom", &["treasurer"]).await;

    for path in [PAYING, "admin/roles/treasurer"] {
        eve.delete(&format!("{path}?dry_run=true")).await.refused(403, "Forbidden");
    }
}

#[tokio::test]
async fn a_grant_that_covers_the_unit_dates_and_limit_of_a_loss_is_authority_over_it() {
    let eve = editor().await;
    let tom = limited_treasurer(&eve.tenant).await;
    let_pay(&eve, json!({"unit": "DE"})).await;

    eve.delete(PAYING).await.ok();

    assert_eq!(tom.reason(paying_in_hamburg()).await, "no_grant");
}

#[tokio::test]
async fn a_grant_that_falls_short_in_unit_dates_or_limit_is_no_authority() {
    let acme = erp().await;
    let tom = limited_treasurer(&acme).await;
    let shortfalls = [
        ("elsewhere", json!({"unit": "MUC"})),
        ("below", json!({"unit": "HAM-WH"})),
        ("shorter", json!({"expires_at": acme.app.after(DAY - 1)})),
        ("later", json!({"starts_at": acme.app.after(HOUR)})),
        ("lower", json!({"limit": euros("499.99")})),
        ("dollars", json!({"limit": {"currency": "USD"}})),
    ];

    for (name, shortfall) in shortfalls {
        let editor = acme.user_holding(name, &["iam.roles.manage"]).await;
        let_pay(&editor, shortfall).await;

        let reply = editor.delete(PAYING).await;

        assert_eq!(reply.body["error"], "Forbidden", "{name}: {reply}");
    }
    assert_eq!(tom.reason(paying_in_hamburg()).await, "granted");
}

#[tokio::test]
async fn the_unit_of_one_grant_and_the_limit_of_another_do_not_add_up_to_authority() {
    let eve = editor().await;
    let tom = limited_treasurer(&eve.tenant).await;
    let_pay(&eve, json!({"limit": euros("1")})).await;
    let_pay(&eve, json!({"unit": "MUC"})).await;

    let reply = eve.delete(PAYING).await;

    reply.refused(403, "Forbidden");
    assert_eq!(tom.reason(paying_in_hamburg()).await, "granted");
}

#[tokio::test]
async fn the_right_to_grant_anything_is_authority_to_narrow_and_delete_a_business_role() {
    let acme = erp().await;
    let eve = acme.user_holding("eve", &["iam.roles.manage", "iam.grants.manage"]).await;
    let tom = acme.user_with("tom", &["treasurer"]).await;

    eve.delete(PAYING).await.ok();
    assert!(!tom.may("payments.release").await);

    eve.delete("admin/roles/treasurer").await.ok();
    assert_eq!(tom.me().await.ok()["roles"], json!([]));
}

#[tokio::test]
async fn only_holding_an_administrative_right_is_authority_over_it() {
    let acme = erp().await;
    let eve = acme.user_holding("eve", &["iam.roles.manage", "iam.grants.manage"]).await;
    let ann = acme.user_with("ann", &["auditor"]).await;

    let reply = eve.delete("admin/roles/auditor/permissions/iam.audit.read").await;

    reply.refused(403, "Forbidden");
    assert!(ann.may("iam.audit.read").await);
}

#[tokio::test]
async fn a_role_that_nobody_holds_any_more_is_narrowed_renamed_and_deleted_without_authority() {
    let eve = editor().await;
    limited_treasurer(&eve.tenant).await;
    eve.app.advance(DAY);

    eve.delete(PAYING).await.ok();
    eve.patch("admin/roles/treasurer", json!({"name": "cashier"})).await.ok();
    eve.delete("admin/roles/cashier").await.ok();

    eve.tenant.root.get("admin/roles/cashier").await.refused(404, "NotFound");
}

#[tokio::test]
async fn holding_a_role_is_no_authority_to_rename_it() {
    let eve = editor().await;
    eve.tenant.grant(&eve, json!({"role": "viewer"})).await;

    let reply = eve.patch("admin/roles/viewer", json!({"name": "director"})).await;

    reply.refused(403, "Forbidden");
    assert_eq!(eve.get("access/forward").await.header("x-auth-roles"), Some("user,viewer"));
}

#[tokio::test]
async fn the_right_to_grant_anything_is_authority_to_rename_a_held_role() {
    let acme = erp().await;
    let eve = acme.user_holding("eve", &["iam.roles.manage", "iam.grants.manage"]).await;
    let tom = acme.user_with("tom", &["treasurer"]).await;

    eve.patch("admin/roles/treasurer", json!({"name": "cashier"})).await.ok();

    assert_eq!(tom.me().await.ok()["roles"], json!(["cashier"]));
}

#[tokio::test]
async fn describing_a_held_role_needs_no_authority() {
    let eve = editor().await;
    let tom = eve.tenant.user_with("tom", &["treasurer"]).await;
    let words = json!({"name": "treasurer", "description": "Pays on Fridays"});

    let reply = eve.patch("admin/roles/treasurer", words.clone()).await;

    reply.ok().assert_has(words);
    assert!(tom.may("payments.release").await);
}

#[tokio::test]
async fn widening_even_an_unheld_role_needs_the_permission_without_conditions() {
    let eve = editor().await;
    let acme = &eve.tenant;
    acme.grant(&eve, json!({"permission": "journal.read", "unit": "ACME"})).await;
    let path = "admin/roles/treasurer/permissions";
    let addition = json!({"permissions": ["journal.read"]});

    eve.post(path, addition.clone()).await.refused(403, "Forbidden");

    acme.grant(&eve, json!({"permission": "journal.read"})).await;
    let widened = eve.post(path, addition).await.ok();
    assert_eq!(widened["permissions"], json!(["journal.read", "payments.release"]));
}

#[tokio::test]
async fn a_peers_rank_cannot_be_lowered_by_editing_their_role() {
    for more in [&[][..], &["iam.grants.delegate", "iam.grants.manage"]] {
        let acme = erp().await;
        let rights = [&["iam.roles.manage", "iam.users.manage"], more].concat();
        let lou = acme.user_holding("lou", &rights).await;
        acme.role("personnel", &["iam.users.manage"]).await;
        let peer = acme.user_with("pia", &["personnel"]).await;

        let emptying = lou.patch("admin/roles/personnel", json!({"permissions": []})).await;
        let deletion = lou.delete("admin/roles/personnel").await;

        emptying.refused(403, "Forbidden");
        deletion.refused(403, "Forbidden");
        assert!(peer.may("iam.users.manage").await);
    }
}

#[tokio::test]
async fn a_role_under_a_deleted_roles_name_needs_authority_over_what_it_gives() {
    let eve = editor().await;
    eve.tenant.role("reader", &["orders.read"]).await;
    eve.delete("admin/roles/reader").await.ok();
    let paying = |name| json!({"name": name, "permissions": ["payments.release"]});

    let again = eve.post("admin/roles", paying("Reader")).await;
    let renamed = eve.patch("admin/roles/treasurer", json!({"name": "reader"})).await;

    again.refused(403, "Forbidden");
    renamed.refused(403, "Forbidden");
    eve.post("admin/roles", paying("payer")).await.created();
    eve.tenant.root.post("admin/roles", paying("reader")).await.created();
}
