//! The `reset_token` for an expired password is a sign-in under way, and ends as one does.

use crate::harness::*;

async fn user_with_expired_password() -> User {
    let ann = acme().await.user("ann").await;
    ann.tenant.set(json!({"password": {"max_age_days": 1}})).await;
    ann.app.advance(DAY);
    ann
}

async fn reset_token_from_sign_in(user: &User, fields: Value) -> String {
    user.sign_in_with(fields).await.refused(403, "PasswordExpired").body["reset_token"].text()
}

/// Sets up a second factor in a new session, for which the expiry is lifted meanwhile.
async fn enrol(user: &User) -> Authenticator {
    user.tenant.set(json!({"password": {"max_age_days": null}})).await;
    let phone = Authenticator::enrol(&user.browser().await).await;
    user.tenant.set(json!({"password": {"max_age_days": 1}})).await;
    phone
}

async fn assert_void(user: &User, token: &str) {
    user.reset_password(token, NEW_PASSWORD).await.refused(400, "ResetTokenInvalid");
    user.sign_in_with(json!({"password": NEW_PASSWORD})).await.refused(401, "InvalidCredentials");
}

#[tokio::test]
async fn an_admins_sign_out_voids_the_reset_token_of_an_expired_password() {
    let ann = user_with_expired_password().await;
    let token = reset_token_from_sign_in(&ann, json!({})).await;

    ann.tenant.root.delete(&ann.path("/tokens")).await.ok();

    assert_void(&ann, &token).await;
}

#[tokio::test]
async fn a_new_factor_voids_the_reset_token_of_an_expired_password() {
    let ann = user_with_expired_password().await;
    let token = reset_token_from_sign_in(&ann, json!({})).await;

    enrol(&ann).await;

    assert_void(&ann, &token).await;
}

#[tokio::test]
async fn an_admins_reset_of_the_factor_voids_the_reset_token_of_an_expired_password() {
    let ann = user_with_expired_password().await;
    let phone = enrol(&ann).await;
    let token = reset_token_from_sign_in(&ann, json!({"code": phone.code()})).await;

    ann.tenant.root.call(&ann.path("/mfa/reset")).await.ok();

    assert_void(&ann, &token).await;
}

#[tokio::test]
async fn a_mailed_reset_link_survives_an_admins_sign_out() {
    let ann = user_with_expired_password().await;
    let token = ann.forget_password().await;

    ann.tenant.root.delete(&ann.path("/tokens")).await.ok();

    ann.reset_password(&token, NEW_PASSWORD).await.ok();
    ann.sign_in_with(json!({"password": NEW_PASSWORD})).await.ok();
}
