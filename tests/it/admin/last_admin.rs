//! An admin who signs in only through a provider counts as one, even while invited.

use crate::harness::*;

/// The tenant-admin Pia has no password, and has signed in through the provider.
async fn admin_without_password() -> User {
    let acme = acme_with_provider().await;
    let pia = acme.add_user("pia", json!({"roles": ["tenant-admin"], "password": null})).await;
    Partner::sign_in(&acme.guest, &pia.email).await.session();
    pia
}

#[tokio::test]
async fn an_import_that_invites_the_last_admin_does_not_let_them_be_removed() {
    let pia = admin_without_password().await;
    let root = &pia.tenant.root;
    root.send_bytes("POST", "admin/users/import?invite=true", "email\npia@example.com").await.ok();

    root.delete(&pia.path("/roles/tenant-admin")).await.refused(409, "LastAdmin");
    root.call(&pia.path("/suspend")).await.refused(409, "LastAdmin");
    root.delete(&pia.path("")).await.refused(409, "LastAdmin");
    root.call(&pia.path("/erase")).await.refused(409, "LastAdmin");

    assert_eq!(pia.record().await["roles"], json!(["tenant-admin"]));
}

#[tokio::test]
async fn an_invited_admin_with_a_linked_account_lets_the_other_admin_go() {
    let pia = admin_without_password().await;
    let root = &pia.tenant.root;
    let leaver = pia.tenant.admin().await;
    root.call(&pia.path("/invite")).await.ok();

    root.delete(&leaver.path("/roles/tenant-admin")).await.ok();

    assert_eq!(root.list("admin/users?role=tenant-admin").await.each("id"), json!([pia.id]));
}

#[tokio::test]
async fn signing_in_through_a_linked_account_ends_the_status_invited() {
    let pia = admin_without_password().await;
    let acme = &pia.tenant;
    assert_eq!(acme.root.call(&pia.path("/invite")).await.ok()["status"], "invited");

    let browser = acme.guest.cookie(&Partner::sign_in(&acme.guest, &pia.email).await.session());

    assert_eq!(pia.record().await["status"], "active");
    assert_eq!(browser.me().await.ok()["status"], "active");
}

#[tokio::test]
async fn an_invited_admin_who_is_signed_in_counts_without_a_linked_account() {
    let pia = admin_without_password().await;
    let root = &pia.tenant.root;
    root.call(&pia.path("/invite")).await.ok();
    root.delete(&pia.path("/identities")).await.ok();

    let reply = root.delete(&pia.path("/roles/tenant-admin")).await;

    reply.refused(409, "LastAdmin");
}
