//! Correcting an address: its letter case, or that of someone who is only invited.

use crate::harness::*;

const RESPELT: &str = "Ann@Example.com";
const RIGHT: &str = "ann@example.org";

async fn assert_respelt_without_mail(user: &User) {
    user.me().await.ok().assert_has(json!({"email": RESPELT, "email_verified_at": START}));
    assert!(user.inbox().await.is_empty());
    assert!(user.app.mail_to(RESPELT).await.is_empty());
    user.sign_in().await.ok();
}

/// Ann was invited at a wrong address, which an admin has corrected since. Also returns the token
/// that went to the wrong one.
async fn corrected_invitee() -> (User, String) {
    let ann = acme().await.add_user("ann", json!({"password": null})).await;
    let first_token = ann.last_mail().await.token();
    ann.tenant.root.patch(&ann.path(""), json!({"email": RIGHT})).await.ok();
    (ann, first_token)
}

async fn accept(user: &User, token: &str) -> Reply {
    user.guest.post("auth/invitations/accept", json!({"token": token, "password": PASSWORD})).await
}

fn subjects(mails: &[Mail]) -> Vec<&str> {
    mails.iter().map(|mail| mail.subject.as_str()).collect()
}

#[tokio::test]
async fn an_admin_changes_the_letter_case_of_an_address_at_once_and_without_mail() {
    let ann = acme().await.user("ann").await;
    ann.me().await.ok();

    let changed = ann.tenant.root.patch(&ann.path(""), json!({"email": RESPELT})).await.ok();

    assert_eq!(changed["email"], RESPELT);
    assert_respelt_without_mail(&ann).await;
}

#[tokio::test]
async fn a_user_changes_the_letter_case_of_their_address_at_once_and_without_mail() {
    let ann = acme().await.user("ann").await;
    ann.me().await.ok();

    let changed = ann.patch("auth/me", json!({"email": RESPELT})).await.ok();

    assert_eq!(changed["email"], RESPELT);
    assert_respelt_without_mail(&ann).await;
}

#[tokio::test]
async fn a_change_of_letter_case_leaves_an_invitation_as_it_is() {
    let ann = acme().await.add_user("ann", json!({"password": null})).await;
    let token = ann.last_mail().await.token();

    ann.tenant.root.patch(&ann.path(""), json!({"email": RESPELT})).await.ok();

    assert!(ann.app.mail_to(RESPELT).await.is_empty());
    assert_eq!(accept(&ann, &token).await.ok()["user"]["id"], ann.id);
}

#[tokio::test]
async fn the_wrong_address_of_someone_invited_is_not_told_the_right_one() {
    let (ann, _) = corrected_invitee().await;

    assert_eq!(subjects(&ann.inbox().await), ["You are invited to ACME"]);
}

#[tokio::test]
async fn the_invitation_that_went_to_the_wrong_address_is_void() {
    let (ann, first_token) = corrected_invitee().await;

    accept(&ann, &first_token).await.refused(400, "InvitationInvalid");

    assert_eq!(ann.record().await["status"], "invited");
}

#[tokio::test]
async fn the_right_address_of_someone_invited_gets_a_new_invitation() {
    let (ann, _) = corrected_invitee().await;

    let mails = ann.app.mail_to(RIGHT).await;

    assert_eq!(subjects(&mails), ["You are invited to ACME"]);
    let welcome = accept(&ann, &mails[0].token()).await.ok();
    welcome["user"].assert_has(json!({"id": ann.id, "email": RIGHT, "status": "active"}));
}

#[tokio::test]
async fn someone_invited_who_signs_in_through_a_provider_is_told_of_a_new_address() {
    let acme = acme_with_provider().await;
    let ann = acme.add_user("ann", json!({"password": null})).await;
    Partner::sign_in(&acme.guest, &ann.email).await.session();
    acme.root.call(&ann.path("/invite")).await.ok();

    acme.root.patch(&ann.path(""), json!({"email": RIGHT})).await.ok();

    assert_eq!(ann.last_mail().await.subject, "Your ACME email address was changed");
    assert!(acme.app.mail_to(RIGHT).await.is_empty());
}
