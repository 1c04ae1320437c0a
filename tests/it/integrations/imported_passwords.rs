//! Whoever gives a user their first password can sign in as them, so a staff list that does
//! needs the authority to grant what that user holds.

use crate::harness::*;

/// Hana manages users, and holds no role.
async fn importer() -> User {
    let acme = erp().await;
    let hana = acme.user_with("hana", &[]).await;
    acme.grant(&hana, json!({"permission": "iam.users.manage"})).await;
    hana
}

async fn invite_tom(tenant: &Tenant, roles: &[&str]) -> User {
    tenant.add_user("tom", json!({"password": null, "roles": roles})).await
}

/// Row 2 is the newcomer Ann and row 3 is Tom, both with a hash of `PASSWORD`.
async fn import_hashes(importer: &User) -> Reply {
    let hash = bcrypt::hash(PASSWORD, 4).unwrap();
    let file = format!(
        "email,name,password hash\nann@example.com,Ann,{hash}\ntom@example.com,tom,{hash}\n"
    );
    importer.send_bytes("POST", "admin/users/import", file).await
}

#[tokio::test]
async fn a_hash_for_an_existing_user_needs_the_authority_to_grant_their_roles() {
    let hana = importer().await;
    let tom = invite_tom(&hana.tenant, &["treasurer"]).await;

    let reply = import_hashes(&hana).await;

    assert_eq!(reply.refused(422, "ValidationFailed").body["details"].each("row"), json!([3]));
    tom.sign_in().await.refused(401, "InvalidCredentials");
    assert_eq!(tom.record().await["status"], "invited");
}

#[tokio::test]
async fn a_hash_for_an_existing_user_needs_the_authority_for_a_grant_that_starts_later() {
    let hana = importer().await;
    let tom = invite_tom(&hana.tenant, &["user"]).await;
    let later =
        json!({"permission": "journal.read", "unit": "HAM", "starts_at": hana.app.after(DAY)});
    hana.tenant.grant(&tom, later).await;

    let reply = import_hashes(&hana).await;

    assert_eq!(reply.refused(422, "ValidationFailed").body["details"].each("row"), json!([3]));
    tom.sign_in().await.refused(401, "InvalidCredentials");
}

#[tokio::test]
async fn whoever_may_pass_on_a_users_roles_imports_a_hash_for_them() {
    let hana = importer().await;
    hana.tenant.grant(&hana, json!({"permission": "iam.grants.delegate"})).await;
    hana.tenant.grant(&hana, json!({"role": "treasurer"})).await;
    let tom = invite_tom(&hana.tenant, &["treasurer"]).await;

    import_hashes(&hana).await.ok();

    assert_eq!(tom.sign_in().await.ok()["user"]["roles"], json!(["treasurer"]));
}

#[tokio::test]
async fn a_hash_for_a_newcomer_or_a_user_with_only_the_role_user_needs_no_authority() {
    let hana = importer().await;
    let acme = &hana.tenant;
    acme.root.patch("admin/roles/user", json!({"permissions": ["orders.read"]})).await.ok();
    let tom = invite_tom(acme, &["user"]).await;

    import_hashes(&hana).await.ok();

    tom.sign_in().await.ok();
    acme.guest.login("ann@example.com", PASSWORD).await.ok();
}

#[tokio::test]
async fn a_row_without_a_hash_changes_a_treasurer_without_authority() {
    let hana = importer().await;
    let tom = invite_tom(&hana.tenant, &["treasurer"]).await;
    let file = "email,name\ntom@example.com,Tom Roy";

    hana.send_bytes("POST", "admin/users/import", file).await.ok();

    assert_eq!(tom.record().await["name"], "Tom Roy");
}
