use crate::harness::*;

const UNKNOWN: &str = "550 5.1.1 No such user";

/// A tenant whose mail server gave this reply to the invitation of Ann, and the path of Ann.
async fn invitation_refused_with(reply: &str) -> (Tenant, MailServer, String) {
    let server = MailServer::start();
    let acme = TestApp::with(&[server.setting()]).await.tenant("acme").await;
    server.refuse_with(reply);
    let ann = acme.add("users", json!({"name": "Ann", "email": "ann@example.com"})).await;
    acme.app.run_jobs().await;
    (acme, server, format!("admin/users/{}", ann["id"].text()))
}

#[tokio::test]
async fn a_refused_recipient_is_given_up_at_once_and_the_admin_sees_why() {
    let (acme, server, ann) = invitation_refused_with(UNKNOWN).await;

    let told = json!({"email": "ann@example.com", "mail": "invitation", "reason": UNKNOWN});
    let bounce = merged(told.clone(), json!({"at": START}));
    assert_eq!(acme.root.get(&ann).await.ok()["mail_bounce"], bounce);
    assert_eq!(acme.root.list("admin/users").await.each("mail_bounce"), json!([bounce]));
    assert_eq!(acme.events("type=user.mail_bounced").await.each("data"), json!([told]));

    server.accept();
    acme.app.advance(HOUR);
    acme.app.run_jobs().await;
    assert_eq!(server.accepted(), [""; 0]);
}

#[tokio::test]
async fn a_bounce_goes_once_a_mail_to_that_address_is_accepted() {
    let (acme, server, ann) = invitation_refused_with(UNKNOWN).await;
    server.accept();

    acme.root.call(&format!("{ann}/invite")).await.ok();
    assert_eq!(acme.root.get(&ann).await.ok()["mail_bounce"]["reason"], UNKNOWN);
    acme.app.run_jobs().await;

    assert_eq!(acme.root.get(&ann).await.ok().get("mail_bounce"), None);
}

#[tokio::test]
async fn a_bounce_goes_with_the_address() {
    let (acme, _server, ann) = invitation_refused_with(UNKNOWN).await;

    acme.root.patch(&ann, json!({"email": "anne@example.com"})).await.ok();

    assert_eq!(acme.root.get(&ann).await.ok().get("mail_bounce"), None);
}

#[tokio::test]
async fn a_notice_that_bounces_at_a_former_address_is_only_logged() {
    let server = MailServer::start();
    let acme = TestApp::with(&[server.setting()]).await.tenant("acme").await;
    let ann = acme.user("ann").await;
    server.refuse_with(UNKNOWN);

    acme.root.patch(&ann.path(""), json!({"email": "anne@example.com"})).await.ok();
    acme.app.run_jobs().await;

    assert_eq!(acme.events("type=user.mail_bounced").await.each("data/email"), json!([ann.email]));
    assert_eq!(ann.record().await.get("mail_bounce"), None);
}

#[tokio::test]
async fn the_user_does_not_read_the_mail_servers_answer() {
    let server = MailServer::start();
    let acme = TestApp::with(&[server.setting()]).await.tenant("acme").await;
    let ann = acme.user("ann").await;
    server.refuse_with(UNKNOWN);

    acme.guest.post("auth/password/forgot", json!({"email": ann.email})).await.ok();
    acme.app.run_jobs().await;

    assert_eq!(ann.record().await["mail_bounce"]["mail"], "password_reset");
    assert_eq!(ann.me().await.ok().get("mail_bounce"), None);
}

#[tokio::test]
async fn a_refusal_that_may_pass_or_that_the_operator_can_mend_is_tried_again() {
    for reply in ["450 4.2.0 Greylisted", "554 5.7.1 Relay access denied"] {
        let (acme, server, ann) = invitation_refused_with(reply).await;
        assert_eq!(acme.root.get(&ann).await.ok().get("mail_bounce"), None);

        server.accept();
        acme.app.advance(MINUTE);
        acme.app.run_jobs().await;

        assert_eq!(server.accepted(), ["ann@example.com"], "{reply}");
    }
}

#[tokio::test]
async fn after_three_days_the_admin_learns_of_it_but_not_of_the_operators_trouble() {
    let (acme, _server, ann) = invitation_refused_with("554 5.7.1 Relay access denied").await;

    acme.app.advance(3 * DAY + 1);
    acme.app.run_jobs().await;

    let user = acme.root.get(&ann).await.ok();
    assert_eq!(user["mail_bounce"]["reason"], "It could not be sent for three days");
    assert_eq!(acme.app.count_rows("SELECT id FROM mails").await, 0);
}
