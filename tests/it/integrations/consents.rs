//! A new redirect URI makes users consent again, and leaves them in control of what they gave.

use crate::harness::*;

/// Ann has let the application in, and it has been given a further redirect URI since.
/// Also returns the tokens that it got before.
async fn after_a_new_redirect_uri() -> (User, Application, Value) {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    let erp = Application::register(&acme).await;
    let tokens = erp.tokens_from(&ann).await;

    let uris = json!([erp.request()["redirect_uri"], "https://other.example/"]);
    acme.root.patch(&erp.path(""), json!({"redirect_uris": uris})).await.ok();
    (ann, erp, tokens)
}

/// Where an authorization request leads the user's browser.
async fn authorize(user: &User, application: &Application) -> String {
    let path = format!("/oauth/authorize?{}", form(&application.request()));
    user.browser().await.get(&path).await.location().into()
}

#[tokio::test]
async fn a_client_with_live_tokens_stays_listed_after_a_new_redirect_uri() {
    let (ann, erp, _) = after_a_new_redirect_uri().await;

    // Only the refresh token lives this long.
    ann.app.advance(HOUR);

    let listed = ann.list("auth/consents").await;
    listed.assert_has(json!([{"client_id": erp.id, "client_name": "ERP"}]));
    assert_eq!(listed[0]["scopes"].each("name").sorted(), json!(["offline_access", "openid"]));
}

#[tokio::test]
async fn withdrawing_after_a_new_redirect_uri_ends_the_clients_tokens() {
    let (ann, erp, tokens) = after_a_new_redirect_uri().await;
    let access = ann.holding(&tokens["access_token"].text());
    access.me().await.ok();

    ann.delete(&format!("auth/consents/{}", erp.id)).await.ok();

    access.me().await.refused(401, "Unauthenticated");
    let refresh = erp.refresh(&tokens["refresh_token"].text()).await;
    assert_eq!(refresh.expect(400).body["error"], "invalid_grant");
    assert_eq!(ann.list("auth/consents").await, json!([]));
}

#[tokio::test]
async fn a_user_is_asked_once_more_after_a_new_redirect_uri() {
    let (ann, erp, _) = after_a_new_redirect_uri().await;

    let asked = authorize(&ann, &erp).await;
    assert!(asked.contains("/t/acme/consent?"), "{asked}");

    erp.code_from(&ann).await;

    let unasked = authorize(&ann, &erp).await;
    assert!(parameter(&unasked, "code").is_some(), "{unasked}");
    assert_eq!(ann.list("auth/consents").await.each("client_id"), json!([erp.id]));
}

#[tokio::test]
async fn consenting_to_less_after_a_new_redirect_uri_does_not_bring_the_old_scopes_back() {
    let (ann, erp, _) = after_a_new_redirect_uri().await;
    let narrower = merged(erp.request(), json!({"scope": "openid"}));

    ann.post("auth/consents", json!({"request": form(&narrower), "approve": true})).await.ok();

    let asked = authorize(&ann, &erp).await;
    assert!(asked.contains("/t/acme/consent?"), "{asked}");
}
