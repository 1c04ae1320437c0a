//! Erasure reaches all that is known of a person, and nothing of anybody else.

use crate::harness::*;

const LOCKOUTS: &str = "SELECT account FROM lockouts";

/// An application in the user's own browser redeems a code and refreshes the tokens.
async fn use_browser_app(user: &User, address: &str, browser: &str) {
    let browser = user.guest.via(address).with("user-agent", browser);
    let application = Application::register(&user.tenant).await.running_in(&browser);
    let tokens = application.tokens_from(user).await;
    application.refresh(&tokens["refresh_token"].text()).await.expect(200);
}

/// `name` is an address or a username.
async fn guess_as(tenant: &Tenant, name: &str) -> Reply {
    let guess = json!({"username": name, "password": "a wrong guess"});
    let reply = tenant.guest.elsewhere().post("auth/login", guess).await;
    reply.refused(401, "InvalidCredentials");
    reply
}

/// Imports `{name}@example.com` with an id that is always the same, and signs them in.
async fn import_with_fixed_id(tenant: &Tenant, name: &str) -> User {
    const ID: &str = "0198c5f2-7c1e-7b52-9d0a-3f6e1c2b4a58";
    let email = format!("{name}@example.com");
    let hash = bcrypt::hash(PASSWORD, 4).unwrap();
    let table = format!(
        "CREATE TABLE users AS SELECT '{ID}' id, '{name}' name, '{email}' email, '{hash}' password"
    );
    tenant.app.import_laravel(&table, &["--tenant", &tenant.slug]).await;

    let welcome = tenant.guest.login(&email, PASSWORD).await;
    let user = User::new(tenant, &welcome.ok()["user"]).holding(&welcome.token());
    assert_eq!(user.id, ID);
    user
}

async fn erase(user: &User) {
    user.tenant.root.call(&user.path("/erase")).await.ok();
}

#[tokio::test]
async fn erasure_blanks_the_address_and_browser_from_which_an_app_got_the_persons_tokens() {
    let ann = acme().await.user("ann").await;
    use_browser_app(&ann, "192.0.2.77", "Laptop/1").await;

    erase(&ann).await;

    for kind in ["token.issued", "token.refreshed"] {
        let blanked = json!([{"subject": {"id": ann.id}, "ip": null, "user_agent": null}]);
        ann.tenant.events(&format!("type={kind}")).await.assert_has(blanked);
    }
    assert_eq!(ann.tenant.events("ip=192.0.2.77").await, json!([]));
}

#[tokio::test]
async fn erasure_keeps_the_address_and_browser_of_other_people() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    let admin = acme.admin().await;
    use_browser_app(&admin, "192.0.2.7", "Desk/1").await;
    let desk = admin.via("192.0.2.7").with("user-agent", "Desk/1");
    desk.call(&ann.path("/suspend")).await.ok();

    erase(&ann).await;

    for kind in ["token.issued", "user.suspended"] {
        let kept = json!([{"ip": "192.0.2.7", "user_agent": "Desk/1"}]);
        acme.events(&format!("type={kind}")).await.assert_has(kept);
    }
}

#[tokio::test]
async fn a_name_without_an_account_is_counted_under_a_hash_that_depends_on_a_secret() {
    let another_key = ("secret_key", "YW5vdGhlciB0aGlydHktdHdvIGJ5dGVzIG9mIGtleSE=");
    let one = TestApp::start().await;
    let other = TestApp::with(&[another_key]).await;

    guess_as(&one.tenant("acme").await, "nobody@example.com").await;
    guess_as(&other.tenant("acme").await, "nobody@example.com").await;

    let stored = one.texts(LOCKOUTS).await;
    assert_eq!(stored.len(), 1);
    assert_ne!(stored, other.texts(LOCKOUTS).await);
    assert!(!stored[0].contains("nobody"), "{stored:?}");
}

#[tokio::test]
async fn the_count_of_a_name_without_an_account_goes_on_after_a_restart() {
    let acme = acme().await;
    guess_as(&acme, "nobody@example.com").await;

    acme.app.restart(&[]).await;

    assert_eq!(guess_as(&acme, "Nobody@example.com").await.body["attempts_remaining"], 3);
}

#[tokio::test]
async fn erasure_deletes_the_failures_counted_under_the_persons_addresses_and_username() {
    let acme = acme().await;
    guess_as(&acme, "nobody@example.com").await;
    let of_others = acme.app.texts(LOCKOUTS).await;
    for name in ["ann@example.com", "ann@example.org", "ann"] {
        guess_as(&acme, name).await;
    }
    let ann = acme.user("ann").await;
    acme.root.patch(&ann.path(""), json!({"email": "ann@example.org"})).await.ok();

    erase(&ann).await;

    assert_eq!(acme.app.texts(LOCKOUTS).await, of_others);
}

#[tokio::test]
async fn erasure_keeps_the_failures_counted_under_the_same_address_in_another_tenant() {
    let ann = acme().await.user("ann").await;
    let globex = ann.app.tenant("globex").await;
    guess_as(&globex, &ann.email).await;

    erase(&ann).await;

    assert_eq!(guess_as(&globex, &ann.email).await.body["attempts_remaining"], 3);
}

#[tokio::test]
async fn erasure_leaves_the_log_of_another_tenant_whose_user_has_the_same_id() {
    let app = TestApp::start().await;
    let ann = import_with_fixed_id(&app.tenant("acme").await, "ann").await;
    let bob = import_with_fixed_id(&app.tenant("globex").await, "bob").await;
    let before = bob.tenant.events("type=user.logged_in").await;

    erase(&ann).await;

    assert_eq!(bob.tenant.events("type=user.logged_in").await, before);
}

#[tokio::test]
async fn erasing_a_platform_user_leaves_the_acts_of_a_tenants_user_with_the_same_id() {
    let app = TestApp::start().await;
    let sam = import_with_fixed_id(&app.platform().await, "sam").await;
    let bob = import_with_fixed_id(&app.tenant("globex").await, "bob").await;
    let before = bob.tenant.events("type=user.logged_in").await;

    erase(&sam).await;

    assert_eq!(bob.tenant.events("type=user.logged_in").await, before);
}

#[tokio::test]
async fn erasing_a_platform_user_blanks_their_acts_in_a_tenant() {
    let acme = acme().await;
    let sam = acme.app.platform().await.user_with("sam", &["super-admin"]).await;
    let laptop = sam.at("acme").with("user-agent", "Laptop/1");
    laptop.post("admin/roles", json!({"name": "clerk"})).await.created();

    erase(&sam).await;

    acme.events("type=role.created").await.assert_has(json!([
        {"actor": {"id": sam.id, "name": null, "email": null}, "ip": null, "user_agent": null},
    ]));
}

#[tokio::test]
async fn erasure_blanks_failed_sign_ins_under_the_address_of_a_linked_account() {
    let acme = acme_with_provider().await;
    let ann = acme.user("ann").await;
    Partner::sign_in(&acme.guest, "ann@home.example").await;
    Partner::link(&ann, "ann@home.example").await;
    let failures = || async { acme.events("type=login.failed").await.to_string() };
    assert!(failures().await.contains("ann@home.example"));

    erase(&ann).await;

    assert!(!failures().await.contains("ann@home.example"));
}
