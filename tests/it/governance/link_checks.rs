//! A page learns that its link is dead before anybody types a password.

use crate::harness::*;

#[tokio::test]
async fn checking_a_link_refuses_as_using_it_would_and_does_not_spend_it() {
    let acme = acme().await;
    let check = async |kind: &str, token: &str| {
        acme.guest.elsewhere().post(&format!("auth/{kind}/check"), json!({"token": token})).await
    };
    let ann = acme.add_user("ann", json!({"password": null})).await;
    let replaced = ann.last_mail().await.token();
    acme.root.call(&ann.path("/invite")).await.ok();
    let invitation = ann.last_mail().await.token();

    check("invitations", &replaced).await.refused(400, "InvitationInvalid");
    check("password/reset", &invitation).await.refused(400, "ResetTokenInvalid");
    check("invitations", "").await.invalid(&["token"]);
    check("invitations", &invitation).await.ok();
    let acceptance = json!({"token": invitation, "password": PASSWORD});
    ann.guest.post("auth/invitations/accept", acceptance).await.ok();
    check("invitations", &invitation).await.refused(400, "InvitationInvalid");

    let reset = ann.forget_password().await;
    check("password/reset", &reset).await.ok();
    ann.reset_password(&reset, NEW_PASSWORD).await.ok();
    check("password/reset", &reset).await.refused(400, "ResetTokenUsed");

    acme.app.advance(HOUR);
    let late = ann.forget_password().await;
    acme.app.advance(DAY);
    check("password/reset", &late).await.refused(400, "ResetTokenExpired");
}
