//! Whoever chooses where mailed links lead, or which sites may use the session cookie, can take
//! over any account. So that needs every administrative right.

use crate::harness::*;

const ERP: &str = "https://erp.example.com";
const OTHER: &str = "https://other.example";

/// Sue manages the settings and nothing else.
async fn settings_manager() -> User {
    acme().await.user_holding("sue", &["iam.settings.manage"]).await
}

async fn settings_of(tenant: &Tenant) -> Value {
    tenant.root.get("admin/settings").await.ok()
}

fn leading_to(site: &str) -> Value {
    json!({"links": {"reset": format!("{site}/reset")}, "allowed_origins": [site]})
}

#[tokio::test]
async fn pointing_a_mailed_link_elsewhere_needs_every_administrative_right() {
    let sue = settings_manager().await;
    let admin = sue.tenant.admin().await;

    for link in ["reset", "verify", "invite"] {
        let reply = sue.patch("admin/settings", json!({"links": {link: OTHER}})).await;
        reply.refused(403, "Forbidden");
    }

    admin.forget_password().await;
    assert!(admin.last_mail().await.link().as_str().starts_with(&sue.app.url()));
}

#[tokio::test]
async fn replacing_a_link_or_an_origin_needs_every_administrative_right() {
    let sue = settings_manager().await;
    sue.tenant.set(leading_to(ERP)).await;

    for patch in [json!({"links": {"reset": OTHER}}), json!({"allowed_origins": [OTHER]})] {
        sue.patch("admin/settings", patch).await.refused(403, "Forbidden");
    }

    settings_of(&sue.tenant).await.assert_has(leading_to(ERP));
}

#[tokio::test]
async fn adding_an_origin_needs_every_administrative_right() {
    let sue = settings_manager().await;
    sue.tenant.set(json!({"allowed_origins": [ERP]})).await;
    let patch = json!({"allowed_origins": [ERP, OTHER], "registration": "open"});

    let reply = sue.patch("admin/settings", patch).await;

    reply.refused(403, "Forbidden");
    let unchanged = json!({"allowed_origins": [ERP], "registration": "closed"});
    settings_of(&sue.tenant).await.assert_has(unchanged);
}

#[tokio::test]
async fn an_admins_token_for_the_settings_alone_does_not_point_links_elsewhere() {
    let acme = acme().await;
    let script = acme.admin().await.personal_token(&["iam.settings.manage"]).await;

    let reply = script.patch("admin/settings", json!({"links": {"reset": OTHER}})).await;

    reply.refused(403, "Forbidden");
    assert_eq!(settings_of(&acme).await["links"]["reset"], Value::Null);
}

#[tokio::test]
async fn in_the_platform_links_and_origins_need_every_platform_right_too() {
    let platform = TestApp::start().await.platform().await;
    let staff = platform.user_with("staff", &["tenant-admin"]).await;

    for patch in [json!({"links": {"reset": OTHER}}), json!({"allowed_origins": [OTHER]})] {
        staff.patch("admin/settings", patch).await.refused(403, "Forbidden");
    }

    let unchanged = json!({"links": {"reset": null}, "allowed_origins": []});
    settings_of(&platform).await.assert_has(unchanged);
}

#[tokio::test]
async fn a_tenant_admin_sets_links_and_origins() {
    let admin = acme().await.admin().await;

    admin.patch("admin/settings", leading_to(ERP)).await.ok();

    settings_of(&admin.tenant).await.assert_has(leading_to(ERP));
}

#[tokio::test]
async fn a_super_admin_sets_links_and_origins_in_the_platform_and_in_a_tenant() {
    let acme = acme().await;
    let platform = acme.app.platform().await;
    let sam = platform.user_with("sam", &["super-admin"]).await;

    for tenant in [&platform, &acme] {
        sam.at(&tenant.slug).patch("admin/settings", leading_to(ERP)).await.ok();

        settings_of(tenant).await.assert_has(leading_to(ERP));
    }
}

#[tokio::test]
async fn the_right_to_the_settings_is_enough_to_clear_a_link_and_remove_an_origin() {
    let sue = settings_manager().await;
    sue.tenant.set(json!({"links": {"reset": OTHER}, "allowed_origins": [OTHER, ERP]})).await;
    let narrower = json!({"links": {"reset": null}, "allowed_origins": [ERP]});

    sue.patch("admin/settings", narrower.clone()).await.ok();

    settings_of(&sue.tenant).await.assert_has(narrower);
}

#[tokio::test]
async fn the_right_to_the_settings_is_enough_to_send_links_and_origins_back_unchanged() {
    let sue = settings_manager().await;
    sue.tenant.set(leading_to(ERP)).await;
    let whole_form = merged(settings_of(&sue.tenant).await, json!({"lockout": {"attempts": 9}}));

    sue.patch("admin/settings", whole_form.clone()).await.ok();

    assert_eq!(settings_of(&sue.tenant).await, whole_form);
}
