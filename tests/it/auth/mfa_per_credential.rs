//! Required MFA judges what the credential has passed, not whether its user has a factor.

use crate::harness::*;

async fn require_mfa(tenant: &Tenant, of: &str) {
    tenant.set(json!({"mfa": {"required": of}})).await;
}

/// MFA becomes required of all, and the user enrols in a new sign-in. Their credentials so far
/// have passed no factor.
async fn enrol_elsewhere(user: &User) -> Authenticator {
    require_mfa(&user.tenant, "all").await;
    let refusal = user.sign_in().await;
    let enrolment = refusal.refused(403, "MfaEnrolmentRequired").body["mfa_token"].text();
    Authenticator::enrol(&user.holding(&enrolment)).await
}

/// MFA is required of admins. Ann signed in as a plain user, and has been made an admin since.
async fn promoted_user() -> User {
    let acme = erp().await;
    require_mfa(&acme, "admins").await;
    let ann = acme.user_with("ann", &["viewer"]).await;
    acme.grant(&ann, json!({"role": "tenant-admin"})).await;
    ann
}

#[tokio::test]
async fn a_token_or_session_that_passed_no_factor_is_not_renewed_after_an_enrolment_elsewhere() {
    let ann = acme().await.user("ann").await;
    let browser = ann.browser().await;
    enrol_elsewhere(&ann).await;

    ann.call("auth/refresh").await.refused(403, "MfaSignInRequired");
    browser.call("auth/refresh").await.refused(403, "MfaSignInRequired");

    ann.app.advance(30 * DAY);
    ann.me().await.refused(401, "TokenExpired");
}

#[tokio::test]
async fn a_credential_that_passed_no_factor_makes_no_personal_token() {
    let ann = acme().await.user("ann").await;
    enrol_elsewhere(&ann).await;

    let reply =
        ann.post("auth/tokens", json!({"name": "script", "current_password": PASSWORD})).await;

    reply.refused(403, "MfaSignInRequired");
    assert_eq!(ann.tenant.events("type=token.created").await, json!([]));
}

#[tokio::test]
async fn a_credential_that_passed_no_factor_does_not_change_the_factor() {
    let ann = acme().await.user("ann").await;
    let phone = enrol_elsewhere(&ann).await;
    let changes = [
        ("POST", "auth/mfa/totp"),
        ("POST", "auth/mfa/recovery-codes"),
        ("DELETE", "auth/mfa/totp"),
    ];

    for (method, path) in changes {
        let reply = ann.send(method, path, &json!({"current_password": PASSWORD})).await;
        reply.refused(403, "MfaSignInRequired");
    }

    ann.sign_in_with(json!({"code": phone.recovery_codes[0]})).await.ok();
}

#[tokio::test]
async fn a_promoted_user_without_a_factor_does_not_turn_the_requirement_off() {
    let ann = promoted_user().await;

    let reply = ann.patch("admin/settings", json!({"mfa": {"required": "none"}})).await;

    reply.refused(403, "MfaEnrolmentRequired");
    assert_eq!(ann.tenant.root.get("admin/settings").await.ok()["mfa"]["required"], "admins");
}

#[tokio::test]
async fn a_promoted_user_without_a_factor_reads_nothing_that_needs_an_administrative_right() {
    let ann = promoted_user().await;

    for path in ["admin/users", "admin/audit", "access/who?permission=orders.read"] {
        ann.get(path).await.refused(403, "MfaEnrolmentRequired");
    }
}

#[tokio::test]
async fn a_promoted_user_without_a_factor_does_not_ask_about_others() {
    let ann = promoted_user().await;
    let bob = ann.tenant.user("bob").await;

    let reply = ann.post("access/check", bob.grant(json!({"permission": "orders.read"}))).await;

    reply.refused(403, "MfaEnrolmentRequired");
}

#[tokio::test]
async fn a_credential_that_passed_no_factor_still_shows_its_user_and_answers_business_checks() {
    let ann = promoted_user().await;

    assert_eq!(ann.me().await.ok()["id"], ann.id);
    assert!(ann.may("orders.read").await);
    ann.get("access/forward?permission=orders.read").await.expect(200);
}

#[tokio::test]
async fn a_promoted_user_administers_with_the_credential_that_confirms_their_enrolment() {
    let ann = promoted_user().await;

    Authenticator::enrol(&ann).await;

    assert_eq!(ann.list("admin/users").await.each("id"), json!([ann.id]));
}

#[tokio::test]
async fn an_admins_credentials_from_before_an_enrolment_elsewhere_do_not_administer() {
    let admin = acme().await.admin().await;
    let script = admin.personal_token(&["iam.*"]).await;
    enrol_elsewhere(&admin).await;

    admin.get("admin/users").await.refused(403, "MfaSignInRequired");
    script.get("admin/users").await.refused(403, "MfaSignInRequired");
}

#[tokio::test]
async fn the_platforms_requirement_binds_a_super_admin_in_the_platform_and_inside_a_tenant() {
    let acme = acme().await;
    let sam = acme.app.platform().await.user_with("sam", &["super-admin"]).await;

    require_mfa(&sam.tenant, "admins").await;

    sam.get("platform/tenants").await.refused(403, "MfaEnrolmentRequired");
    sam.at("acme").get("admin/users").await.refused(403, "MfaEnrolmentRequired");
}

#[tokio::test]
async fn a_sign_in_with_either_kind_of_code_administers_and_so_do_the_tokens_that_it_makes() {
    let admin = acme().await.admin().await;
    let phone = enrol_elsewhere(&admin).await;

    for code in [&phone.code(), &phone.recovery_codes[0]] {
        let signed_in = admin.signed_in_with(json!({"code": code})).await;
        signed_in.get("admin/users").await.ok();

        let script = signed_in.personal_token(&["iam.*"]).await;
        script.get("admin/users").await.ok();

        let refreshed = admin.holding(&signed_in.call("auth/refresh").await.token());
        refreshed.get("admin/users").await.ok();
    }
}

#[tokio::test]
async fn a_factor_that_an_admin_has_reset_no_longer_counts_for_any_credential() {
    let admin = acme().await.admin().await;
    Authenticator::enrol(&admin).await;
    require_mfa(&admin.tenant, "admins").await;
    admin.get("admin/users").await.ok();

    admin.tenant.root.call(&admin.path("/mfa/reset")).await.ok();
    admin.get("admin/users").await.refused(403, "MfaEnrolmentRequired");

    enrol_elsewhere(&admin).await;
    admin.get("admin/users").await.refused(403, "MfaSignInRequired");
}

#[tokio::test]
async fn a_factor_that_its_owner_has_removed_no_longer_counts_for_any_credential() {
    let ann = acme().await.user("ann").await;
    let phone = Authenticator::enrol(&ann).await;
    let laptop = ann.signed_in_with(json!({"code": phone.code()})).await;

    ann.delete("auth/mfa/totp").await.ok();
    enrol_elsewhere(&ann).await;

    ann.call("auth/refresh").await.refused(403, "MfaSignInRequired");
    laptop.call("auth/refresh").await.refused(403, "MfaSignInRequired");
}

#[tokio::test]
async fn an_oauth_grant_from_a_sign_in_that_passed_no_factor_gives_no_more_tokens() {
    let ann = acme().await.user("ann").await;
    let erp = Application::register(&ann.tenant).await;
    let tokens = erp.tokens_from(&ann).await;
    let code = erp.code_from(&ann).await;
    enrol_elsewhere(&ann).await;

    let refresh = erp.refresh(&tokens["refresh_token"].text()).await;
    let redemption = erp.redeem(&code).await;

    assert_eq!(refresh.expect(400).body["error"], "invalid_grant");
    assert_eq!(redemption.expect(400).body["error"], "invalid_grant");
}

#[tokio::test]
async fn a_session_that_passed_no_factor_is_led_to_sign_in_before_it_authorizes_a_client() {
    let ann = acme().await.user("ann").await;
    let erp = Application::register(&ann.tenant).await;
    let browser = ann.browser().await;
    erp.code_from(&browser).await;
    enrol_elsewhere(&ann).await;

    let authorization = browser.get(&format!("/oauth/authorize?{}", form(&erp.request()))).await;
    let approval = browser.post("auth/consents", erp.approval()).await;

    let sign_in_page = format!("{}/t/acme/login", ann.app.url());
    for onward in [authorization.location(), &approval.ok()["redirect_to"].text()] {
        assert!(onward.starts_with(&sign_in_page), "{onward}");
    }
}

#[tokio::test]
async fn an_oauth_grant_from_a_sign_in_that_passed_the_factor_is_refreshed() {
    let ann = acme().await.user("ann").await;
    let erp = Application::register(&ann.tenant).await;
    let phone = enrol_elsewhere(&ann).await;
    let tokens = erp.tokens_from(&*ann.signed_in_with(json!({"code": phone.code()})).await).await;

    let refreshed = erp.refresh(&tokens["refresh_token"].text()).await;

    let access = ann.holding(&refreshed.expect(200).body["access_token"].text());
    assert_eq!(access.me().await.ok()["id"], ann.id);
}

#[tokio::test]
async fn service_accounts_and_the_admin_token_administer_without_a_factor() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    let back_end = Application::register(&acme).await;
    acme.add("grants", back_end.grant(json!({"permission": "iam.users.read"}))).await;

    for of in ["admins", "all"] {
        require_mfa(&acme, of).await;

        for caller in [&back_end.service_account().await, &acme.root] {
            assert_eq!(caller.list("admin/users").await.each("id"), json!([ann.id]));
        }
    }
}

#[tokio::test]
async fn where_mfa_is_not_required_a_token_from_before_an_enrolment_works_on() {
    let admin = acme().await.admin().await;
    Authenticator::enrol(&admin.browser().await).await;

    let refreshed = admin.holding(&admin.call("auth/refresh").await.token());

    assert_eq!(refreshed.list("admin/users").await.each("id"), json!([admin.id]));
}

#[tokio::test]
async fn a_credential_that_passed_only_a_replaced_factor_must_sign_in_again() {
    let admin = acme().await.admin().await;
    let old_phone = Authenticator::enrol(&admin).await;
    let on_old_phone = admin.signed_in_with(json!({"code": old_phone.code()})).await;
    require_mfa(&admin.tenant, "admins").await;
    on_old_phone.get("admin/users").await.ok();

    Authenticator::enrol(&admin).await;

    on_old_phone.get("admin/users").await.refused(403, "MfaSignInRequired");
    admin.get("admin/users").await.ok();
}
