//! Windows tools start a JSON file with a byte-order mark.

use crate::harness::*;

async fn send_marked(client: &Client, method: &str, path: &str, json: &str) -> Reply {
    let client = client.with("content-type", "application/json");
    client.send_bytes(method, path, format!("\u{feff}{json}")).await
}

#[tokio::test]
async fn json_that_starts_with_a_byte_order_mark_is_read() {
    let ann = acme().await.user("ann").await;
    let root = &ann.tenant.root;
    let login = json!({"username": "ann", "password": PASSWORD}).to_string();

    let sign_in = send_marked(&ann.guest, "POST", "auth/login", &login).await;
    let cookie_sign_in = send_marked(&ann.guest, "POST", "/api/auth/login", &login).await;
    let patch = send_marked(root, "PATCH", "admin/settings", r#"{"registration": "open"}"#).await;

    assert_eq!(sign_in.ok()["user"]["id"], ann.id);
    assert_eq!(ann.guest.cookie(&cookie_sign_in.session()).me().await.ok()["id"], ann.id);
    assert_eq!(patch.ok()["registration"], "open");
}

#[tokio::test]
async fn a_bad_field_after_a_byte_order_mark_is_named() {
    let root = acme().await.root;

    let reply = send_marked(&root, "POST", "admin/roles", r#"{"name": 7}"#).await;

    reply.invalid(&["name"]);
}

#[tokio::test]
async fn broken_json_after_a_byte_order_mark_is_refused() {
    let root = acme().await.root;

    let reply = send_marked(&root, "POST", "admin/roles", r#"{"name":"#).await;

    reply.refused(400, "InvalidJson");
}
