//! A new address waits for its link to be opened. Meanwhile it is shown, and can be taken back.

use crate::harness::*;

const MISTYPED: &str = "anm@example.com";

/// Ann has asked to move to the mistyped address. Also returns the token that was mailed there.
async fn moving_user() -> (User, String) {
    let ann = acme().await.user("ann").await;
    // Fills the caches.
    ann.me().await.ok();
    ann.patch("auth/me", json!({"email": MISTYPED})).await.ok();
    let token = ann.app.last_mail_to(MISTYPED).await.token();
    (ann, token)
}

async fn verify(user: &User, token: &str) -> Reply {
    user.guest.post("auth/email/verify", json!({"token": token})).await
}

async fn assert_addresses(user: &User, email: &str, pending: Option<&str>) {
    let addresses = json!({"email": email, "pending_email": pending});
    user.me().await.ok().assert_has(addresses.clone());
    user.record().await.assert_has(addresses);
}

#[tokio::test]
async fn going_back_to_the_present_address_voids_the_link() {
    let (ann, token) = moving_user().await;
    ann.me().await.ok();

    ann.patch("auth/me", json!({"email": ann.email})).await.ok();

    verify(&ann, &token).await.refused(403, "VerificationInvalid");
    assert_addresses(&ann, &ann.email, None).await;
}

#[tokio::test]
async fn the_address_that_waits_is_shown_until_its_link_is_opened() {
    let (ann, token) = moving_user().await;
    assert_addresses(&ann, &ann.email, Some(MISTYPED)).await;

    verify(&ann, &token).await.ok();

    assert_addresses(&ann, MISTYPED, None).await;
}

#[tokio::test]
async fn the_address_that_waits_is_shown_until_its_link_expires() {
    let (ann, _) = moving_user().await;

    ann.app.advance(DAY - 1);
    assert_addresses(&ann, &ann.email, Some(MISTYPED)).await;

    ann.app.advance(1);
    assert_addresses(&ann, &ann.email, None).await;
}

#[tokio::test]
async fn a_further_address_replaces_the_one_that_waits() {
    let (ann, first_token) = moving_user().await;

    let changed = ann.patch("auth/me", json!({"email": "ann@example.org"})).await.ok();

    assert_eq!(changed["pending_email"], "ann@example.org");
    verify(&ann, &first_token).await.refused(403, "VerificationInvalid");
}

#[tokio::test]
async fn no_address_is_shown_as_waiting_once_a_new_password_has_voided_its_link() {
    let (ann, token) = moving_user().await;

    ann.change_password(PASSWORD, NEW_PASSWORD).await.ok();

    verify(&ann, &token).await.refused(403, "VerificationInvalid");
    assert_addresses(&ann, &ann.email, None).await;
}

#[tokio::test]
async fn a_patch_that_names_no_address_leaves_the_link() {
    let (ann, token) = moving_user().await;

    ann.patch("auth/me", json!({"name": "Ann Lee"})).await.ok();

    verify(&ann, &token).await.ok();
    assert_eq!(ann.record().await["email"], MISTYPED);
}

#[tokio::test]
async fn sending_an_unverified_address_again_leaves_the_link_that_verifies_it() {
    let acme = acme().await;
    acme.set(json!({"registration": "open"})).await;
    let ann = acme.registered_user("ann").await;
    let token = ann.last_mail().await.token();

    ann.patch("auth/me", json!({"email": ann.email})).await.ok();

    verify(&ann, &token).await.ok();
    assert_eq!(ann.record().await["email_verified_at"], START);
}

#[tokio::test]
async fn an_application_without_the_scope_email_does_not_learn_the_address_that_waits() {
    let (ann, _) = moving_user().await;
    let tokens = Application::register(&ann.tenant).await.tokens_from(&ann).await;

    let reply = ann.holding(&tokens["access_token"].text()).me().await;

    assert!(!reply.expect(200).text.contains(MISTYPED), "{reply}");
}

#[tokio::test]
async fn an_admins_sign_out_voids_the_link_to_a_new_address() {
    let (ann, token) = moving_user().await;

    ann.tenant.root.delete(&ann.path("/tokens")).await.ok();

    verify(&ann, &token).await.refused(403, "VerificationInvalid");
    ann.record().await.assert_has(json!({"email": ann.email, "pending_email": null}));
}
