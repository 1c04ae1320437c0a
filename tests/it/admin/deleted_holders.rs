//! A deleted user keeps their address, username and external id. Only admins are told so.

use crate::harness::*;

const ANNS: [(&str, &str); 3] =
    [("email", "ann@example.com"), ("username", "ann"), ("external_id", "E-7")];

async fn ann() -> User {
    acme().await.add_user("ann", json!({"external_id": "E-7"})).await
}

async fn tenant_with_ann_deleted() -> Tenant {
    let ann = ann().await;
    ann.tenant.root.delete(&ann.path("")).await.ok();
    ann.tenant
}

async fn create_with(tenant: &Tenant, field: &str, value: &str) -> Reply {
    let new = json!({"name": "New", "email": "new@example.com"});
    tenant.root.post("admin/users", merged(new, json!({field: value}))).await
}

/// What a 422 about this field alone says about it.
#[track_caller]
fn complaint(reply: &Reply, field: &str) -> String {
    reply.invalid(&[field]).body["details"][0]["message"].text()
}

#[tokio::test]
async fn an_admin_who_creates_a_user_is_told_that_a_deleted_user_holds_the_value() {
    let acme = tenant_with_ann_deleted().await;

    for (field, value) in ANNS {
        let message = complaint(&create_with(&acme, field, value).await, field);

        assert!(message.contains("deleted user"), "{field}: {message}");
    }
}

#[tokio::test]
async fn an_admin_who_changes_a_user_is_told_that_a_deleted_user_holds_the_value() {
    let acme = tenant_with_ann_deleted().await;
    let bob = acme.user("bob").await;

    for (field, value) in ANNS {
        let reply = acme.root.patch(&bob.path(""), json!({field: value})).await;

        let message = complaint(&reply, field);
        assert!(message.contains("deleted user"), "{field}: {message}");
    }
}

#[tokio::test]
async fn a_value_that_a_present_user_holds_is_not_blamed_on_a_deleted_one() {
    let acme = ann().await.tenant;

    for (field, value) in ANNS {
        let message = complaint(&create_with(&acme, field, value).await, field);

        assert!(!message.contains("deleted"), "{field}: {message}");
    }
}

#[tokio::test]
async fn neither_a_registration_nor_a_users_own_change_tells_that_the_holder_is_deleted() {
    let acme = tenant_with_ann_deleted().await;
    acme.set(json!({"registration": "open"})).await;
    let bob = acme.user("bob").await;
    let cases = [
        ("email", "ann@example.com", "Email already in use"),
        ("username", "ann", "Username already exists"),
    ];

    for needs_verification in [true, false] {
        acme.set(json!({"require_verified_email": needs_verification})).await;

        for (field, value, message) in cases {
            let registration = acme.register("new", json!({field: value})).await;
            let own_change = bob.patch("auth/me", json!({field: value})).await;

            assert_eq!(complaint(&registration, field), message);
            assert_eq!(complaint(&own_change, field), message);
        }
    }
}
