//! A proxy reads any 2xx as "allowed". So a preflight gets one only with a credential, or where
//! the gate has opted in.

use crate::harness::*;

const ERP: &str = "https://erp.example.com";
const OPTED_IN: &str = "access/forward?permission=orders.read&preflight=allow";
const GATES: [&str; 4] =
    ["access/forward", "access/gate", "access/gate/orders.read", "access/gate/orders.read/HAM"];

/// With the headers that a browser puts on a preflight.
fn asking(client: &Client) -> Client {
    client.with("origin", ERP).with("access-control-request-method", "POST")
}

/// A browser with no credential, whose origin the tenant allows.
async fn asking_guest() -> Client {
    let acme = erp().await;
    acme.set(json!({"allowed_origins": [ERP]})).await;
    asking(&acme.guest)
}

/// The answers to a preflight that a proxy passes on as it is, and in each header for the method.
async fn preflights(browser: &Client, path: &str) -> [Reply; 3] {
    [
        browser.send("OPTIONS", path, &Value::Null).await,
        browser.with("x-forwarded-method", "OPTIONS").get(path).await,
        browser.with("x-original-method", "OPTIONS").get(path).await,
    ]
}

async fn assert_refused(browser: &Client, path: &str) {
    for reply in preflights(browser, path).await {
        reply.refused(401, "Unauthenticated");
    }
}

async fn assert_passed_as_nobody(browser: &Client, path: &str) {
    for reply in preflights(browser, path).await {
        reply.expect(200);
        for name in ["x-auth-user", "x-auth-roles"] {
            assert_eq!(reply.header(name).unwrap_or_default(), "", "{name}: {reply}");
        }
    }
}

#[tokio::test]
async fn a_preflight_without_a_credential_is_refused() {
    let browser = asking_guest().await;

    for path in GATES {
        assert_refused(&browser, path).await;
        assert_refused(&browser.naming_no_tenant(), path).await;
    }
}

#[tokio::test]
async fn a_preflight_for_an_unknown_tenant_does_not_pass() {
    let browser = asking_guest().await.at("nobody");

    for reply in preflights(&browser, "access/forward").await {
        reply.refused(404, "TenantNotFound");
    }
}

#[tokio::test]
async fn a_preflight_with_a_credential_is_judged_by_it() {
    let ann = erp().await.user_with("ann", &["viewer"]).await;

    for reply in preflights(&asking(&ann), "access/forward?permission=payments.release").await {
        reply.refused(403, "Forbidden");
    }
    for reply in preflights(&asking(&ann), "access/forward?permission=orders.read").await {
        assert_eq!(reply.expect(200).header("x-auth-user"), Some(&*ann.id));
    }
}

#[tokio::test]
async fn a_preflight_passes_as_nobody_where_forward_opts_in_by_its_query() {
    let browser = asking_guest().await.with("x-forwarded-uri", "/orders?page=2");

    assert_passed_as_nobody(&browser, OPTED_IN).await;
}

#[tokio::test]
async fn the_pages_query_does_not_opt_in_for_preflights() {
    let browser = asking_guest().await;

    for header in ["x-forwarded-uri", "x-original-uri"] {
        for query in ["preflight=allow", "%70reflight=allow"] {
            let visit = browser.with(header, &format!("/orders?{query}"));

            assert_refused(&visit, &format!("access/forward?{query}")).await;
        }
    }
}

#[tokio::test]
async fn the_gate_does_not_opt_in_for_preflights_by_its_query() {
    assert_refused(&asking_guest().await, "access/gate?preflight=allow").await;
}

#[tokio::test]
async fn no_value_but_allow_opts_in_for_preflights() {
    let browser = asking_guest().await;

    assert_refused(&browser, "access/forward?preflight=deny").await;
}

#[tokio::test]
async fn opting_in_for_preflights_lets_no_other_request_pass() {
    let guest = erp().await.guest;
    let options = guest.with("x-forwarded-method", "OPTIONS");
    let not_preflights = [
        guest.clone(),
        asking(&guest),
        asking(&guest).with("x-forwarded-method", "POST"),
        options.with("origin", ERP),
        options.with("access-control-request-method", "POST"),
    ];

    for request in not_preflights {
        request.get(OPTED_IN).await.refused(401, "Unauthenticated");
    }
}

/// A proxy sets one of the two headers, and passes on the other as the visitor sent it.
#[tokio::test]
async fn a_write_does_not_pass_as_a_preflight_by_naming_a_second_method() {
    let visitor = asking_guest().await;

    for (forwarded, original) in [("POST", "OPTIONS"), ("OPTIONS", "POST")] {
        let request =
            visitor.with("x-forwarded-method", forwarded).with("x-original-method", original);
        request.get(OPTED_IN).await.refused(401, "Unauthenticated");
    }

    let request = visitor.with("x-forwarded-method", "OPTIONS");
    request.call(OPTED_IN).await.refused(401, "Unauthenticated");
}

#[tokio::test]
async fn a_preflight_to_the_other_access_routes_is_answered_as_any_preflight() {
    let reply = asking_guest().await.send("OPTIONS", "access/check", &Value::Null).await;

    assert_eq!(reply.expect(204).header("access-control-allow-origin"), Some(ERP));
}

#[tokio::test]
async fn a_preflight_to_a_mistyped_gate_is_not_let_through() {
    let browser = asking_guest().await;

    for reply in preflights(&browser, "access/forward/").await {
        reply.expect(404);
    }
}
