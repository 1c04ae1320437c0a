//! A token ranks by what its abilities allow, not by all that its owner holds.

use crate::harness::*;

/// A tenant-admin's token with these abilities.
async fn admins_token(abilities: &[&str]) -> User {
    acme().await.admin().await.personal_token(abilities).await
}

fn new_address() -> Value {
    json!({"email": "new@example.org"})
}

#[tokio::test]
async fn an_admins_narrow_token_does_not_change_the_address_of_another_admin() {
    let script = admins_token(&["iam.users.manage"]).await;
    let peer = script.tenant.user_with("peer", &["tenant-admin"]).await;

    let reply = script.patch(&peer.path(""), new_address()).await;

    reply.refused(403, "Forbidden");
    assert_eq!(peer.record().await["email"], peer.email);
}

#[tokio::test]
async fn an_admins_narrow_token_does_nothing_else_to_an_admin_or_a_manager() {
    let script = admins_token(&["iam.users.*"]).await;
    let actions = [
        ("POST", "/unlock"),
        ("POST", "/mfa/reset"),
        ("DELETE", "/tokens"),
        ("POST", "/suspend"),
        ("DELETE", ""),
        ("POST", "/erase"),
    ];

    for role in ["tenant-admin", "manager"] {
        let target = script.tenant.user_with(role, &[role]).await;
        for (method, action) in actions {
            script.send(method, &target.path(action), &Value::Null).await.refused(403, "Forbidden");
        }
        assert_eq!(target.me().await.ok()["status"], "active");
    }
}

#[tokio::test]
async fn an_admins_narrow_token_does_not_change_another_admin_by_import() {
    let script = admins_token(&["iam.users.manage"]).await;
    let peer = script.tenant.user_with("peer", &["tenant-admin"]).await;
    let file = "email,name\npeer@example.com,Renamed";

    let reply = script.send_bytes("POST", "admin/users/import", file).await;

    assert_eq!(reply.refused(422, "ValidationFailed").body["details"].each("row"), json!([2]));
    assert_eq!(peer.record().await["name"], "peer");
}

#[tokio::test]
async fn an_admins_narrow_token_does_not_delete_a_client_with_a_right_that_it_lacks() {
    let script = admins_token(&["iam.clients.manage"]).await;
    let acme = &script.tenant;
    let auditing = Application::register(acme).await;
    acme.add("grants", auditing.grant(json!({"permission": "iam.audit.read"}))).await;

    let reply = script.delete(&auditing.path("")).await;

    reply.refused(403, "Forbidden");
    assert!(auditing.service_account().await.may("iam.audit.read").await);
}

#[tokio::test]
async fn an_admins_narrow_token_changes_a_plain_user() {
    let script = admins_token(&["iam.users.manage"]).await;
    let ann = script.tenant.user("ann").await;

    script.patch(&ann.path(""), new_address()).await.ok();

    ann.record().await.assert_has(new_address());
}

#[tokio::test]
async fn an_admins_token_with_every_administrative_ability_changes_another_admin() {
    let script = admins_token(&["iam.*"]).await;
    let peer = script.tenant.user_with("peer", &["tenant-admin"]).await;

    script.patch(&peer.path(""), new_address()).await.ok();

    peer.record().await.assert_has(new_address());
}
