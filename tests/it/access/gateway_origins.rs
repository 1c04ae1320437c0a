//! A proxy asks with GET whatever the browser sent. Another site must still change nothing with
//! the user's cookie.

use crate::harness::*;

const FOREIGN: &str = "https://other.example";
const ERP: &str = "https://erp.example.com";

/// Traefik and Caddy send the first. With nginx, the second is the custom.
const METHOD_HEADERS: [&str; 2] = ["x-forwarded-method", "x-original-method"];

/// Ann, and her browser on a page of another site. The tenant allows the origin of its ERP.
async fn on_a_foreign_page() -> (User, Client) {
    let ann = acme().await.user("ann").await;
    ann.tenant.set(json!({"allowed_origins": [ERP]})).await;
    let browser = ann.browser().await.with("origin", FOREIGN).with("sec-fetch-site", "cross-site");
    (ann, browser)
}

async fn assert_kept_out(request: &Client) {
    let reply = request.get("access/forward").await;
    assert_eq!(reply.refused(403, "OriginNotAllowed").header("x-auth-user"), None);
}

async fn assert_let_in(request: &Client, user: &User) {
    let reply = request.get("access/forward").await;
    assert_eq!(reply.expect(200).header("x-auth-user"), Some(&*user.id));
}

#[tokio::test]
async fn another_sites_write_with_the_cookie_is_refused_by_its_forwarded_method() {
    let (_, browser) = on_a_foreign_page().await;

    for header in METHOD_HEADERS {
        for method in ["POST", "PUT", "PATCH", "DELETE"] {
            assert_kept_out(&browser.with(header, method)).await;
        }
    }
}

#[tokio::test]
async fn one_forwarded_method_that_is_safe_does_not_excuse_another_that_is_not() {
    let (_, browser) = on_a_foreign_page().await;

    for (forwarded, original) in [("POST", "GET"), ("GET", "POST")] {
        let request =
            browser.with("x-forwarded-method", forwarded).with("x-original-method", original);
        assert_kept_out(&request).await;
    }
}

#[tokio::test]
async fn another_sites_write_is_refused_where_the_proxy_asks_with_its_method() {
    let (_, browser) = on_a_foreign_page().await;

    let reply = browser.with("x-forwarded-method", "GET").call("access/forward").await;

    reply.refused(403, "OriginNotAllowed");
}

#[tokio::test]
async fn a_foreign_origin_is_refused_where_no_method_is_forwarded() {
    let (_, browser) = on_a_foreign_page().await;

    assert_kept_out(&browser).await;
    assert_kept_out(&browser.with("origin", "null")).await;
}

#[tokio::test]
async fn another_sites_write_that_sends_no_origin_is_refused_by_the_browsers_word() {
    let ann = acme().await.user("ann").await;
    let browser = ann.browser().await.with("sec-fetch-site", "cross-site");

    assert_kept_out(&browser.with("x-forwarded-method", "POST")).await;
}

#[tokio::test]
async fn another_site_opens_no_web_socket_with_the_cookie() {
    let (_, browser) = on_a_foreign_page().await;

    let handshake = browser.with("sec-websocket-key", "dGhlIHNhbXBsZSBub25jZQ==");

    assert_kept_out(&handshake.with("x-forwarded-method", "GET")).await;
}

#[tokio::test]
async fn another_sites_read_with_the_cookie_passes_by_its_forwarded_method() {
    let (ann, browser) = on_a_foreign_page().await;

    for header in METHOD_HEADERS {
        for method in ["GET", "HEAD"] {
            assert_let_in(&browser.with(header, method), &ann).await;
        }
    }
}

#[tokio::test]
async fn a_link_followed_from_another_site_passes_where_no_method_is_forwarded() {
    let ann = acme().await.user("ann").await;

    let navigation = ann.browser().await.with("sec-fetch-site", "cross-site");

    assert_let_in(&navigation, &ann).await;
}

#[tokio::test]
async fn writes_and_web_sockets_pass_from_our_own_and_from_allowed_origins() {
    let (ann, browser) = on_a_foreign_page().await;
    let own_pages = [
        browser.with("origin", &ann.app.url()),
        browser.with("origin", ERP),
        browser
            .with("origin", "https://behind-the-proxy.example")
            .with("sec-fetch-site", "same-origin"),
    ];

    for page in own_pages {
        assert_let_in(&page, &ann).await;
        assert_let_in(&page.with("x-forwarded-method", "POST"), &ann).await;
        assert_let_in(&page.with("sec-websocket-key", "dGhlIHNhbXBsZSBub25jZQ=="), &ann).await;
    }
}

#[tokio::test]
async fn a_write_with_the_cookie_passes_from_a_client_that_is_no_browser() {
    let ann = acme().await.user("ann").await;

    let script = ann.browser().await.with("x-forwarded-method", "POST");

    assert_let_in(&script, &ann).await;
}

#[tokio::test]
async fn a_write_with_a_bearer_token_passes_from_any_origin() {
    let ann = acme().await.user("ann").await;

    let request = ann.with("origin", FOREIGN).with("x-forwarded-method", "POST");

    assert_let_in(&request, &ann).await;
}
