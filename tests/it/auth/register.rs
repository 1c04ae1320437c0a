use crate::harness::*;

async fn open_tenant() -> Tenant {
    let acme = acme().await;
    acme.set(json!({"registration": "open"})).await;
    acme
}

#[tokio::test]
async fn registering_gives_a_user_a_token_and_a_verification_mail() {
    let acme = open_tenant().await;
    let details = json!({
        "name": null, "first_name": "Ann", "last_name": "Lee", "username": "ann",
        "phone": "+49 40 123", "password_confirmation": PASSWORD,
    });
    let reply = acme.register("ann", details).await;
    let user = json!({
        "id": reply.created()["user"]["id"], "name": "Ann Lee", "first_name": "Ann",
        "last_name": "Lee", "username": "ann", "email": "ann@example.com", "phone": "+49 40 123",
        "email_verified_at": null, "created_at": START, "status": "active", "locked_until": null,
        "mfa_enabled": false, "pending_email": null, "external_id": null,
        "manager_id": null, "unit": null, "leaves_at": null, "tenant_id": acme.id,
        "tenant": {"id": acme.id, "name": "ACME", "slug": "acme"},
        "roles": ["user"], "permissions": [],
    });
    let data =
        json!({"user": user, "token": reply.token(), "expires_at": acme.app.after(30 * DAY)});
    assert_eq!(reply.body, json!({"data": data, "message": "User registered successfully"}));
    assert_eq!(acme.guest.bearer(&reply.token()).get("me").await.ok(), user);
    let mail = acme.app.last_mail_to("ann@example.com").await;
    assert_eq!(mail.subject, "Verify your email address for ACME");
    assert_eq!(acme.events("type=user.registered").await.each("subject/id"), json!([user["id"]]));
}

#[tokio::test]
async fn registration_is_closed_by_default() {
    acme().await.register("ann", json!({})).await.refused(403, "RegistrationClosed");
}

#[tokio::test]
async fn all_that_is_wrong_is_reported_together() {
    let acme = open_tenant().await;
    acme.guest.post("auth/register", json!({})).await.invalid(&["name", "email", "password"]);
    acme.register("ann", json!({})).await.created();
    let wrong = json!({
        "name": "x".repeat(256), "password": "short", "password_confirmation": "other",
        "phone": "1".repeat(21), "username": "two words",
    });
    let fields = ["name", "email", "password", "password_confirmation", "phone", "username"];
    acme.register("ann", wrong).await.invalid(&fields);
    acme.register("bob", json!({"name": null, "first_name": "Bob"})).await.invalid(&["last_name"]);
}

#[tokio::test]
async fn an_address_is_one_user_in_any_case_and_with_spaces_around_it() {
    let acme = acme().await;
    acme.set(json!({"registration": "open", "require_verified_email": false})).await;
    let id =
        acme.register("ann", json!({"email": " Ann@Example.com "})).await.created()["user"]["id"]
            .text();
    for typed in ["ann@example.com", "ANN@EXAMPLE.COM", "  ann@example.com\t"] {
        acme.register("ann", json!({"email": typed})).await.invalid(&["email"]);
        acme.root
            .post("admin/users", json!({"name": "Ann", "email": typed}))
            .await
            .invalid(&["email"]);
        assert_eq!(acme.guest.login(typed, PASSWORD).await.ok()["user"]["id"], id);
        let found = acme.root.list(&format!("admin/users?email={}", encoded(typed))).await;
        assert_eq!(found.each("id"), json!([id]));
        acme.guest.post("auth/password/forgot", json!({"email": typed})).await.ok();
    }
    let asked = acme.events("type=user.password_reset_requested&email=aNN@example.com").await;
    assert_eq!(asked.each("subject/id"), json!([id, id, id]));
}

#[tokio::test]
async fn unusual_addresses_are_valid_and_an_accent_makes_another_user() {
    let acme = acme().await;
    acme.set(json!({"registration": "open", "require_verified_email": false})).await;
    let addresses = [
        "ann+x@example.com",
        "o'neil@example.com",
        "ann@müller.example",
        "rene@example.com",
        "rené@example.com",
    ];
    for email in addresses {
        acme.register("someone", json!({"email": email})).await.created();
    }
    for email in addresses {
        assert_eq!(acme.guest.login(email, PASSWORD).await.ok()["user"]["email"], email);
    }
    for (sent_to, email) in ["ann@xn--mller-kva.example", "rené@example.com"].iter().zip([2, 4]) {
        let link = acme.app.last_mail_to(sent_to).await.link();
        assert!(link.query_pairs().any(|(_, value)| value == addresses[email]), "{link}");
    }
    for email in ["ann", "ann@", "@example.com", "ann@example", "a nn@example.com", "a@b@c.com"] {
        acme.register("someone", json!({"email": email})).await.invalid(&["email"]);
    }
}

#[tokio::test]
async fn twenty_parallel_registrations_of_one_address_make_one_user() {
    let acme = open_tenant().await;
    let replies = join_all((0..20).map(|_| acme.register("ann", json!({})))).await;
    assert_eq!((count_of(201, &replies), count_of(422, &replies)), (1, 19));
    assert_eq!(acme.root.list("admin/users").await.each("email"), json!(["ann@example.com"]));
}

#[tokio::test]
async fn names_in_any_script_come_back_unchanged_and_control_characters_are_refused() {
    let acme = open_tenant().await;
    for (number, name) in ["山田 太郎", "ليلى", "Zoë 👩‍🔧", &"😀".repeat(255)].iter().enumerate()
    {
        let token = acme.register(&format!("user{number}"), json!({"name": name})).await.token();
        assert_eq!(acme.guest.bearer(&token).me().await.ok()["name"], *name);
        let mail = acme.app.last_mail_to(&format!("user{number}@example.com")).await;
        assert!(mail.text.contains(name), "{mail:?}");
    }
    for name in ["Ann\0Lee", "Ann\nLee", "Ann\r\nBcc: x@example.com", "Ann\u{2028}Lee"] {
        acme.register("ann", json!({"name": name})).await.invalid(&["name"]);
    }
}

#[tokio::test]
async fn markup_in_a_name_stays_text_in_mail() {
    let acme = open_tenant().await;
    let name = "<b>Ann</b> & {{ link }}";
    acme.register("ann", json!({"name": name})).await.created();
    let mail = acme.app.last_mail_to("ann@example.com").await;
    assert!(mail.text.contains(name), "{mail:?}");
    assert!(mail.html.contains("&lt;b&gt;Ann") && !mail.html.contains("<b>Ann"), "{mail:?}");
}

#[tokio::test]
async fn extra_fields_gain_nothing() {
    let acme = open_tenant().await;
    let extra = json!({
        "roles": ["tenant-admin"], "permissions": ["iam.users.manage"], "id": NO_SUCH_ID,
        "tenant_id": acme.app.platform().await.id, "email_verified_at": START, "external_id": "7",
    });
    let ann = acme.guest.bearer(&acme.register("ann", extra.clone()).await.token());
    let user = ann.patch("auth/me", extra).await.ok();
    assert_ne!(user["id"], NO_SUCH_ID);
    user.assert_has(json!({
        "roles": ["user"], "permissions": [], "tenant_id": acme.id, "email_verified_at": null,
        "external_id": null,
    }));
}
