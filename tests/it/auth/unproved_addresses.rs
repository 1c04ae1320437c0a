//! When the owner of an address takes over an account that never proved it, all that was set up
//! before is removed.

use crate::harness::*;

const STRANGERS_ACCOUNT: &str = "stranger@other.example";

/// A stranger has registered Bob's address, linked an outside account, let an application in and
/// set up a second factor.
async fn stranger_at_bobs_address() -> User {
    let acme = acme_with_provider().await;
    acme.set(json!({"registration": "open", "require_verified_email": false})).await;
    let stranger = acme.registered_user("bob").await;
    Partner::link(&stranger, STRANGERS_ACCOUNT).await;
    Application::register(&acme).await.code_from(&stranger).await;
    Authenticator::enrol(&stranger).await;
    stranger
}

async fn assert_nothing_is_left_of(stranger: &User, owner: &Client) {
    assert_eq!(owner.me().await.ok()["mfa_enabled"], false);
    assert_eq!(owner.list("auth/consents").await, json!([]));
    assert_eq!(owner.list("auth/tokens").await.each("current"), json!([true]));

    stranger.me().await.refused(401, "Unauthenticated");
    stranger.sign_in().await.refused(401, "InvalidCredentials");
    let arrival = Partner::sign_in(&stranger.guest, STRANGERS_ACCOUNT).await;
    assert!(arrival.location().ends_with("#error=IdentityNotLinked"), "{}", arrival.location());
}

#[tokio::test]
async fn a_mailed_reset_removes_all_that_was_set_up_before_the_address_was_proved() {
    let stranger = stranger_at_bobs_address().await;

    stranger.reset_password(&stranger.forget_password().await, NEW_PASSWORD).await.ok();

    let bob = stranger.signed_in_with(json!({"password": NEW_PASSWORD})).await;
    assert_nothing_is_left_of(&stranger, &bob).await;
}

#[tokio::test]
async fn a_providers_claim_removes_all_that_was_set_up_before_the_address_was_proved() {
    let stranger = stranger_at_bobs_address().await;
    let guest = &stranger.tenant.guest;

    let bob = guest.cookie(&Partner::sign_in(guest, &stranger.email).await.session());

    assert_nothing_is_left_of(&stranger, &bob).await;
}

#[tokio::test]
async fn a_mailed_reset_keeps_the_factor_links_and_consents_once_the_address_is_proved() {
    let acme = acme_with_provider().await;
    let ann = acme.user("ann").await;
    let erp = Application::register(&acme).await;
    Partner::link(&ann, "ann@home.example").await;
    erp.code_from(&ann).await;
    let phone = Authenticator::enrol(&ann).await;

    ann.reset_password(&ann.forget_password().await, NEW_PASSWORD).await.ok();

    let ann = ann.signed_in_with(json!({"password": NEW_PASSWORD, "code": phone.code()})).await;
    assert_eq!(ann.me().await.ok()["mfa_enabled"], true);
    assert_eq!(ann.list("auth/identities").await.each("email"), json!(["ann@home.example"]));
    assert_eq!(ann.list("auth/consents").await.each("client_id"), json!([erp.id]));
}

#[tokio::test]
async fn replacing_an_expired_password_keeps_the_factor_of_an_unproved_address() {
    let acme = acme().await;
    acme.set(json!({"registration": "open", "require_verified_email": false})).await;
    acme.set(json!({"password": {"max_age_days": 1}})).await;
    let ann = acme.registered_user("ann").await;
    let phone = Authenticator::enrol(&ann).await;
    acme.app.advance(DAY);
    let refusal = ann.sign_in_with(json!({"code": phone.code()})).await;

    ann.reset_password(&refusal.body["reset_token"].text(), NEW_PASSWORD).await.ok();

    ann.sign_in_with(json!({"password": NEW_PASSWORD})).await.refused(401, "MfaRequired");
}

#[tokio::test]
async fn accepting_an_invitation_removes_all_that_was_set_up_before_the_address_was_proved() {
    let acme = acme_with_provider().await;
    acme.set(json!({"require_verified_email": false})).await;
    let account = acme.add_user("eve", json!({"password": null})).await;
    let stranger =
        acme.guest.cookie(&Partner::sign_in(&acme.guest, &account.email).await.session());
    let stranger = stranger.with("origin", &acme.app.url());
    stranger.patch("auth/me", json!({"email": "bob@example.com"})).await.ok();
    acme.root.call(&account.path("/invite")).await.ok();
    let token = acme.app.last_mail_to("bob@example.com").await.token();

    let acceptance = json!({"token": token, "password": NEW_PASSWORD});
    let bob =
        account.holding(&acme.guest.post("auth/invitations/accept", acceptance).await.token());

    stranger.me().await.refused(401, "Unauthenticated");
    assert_eq!(bob.list("auth/identities").await, json!([]));
}

#[tokio::test]
async fn an_import_warns_of_roles_for_an_address_that_was_never_verified() {
    let acme = erp().await;
    acme.set(json!({"registration": "open", "require_verified_email": false})).await;
    acme.user("ann").await;
    acme.registered_user("bob").await;
    let list = "email,roles\nann@example.com,treasurer\nbob@example.com,treasurer";

    let reply = acme.root.send_bytes("POST", "admin/users/import?dry_run=true", list).await;

    reply.ok()["warnings"].assert_has(json!([{"row": 3, "column": "email"}]));
}
