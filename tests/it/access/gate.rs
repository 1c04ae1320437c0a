//! The proxy chooses the gate, never the visitor. Caddy passes on the page's query where its own
//! `uri` has none, so `/gate` takes the permission from its path.

use super::approver;
use crate::harness::*;

/// Traefik and Caddy send the first. With nginx, the second is the custom.
const URI_HEADERS: [&str; 2] = ["x-forwarded-uri", "x-original-uri"];

/// Ann reads orders. Her token is limited to that.
async fn reader_and_limited_token() -> (User, User) {
    let ann = erp().await.user_with("ann", &["viewer"]).await;
    let script = ann.personal_token(&["orders.read"]).await;
    (ann, script)
}

/// All of an answer that a proxy acts on.
fn verdict(reply: &Reply) -> Value {
    let names = ["x-auth-user", "x-auth-tenant", "x-auth-roles", "www-authenticate"];
    let headers = names.map(|name| reply.header(name));
    json!({"status": reply.status, "body": reply.body, "headers": headers})
}

#[tokio::test]
async fn a_limited_token_does_not_choose_the_permission_through_the_pages_query() {
    let (_, script) = reader_and_limited_token().await;

    for header in URI_HEADERS {
        for query in ["permission=orders.read", "page=2&%70ermission=orders%2Eread"] {
            let visit = script.with(header, &format!("/admin?{query}"));

            let reply = visit.get(&format!("access/forward?{query}")).await;

            assert_eq!(reply.refused(403, "Forbidden").header("x-auth-user"), None);
        }
    }
}

#[tokio::test]
async fn a_permission_that_also_stands_in_the_pages_query_is_still_demanded() {
    let (ann, _) = reader_and_limited_token().await;

    for (permission, status) in [("orders.read", 200), ("payments.release", 403)] {
        let visit = ann.with("x-forwarded-uri", &format!("/admin?permission={permission}"));

        visit.get(&format!("access/forward?permission={permission}")).await.expect(status);
    }
}

#[tokio::test]
async fn a_limited_token_passes_a_permission_that_the_proxy_chose() {
    let (ann, script) = reader_and_limited_token().await;

    for page in ["/orders", "/orders?page=2", "/permission=orders.read"] {
        let visit = script.with("x-forwarded-uri", page);

        let reply = visit.get("access/forward?permission=orders.read").await;

        assert_eq!(reply.expect(200).header("x-auth-user"), Some(&*ann.id));
    }
}

#[tokio::test]
async fn the_gate_takes_its_permission_and_unit_from_the_path() {
    let ann = approver().await;
    let cases = [
        ("", 200),
        ("/invoices.read/HAM", 200),
        ("/invoices.read/HAM-WH", 200),
        ("/invoices.read", 403),
        ("/invoices.read/MUC", 403),
        ("/invoices.read/nope", 403),
        ("/invoices.approve/HAM", 403),
        ("/nope", 403),
    ];

    for (gate, status) in cases {
        ann.get(&format!("access/gate{gate}")).await.expect(status);
    }
}

#[tokio::test]
async fn the_gate_reads_a_percent_encoded_permission() {
    let acme = acme().await;
    acme.permissions(&["edit articles/é"]).await;
    let ann = acme.user_holding("ann", &["edit articles/é"]).await;

    let reply = ann.get(&format!("access/gate/{}", encoded("edit articles/é"))).await;

    assert_eq!(reply.expect(200).header("x-auth-user"), Some(&*ann.id));
}

#[tokio::test]
async fn no_query_opens_the_gate() {
    let (ann, script) = reader_and_limited_token().await;
    ann.tenant.grant(&ann, json!({"role": "treasurer", "unit": "HAM"})).await;

    script.get("access/gate?permission=orders.read").await.refused(403, "Forbidden");
    ann.get("access/gate/journal.read?permission=orders.read").await.refused(403, "Forbidden");
    ann.get("access/gate/payments.release?unit=HAM").await.refused(403, "Forbidden");
    ann.get("access/gate/payments.release/MUC?unit=HAM").await.refused(403, "Forbidden");
}

#[tokio::test]
async fn no_query_closes_the_gate() {
    let (_, script) = reader_and_limited_token().await;
    let queries = [
        "permission=orders.read",
        "permission=nope&permission=",
        "unit=nope",
        "permision=x&unit_id=3&user_id=7",
        "dry_run=true",
        "q=%00",
    ];

    for query in queries {
        let visit = script.with("x-forwarded-uri", &format!("/orders?{query}"));

        for method in ["GET", "POST"] {
            let path = format!("access/gate/orders.read?{query}");
            visit.send(method, &path, &Value::Null).await.expect(200);
        }
    }
}

#[tokio::test]
async fn the_gate_answers_as_forward_does_for_every_caller_and_method() {
    let (ann, script) = reader_and_limited_token().await;
    let foreign_page = ann.browser().await.with("origin", "https://other.example");
    let callers = [
        Client::clone(&ann),
        Client::clone(&script),
        ann.guest.clone(),
        ann.browser().await,
        ann.app.tenant("globex").await.user("bob").await.at("acme"),
        foreign_page.with("x-forwarded-method", "GET"),
        foreign_page.with("x-forwarded-method", "POST"),
        foreign_page,
    ];
    let gates = [
        ("access/gate", "access/forward"),
        ("access/gate/orders.read", "access/forward?permission=orders.read"),
        ("access/gate/journal.read/HAM", "access/forward?permission=journal.read&unit=HAM"),
    ];

    for caller in &callers {
        for (gate, forward) in gates {
            for method in ["GET", "HEAD", "POST", "DELETE", "OPTIONS"] {
                let at_gate = caller.send(method, gate, &Value::Null).await;
                let at_forward = caller.send(method, forward, &Value::Null).await;

                assert_eq!(verdict(&at_gate), verdict(&at_forward), "{at_gate}");
            }
        }
    }
}

#[tokio::test]
async fn forward_and_the_gate_hand_the_proxy_a_renewed_cookie() {
    let ann = acme().await.user("ann").await;
    let session = ann.sign_in_with(json!({"cookie": true})).await.session();

    for path in ["access/forward", "access/gate"] {
        ann.app.advance(HOUR);

        let reply = ann.guest.cookie(&session).get(path).await;

        assert_eq!(reply.expect(200).session(), session);
    }
}

#[tokio::test]
async fn a_proxy_is_told_all_of_many_long_role_names() {
    let acme = acme().await;
    let names =
        Vec::from_iter((10..35).map(|number| format!("Главный бухгалтер филиала {number}")));
    for name in &names {
        acme.role(name, &[]).await;
    }
    let ann = acme.add_user("ann", json!({"roles": names})).await;

    let reply = ann.browser().await.get("access/forward").await;

    let header = reply.expect(200).header("x-auth-roles").unwrap();
    assert_eq!(percent_encoding::percent_decode_str(header).decode_utf8_lossy(), names.join(","));
}
