//! A credential records how its holder proved who they are.

use crate::harness::*;

/// The sorted `methods` of the first listed credential for which `field` has this value.
async fn methods_where(caller: &Client, field: &str, value: Value) -> Value {
    let listed = caller.list("auth/tokens").await;
    let credential = listed.items().iter().find(|credential| credential[field] == value).unwrap();
    assert!(credential["methods"].is_array(), "no methods in {credential}");
    credential["methods"].sorted()
}

/// Those of the credential that the caller uses.
async fn methods_of(caller: &Client) -> Value {
    methods_where(caller, "current", json!(true)).await
}

async fn signed_in_with_totp() -> User {
    let ann = acme().await.user("ann").await;
    let phone = Authenticator::enrol(&ann).await;
    ann.signed_in_with(json!({"code": phone.code()})).await
}

#[tokio::test]
async fn a_token_and_a_session_record_the_password() {
    let ann = acme().await.user("ann").await;

    assert_eq!(methods_of(&ann).await, json!(["password"]));
    assert_eq!(methods_of(&ann.browser().await).await, json!(["password"]));
}

#[tokio::test]
async fn a_session_records_the_provider() {
    let acme = acme_with_provider().await;

    let session = Partner::sign_in(&acme.guest, "ann@example.com").await.session();

    assert_eq!(methods_of(&acme.guest.cookie(&session)).await, json!(["provider"]));
}

#[tokio::test]
async fn a_token_records_the_invitation() {
    let ann = acme().await.add_user("ann", json!({"password": null})).await;
    let acceptance = json!({"token": ann.last_mail().await.token(), "password": PASSWORD});

    let token = ann.guest.post("auth/invitations/accept", acceptance).await.token();

    assert_eq!(methods_of(&ann.holding(&token)).await, json!(["invitation"]));
}

#[tokio::test]
async fn a_token_records_the_registration() {
    let acme = acme().await;
    acme.set(json!({"registration": "open", "require_verified_email": false})).await;

    let ann = acme.registered_user("ann").await;

    assert_eq!(methods_of(&ann).await, json!(["registration"]));
}

#[tokio::test]
async fn a_token_records_which_second_factor_answered_its_challenge() {
    let ann = acme().await.user("ann").await;
    let phone = Authenticator::enrol(&ann).await;

    for (code, method) in [(&phone.code(), "totp"), (&phone.recovery_codes[0], "recovery_code")] {
        let token = ann.answer(&ann.challenge().await, code).await.token();

        assert_eq!(methods_of(&ann.holding(&token)).await, json!(["password", method]));
    }
}

#[tokio::test]
async fn confirming_an_enrolment_marks_only_the_credential_that_confirms_it() {
    let ann = acme().await.user("ann").await;
    let browser = ann.browser().await;

    Authenticator::enrol(&browser).await;

    assert_eq!(methods_of(&browser).await, json!(["password", "totp"]));
    assert_eq!(methods_of(&ann).await, json!(["password"]));
}

#[tokio::test]
async fn a_refreshed_token_inherits_the_methods() {
    let ann = signed_in_with_totp().await;

    let refreshed = ann.holding(&ann.call("auth/refresh").await.token());

    assert_eq!(methods_of(&refreshed).await, json!(["password", "totp"]));
}

#[tokio::test]
async fn a_personal_token_inherits_the_methods() {
    let ann = signed_in_with_totp().await;

    let script = ann.personal_token(&["*"]).await;

    assert_eq!(methods_of(&script).await, json!(["password", "totp"]));
}

#[tokio::test]
async fn oauth_tokens_inherit_the_methods() {
    let ann = signed_in_with_totp().await;

    Application::register(&ann.tenant).await.tokens_from(&ann).await;

    for kind in ["oauth_access", "oauth_refresh"] {
        assert_eq!(methods_where(&ann, "kind", json!(kind)).await, json!(["password", "totp"]));
    }
}
