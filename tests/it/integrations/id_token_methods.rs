//! An ID token says in `amr` (RFC 8176) how its user signed in.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};

use crate::harness::*;

/// The sorted `amr` of the ID token in an answer of the token endpoint. An absent one is empty.
fn methods_in(tokens: &Value) -> Value {
    let id_token = tokens["id_token"].text();
    let payload = BASE64.decode(id_token.split('.').nth(1).unwrap()).unwrap();
    let claims: Value = serde_json::from_slice(&payload).unwrap();
    claims.get("amr").map_or(json!([]), Json::sorted)
}

#[tokio::test]
async fn an_id_token_names_the_password_alone_if_the_sign_in_passed_no_factor() {
    let ann = acme().await.user("ann").await;
    let erp = Application::register(&ann.tenant).await;
    Authenticator::enrol(&ann.browser().await).await;

    let tokens = erp.tokens_from(&ann).await;

    assert_eq!(methods_in(&tokens), json!(["pwd"]));
}

#[tokio::test]
async fn an_id_token_names_the_second_factor_and_so_does_its_successor() {
    let ann = acme().await.user("ann").await;
    let erp = Application::register(&ann.tenant).await;
    let phone = Authenticator::enrol(&ann).await;
    let ann = ann.signed_in_with(json!({"code": phone.code()})).await;

    let tokens = erp.tokens_from(&ann).await;
    let refreshed = erp.refresh(&tokens["refresh_token"].text()).await;

    assert_eq!(methods_in(&tokens), json!(["mfa", "otp", "pwd"]));
    assert_eq!(methods_in(&refreshed.expect(200).body), json!(["mfa", "otp", "pwd"]));
}

#[tokio::test]
async fn an_id_token_counts_a_recovery_code_as_a_second_factor() {
    let ann = acme().await.user("ann").await;
    let erp = Application::register(&ann.tenant).await;
    let phone = Authenticator::enrol(&ann).await;
    let ann = ann.signed_in_with(json!({"code": phone.recovery_codes[0]})).await;

    let methods = methods_in(&erp.tokens_from(&ann).await);

    assert!(methods.items().contains(&json!("mfa")), "{methods}");
}

#[tokio::test]
async fn an_id_token_names_no_password_after_a_sign_in_through_a_provider() {
    let acme = acme_with_provider().await;
    let erp = Application::register(&acme).await;
    let ann = acme.user("ann").await;
    let browser = acme.guest.cookie(&Partner::sign_in(&acme.guest, &ann.email).await.session());

    let tokens = erp.tokens_from(&browser).await;

    assert_eq!(methods_in(&tokens), json!([]));
}
