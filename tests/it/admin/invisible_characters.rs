//! Characters that nobody can see, as pasted text often holds, make no second name.

use crate::harness::*;

/// Zero-width space, joiner and no-break space; soft hyphen; direction mark; word joiner;
/// variation selector; Hangul filler.
const INVISIBLE: [char; 8] =
    ['\u{200b}', '\u{200d}', '\u{feff}', '\u{ad}', '\u{200e}', '\u{2060}', '\u{fe0f}', '\u{3164}'];

/// The text with each invisible character at its start, and after its first letter.
fn lookalikes(text: &str) -> Vec<String> {
    let (first, rest) = text.split_at(1);
    let variants = |unseen| [format!("{unseen}{text}"), format!("{first}{unseen}{rest}")];
    INVISIBLE.into_iter().flat_map(variants).collect()
}

/// Nothing in the collection is made from `new` with a lookalike of `taken` in this field.
async fn assert_no_twin(tenant: &Tenant, collection: &str, new: Value, field: &str, taken: &str) {
    let path = format!("admin/{collection}");
    let before = tenant.root.list(&path).await;

    for lookalike in lookalikes(taken) {
        let twin = merged(new.clone(), json!({field: lookalike}));
        tenant.root.post(&path, twin).await.invalid(&[field]);
    }

    assert_eq!(tenant.root.list(&path).await, before);
}

fn newcomer() -> Value {
    json!({"name": "Twin", "email": "twin@example.com"})
}

#[tokio::test]
async fn an_invisible_character_makes_no_twin_of_an_address() {
    let ann = acme().await.user("ann").await;

    assert_no_twin(&ann.tenant, "users", newcomer(), "email", &ann.email).await;
}

#[tokio::test]
async fn an_invisible_character_makes_no_twin_of_a_username() {
    let ann = acme().await.user("ann").await;

    assert_no_twin(&ann.tenant, "users", newcomer(), "username", "ann").await;
}

#[tokio::test]
async fn an_invisible_character_makes_no_twin_of_an_external_id() {
    let ann = acme().await.add_user("ann", json!({"external_id": "E-7"})).await;

    assert_no_twin(&ann.tenant, "users", newcomer(), "external_id", "E-7").await;
}

#[tokio::test]
async fn an_invisible_character_makes_no_twin_of_a_permission() {
    assert_no_twin(&erp().await, "permissions", json!({}), "name", "orders.read").await;
}

#[tokio::test]
async fn an_invisible_character_does_not_hide_a_reserved_name() {
    assert_no_twin(&acme().await, "permissions", json!({}), "name", "iam.mine").await;
}

#[tokio::test]
async fn an_invisible_character_makes_no_twin_of_a_unit() {
    assert_no_twin(&erp().await, "units", json!({"name": "Twin"}), "code", "HAM").await;
}

#[tokio::test]
async fn an_invisible_character_makes_no_twin_of_a_role() {
    let acme = erp().await;

    assert_no_twin(&acme, "roles", json!({}), "name", "treasurer").await;
    assert_no_twin(&acme, "roles", json!({}), "name", "tenant-admin").await;
}

#[tokio::test]
async fn an_invisible_character_makes_no_twin_of_a_duty_rule() {
    let sides = json!({"left": ["orders.read"], "right": ["journal.read"]});

    assert_no_twin(&erp().await, "duty-rules", sides, "name", "Order and receipt").await;
}

#[tokio::test]
async fn neither_a_registration_nor_a_patch_makes_a_twin_of_a_user() {
    let acme = acme().await;
    acme.set(json!({"registration": "open"})).await;
    acme.user("ann").await;
    let bob = acme.user("bob").await;

    for (field, value) in [("email", "\u{200b}ann@example.com"), ("username", "\u{200b}ann")] {
        acme.register("twin", json!({field: value})).await.invalid(&[field]);
        bob.patch("auth/me", json!({field: value})).await.invalid(&[field]);
        acme.root.patch(&bob.path(""), json!({field: value})).await.invalid(&[field]);
    }
}

#[tokio::test]
async fn a_staff_list_finds_the_user_behind_an_address_with_an_invisible_character() {
    let ann = acme().await.user("ann").await;
    let root = &ann.tenant.root;
    let file = "email,name\n\u{200b}ann@example.com,Ann Lee";

    root.send_bytes("POST", "admin/users/import", file).await.ok();

    root.list("admin/users").await.assert_has(json!([{"email": ann.email, "name": "Ann Lee"}]));
}

#[tokio::test]
async fn a_users_identifiers_are_stored_without_invisible_characters() {
    let pasted = json!({
        "email": "\u{200b}ann@example.com", "username": "a\u{ad}nn", "external_id": "E-7\u{200e}",
    });

    let ann = acme().await.add_user("ann", pasted).await;

    let plain = json!({"email": "ann@example.com", "username": "ann", "external_id": "E-7"});
    ann.record().await.assert_has(plain);
    ann.guest.login("ann@example.com", PASSWORD).await.ok();
}

#[tokio::test]
async fn permission_names_and_unit_codes_are_stored_without_invisible_characters() {
    let acme = acme().await;

    let permission = acme.add("permissions", json!({"name": "\u{feff}orders.read"})).await;
    let unit = acme.add("units", json!({"code": "HAM\u{200b}", "name": "Hamburg"})).await;

    assert_eq!(permission["name"], "orders.read");
    assert_eq!(unit["code"], "HAM");
}

#[tokio::test]
async fn a_name_of_nothing_but_invisible_characters_is_refused() {
    let root = acme().await.root;
    let unseen = "\u{200b}\u{2060}";

    root.post("admin/permissions", json!({"name": unseen})).await.invalid(&["name"]);
    root.post("admin/units", json!({"code": unseen, "name": "Nowhere"})).await.invalid(&["code"]);
}

#[tokio::test]
async fn a_sign_in_ignores_invisible_characters_in_the_address_and_the_username() {
    let ann = acme().await.user("ann").await;

    for (field, value) in [("email", "\u{200b}ann@example.com"), ("username", "ann\u{200b}")] {
        let reply = ann.guest.post("auth/login", json!({field: value, "password": PASSWORD})).await;

        assert_eq!(reply.ok()["user"]["id"], ann.id);
    }
}

#[tokio::test]
async fn a_check_ignores_invisible_characters_in_the_permission_and_the_unit() {
    let ann = erp().await.user("ann").await;
    ann.tenant.grant(&ann, json!({"role": "viewer", "unit": "HAM"})).await;

    let question = json!({"permission": "\u{200b}orders.read", "unit": "HAM\u{feff}"});

    assert_eq!(ann.reason(question).await, "granted");
}

#[tokio::test]
async fn a_lookup_by_address_or_external_id_ignores_invisible_characters() {
    let acme = erp().await;
    let ann = acme.add_user("ann", json!({"external_id": "E-7", "roles": ["viewer"]})).await;
    let evaluation = json!({
        "subject": {"type": "user", "id": "\u{200b}E-7"},
        "action": {"name": "read"},
        "resource": {"type": "orders", "id": "1"},
    });

    let address = encoded("\u{200b}ann@example.com");
    let found = acme.root.list(&format!("admin/users?email={address}")).await;
    let answer = acme.root.post("/access/v1/evaluation", evaluation).await;

    assert_eq!(found.each("id"), json!([ann.id]));
    assert_eq!(answer.expect(200).body["decision"], true);
}

#[tokio::test]
async fn a_persons_name_keeps_the_non_joiner_that_its_script_needs() {
    let persian = "علی\u{200c}رضا";

    let user = acme().await.add_user("ali", json!({"name": persian})).await;

    assert_eq!(user.record().await["name"], persian);
}
