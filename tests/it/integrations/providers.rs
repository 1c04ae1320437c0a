use crate::harness::*;

#[tokio::test]
async fn a_trip_to_a_provider_lasts_fifteen_minutes() {
    let acme = acme_with_provider().await;
    let (browser, way_back) = Partner::return_trip(&acme.guest, "ann@example.com").await;
    let (slow_browser, slow_way_back) = Partner::return_trip(&acme.guest, "ann@example.com").await;
    acme.app.advance(15 * MINUTE - 1);
    let ann = acme.guest.cookie(&browser.get(&way_back).await.session());
    assert_eq!(ann.me().await.ok()["email"], "ann@example.com");
    acme.app.advance(1);
    let late = slow_browser.get(&slow_way_back).await;
    assert!(late.location().ends_with("#error=ProviderFailed"), "{}", late.location());
    assert_eq!(late.cookie("tenantry_session"), None);
}

#[tokio::test]
async fn a_link_to_a_provider_that_is_turned_off_is_no_way_in() {
    let acme = acme_with_provider().await;
    acme.add("providers", Partner::start().await.as_provider("second")).await;
    let ann = acme.guest.cookie(&Partner::sign_in(&acme.guest, "ann@example.com").await.session());
    let departure = ann.post("auth/identities", json!({"provider": "second"})).await;
    let (browser, way_back) = Partner::way_back(&acme.guest, &departure, "ann@example.com");
    browser.get(&way_back).await.expect(303);
    acme.root.patch("admin/providers/second", json!({"enabled": false})).await.ok();
    let links = ann.list("auth/identities").await.each("id");
    ann.delete(&format!("auth/identities/{}", links[0].text())).await.refused(409, "Conflict");
    ann.delete(&format!("auth/identities/{}", links[1].text())).await.ok();
}

#[tokio::test]
async fn whoever_registered_anothers_address_keeps_no_way_in_after_the_owners_reset() {
    let acme = acme_with_provider().await;
    acme.set(json!({"registration": "open", "require_verified_email": false})).await;
    let registered = acme.register("bob", json!({})).await;
    let squatter = User::new(&acme, &registered.created()["user"]).holding(&registered.token());
    let departure = squatter.post("auth/identities", json!({"provider": "partner"})).await;
    let (browser, way_back) = Partner::way_back(&acme.guest, &departure, "squatter@other.example");
    browser.get(&way_back).await.expect(303);
    Partner::sign_in(&acme.guest, "squatter@other.example").await.session();
    Application::register(&acme).await.code_from(&squatter).await;

    squatter.reset_password(&squatter.forget_password().await, NEW_PASSWORD).await.ok();
    let refusal = Partner::sign_in(&acme.guest, "squatter@other.example").await;
    assert!(refusal.location().ends_with("#error=IdentityNotLinked"), "{}", refusal.location());
    let bob = acme.guest.bearer(&acme.guest.login(&squatter.email, NEW_PASSWORD).await.token());
    assert_eq!(bob.list("auth/consents").await, json!([]));
    assert_eq!(bob.me().await.ok()["email_verified_at"], START);
}

#[tokio::test]
async fn trips_that_fail_cannot_fill_the_log() {
    let acme = acme_with_provider().await;
    let (browser, way_back) = Partner::return_trip(&acme.guest, "ann@example.com").await;
    for _ in 0..35 {
        let refused = browser.get(&format!("{way_back}&error=server_error")).await;
        assert!(refused.location().contains("#error="), "{}", refused.location());
    }
    let reasons = acme.events("type=login.failed").await.each("data/reason");
    assert_eq!(reasons, json!(vec!["provider_failed"; 30]));
}
