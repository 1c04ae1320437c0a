//! An application that routes by the URL's fragment finds a link's token there too.

use crate::harness::*;

/// The reset link that Ann is mailed when it is to open this page, and its parameters.
async fn reset_link_to(page: &str) -> (String, String) {
    let ann = acme().await.user("ann").await;
    ann.tenant.set(json!({"links": {"reset": page}})).await;

    let token = ann.forget_password().await;
    let link = ann.last_mail().await.link().into();

    ann.reset_password(&token, NEW_PASSWORD).await.ok();
    (link, format!("token={token}&email=ann%40example.com"))
}

#[tokio::test]
async fn a_route_in_the_fragment_gets_the_token_both_before_and_after_the_hash() {
    for route in ["/reset", "!/reset", "!reset"] {
        let (link, parameters) = reset_link_to(&format!("https://erp.example/#{route}")).await;

        assert_eq!(link, format!("https://erp.example/?{parameters}#{route}?{parameters}"));
    }
}

#[tokio::test]
async fn a_route_in_the_fragment_keeps_its_own_parameters() {
    let (link, parameters) = reset_link_to("https://erp.example/?v=2#/reset?lang=de").await;

    assert_eq!(link, format!("https://erp.example/?v=2&{parameters}#/reset?lang=de&{parameters}"));
}

#[tokio::test]
async fn a_fragment_that_is_no_route_stays_as_it_is() {
    let (link, parameters) = reset_link_to("https://erp.example/reset#form").await;

    assert_eq!(link, format!("https://erp.example/reset?{parameters}#form"));
}

#[tokio::test]
async fn invitations_and_verifications_put_their_token_in_the_route_too() {
    let acme = acme().await;
    let links =
        json!({"invite": "https://erp.example/#/join", "verify": "https://erp.example/#/ok"});
    acme.set(json!({"registration": "open", "links": links})).await;

    let invited = acme.add_user("ann", json!({"password": null})).await;
    let registered = acme.registered_user("bob").await;

    for (user, route) in [(invited, "/join"), (registered, "/ok")] {
        let link = user.last_mail().await.link();
        assert_eq!(link.fragment().unwrap(), format!("{route}?{}", link.query().unwrap()));
    }
}
