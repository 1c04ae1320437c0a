//! Searching the audit log for a person, and for the vendor's staff.

use super::*;

#[tokio::test]
async fn a_name_or_an_address_finds_what_was_done_by_and_to_that_person() {
    let acme = erp().await;
    let (admin, bob) = (acme.admin().await, acme.user("bob").await);
    acme.root.patch(&admin.path(""), json!({"name": "Ada Öztürk"})).await.ok();
    acme.grant(&admin, json!({"role": "viewer"})).await;
    admin.post("admin/grants", bob.grant(json!({"role": "buyer"}))).await.created();
    let sam = acme.app.platform().await.user_with("sam", &["super-admin"]).await;
    sam.at("acme").post("admin/grants", bob.grant(json!({"role": "approver"}))).await.created();
    let assigned = async |query: &str| {
        acme.events(&format!("type=role.assigned&{query}")).await.each("data/role")
    };

    for words in ["öztürk", "Ada", "ADMIN@example.com"] {
        let found = assigned(&format!("q={}", encoded(words))).await;
        assert_eq!(found, json!(["buyer", "viewer", "tenant-admin"]), "{words}");
    }
    assert_eq!(assigned(&format!("q=ada&user_id={}", bob.id)).await, json!(["buyer"]));
    assert_eq!(assigned("q=nobody").await, json!([]));
    assert_eq!(assigned("vendor=true").await, json!(["approver"]));
    assert_eq!(assigned("vendor=false&q=bob").await, json!(["buyer", "user"]));
    acme.root.get("admin/audit?vendor=maybe").await.invalid(&["vendor"]);

    let namesakes = String::from_iter((0..21).map(|number| format!("p{number}@example.com,Lee\n")));
    acme.root
        .send_bytes("POST", "admin/users/import", format!("email,name\n{namesakes}"))
        .await
        .ok();
    acme.root.get("admin/audit?q=lee").await.invalid(&["q"]);
}
