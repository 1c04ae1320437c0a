//! Apps that wrap a web view call from an origin with a scheme of their own.

use crate::harness::*;

const CAPACITOR: &str = "capacitor://localhost";
const ALLOW_ORIGIN: &str = "access-control-allow-origin";

#[tokio::test]
async fn the_origin_of_an_app_can_be_allowed_and_then_reads_answers() {
    let ann = acme().await.user("ann").await;
    let origins = [CAPACITOR, "ionic://localhost", "tauri://localhost"];

    let reply = ann.tenant.root.patch("admin/settings", json!({"allowed_origins": origins})).await;

    assert_eq!(reply.ok()["allowed_origins"], json!(origins));
    for origin in origins {
        assert_eq!(ann.with("origin", origin).me().await.header(ALLOW_ORIGIN), Some(origin));
    }
}

#[tokio::test]
async fn the_preflight_of_an_allowed_app_passes_even_where_it_names_no_tenant() {
    let acme = acme().await;
    acme.set(json!({"allowed_origins": [CAPACITOR]})).await;
    let asking = acme.app.guest().with("access-control-request-method", "POST");

    let reply = asking.with("origin", CAPACITOR).send("OPTIONS", "auth/login", &Value::Null).await;

    assert_eq!(reply.expect(204).header(ALLOW_ORIGIN), Some(CAPACITOR));
}

#[tokio::test]
async fn allowing_one_app_lets_no_other_origin_use_the_cookie() {
    let ann = acme().await.user("ann").await;
    ann.tenant.set(json!({"allowed_origins": [CAPACITOR]})).await;
    let browser = ann.browser().await;
    let rename = json!({"name": "Ann Lee"});

    for origin in ["null", "ionic://localhost", "capacitor://other", "http://localhost"] {
        let reply = browser.with("origin", origin).patch("auth/me", rename.clone()).await;
        assert_eq!(reply.refused(403, "OriginNotAllowed").header(ALLOW_ORIGIN), None);
    }

    let reply = browser.with("origin", CAPACITOR).patch("auth/me", rename).await;
    assert_eq!(reply.ok()["name"], "Ann Lee");
}

#[tokio::test]
async fn what_names_no_single_site_or_app_cannot_be_allowed() {
    let root = acme().await.root;
    let not_origins = [
        "null",
        "*",
        "file://",
        "file://localhost",
        "data:text/html,x",
        "data://localhost",
        "javascript:alert(1)",
        "javascript://localhost",
        "capacitor://",
        "capacitor://localhost/",
        "capacitor://localhost/app",
    ];

    for text in not_origins {
        let reply = root.patch("admin/settings", json!({"allowed_origins": [text]})).await;
        reply.invalid(&["allowed_origins"]);
    }

    assert_eq!(root.get("admin/settings").await.ok()["allowed_origins"], json!([]));
}
