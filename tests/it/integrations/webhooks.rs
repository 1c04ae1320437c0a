use crate::harness::*;

/// A receiver of `user.created` that is down, and the path of its deliveries.
async fn failing_receiver() -> (Tenant, Partner, String) {
    let (app, partner) = (TestApp::with(&[Partner::ALLOWED]).await, Partner::start().await);
    let acme = app.tenant("acme").await;
    partner.answer_hooks_with(503);
    let id = acme.add("webhooks", partner.as_webhook("user.created")).await["id"].text();
    (acme, partner, format!("admin/webhooks/{id}/deliveries"))
}

#[tokio::test]
async fn a_delivery_backs_off_over_a_day_then_fails_and_can_be_sent_again() {
    let (acme, partner, deliveries) = failing_receiver().await;
    acme.user("ann").await;
    acme.app.run_jobs().await;
    let mut waits = Vec::new();
    while let Some(next) = acme.root.list(&deliveries).await[0]["next_attempt_at"].as_str() {
        waits.push(acme.app.now().seconds_until(next.parse().unwrap()));
        acme.app.advance(waits[waits.len() - 1] - 1);
        acme.app.run_jobs().await;
        assert_eq!(partner.received().len(), waits.len());
        acme.app.advance(1);
        acme.app.run_jobs().await;
    }
    assert!(waits.is_sorted() && (DAY..2 * DAY).contains(&waits.iter().sum()), "{waits:?}");
    let failed = &acme.root.list(&deliveries).await[0];
    failed.assert_has(
        json!({"status": "failed", "attempts": waits.len() + 1, "response_status": 503}),
    );

    partner.answer_hooks_with(204);
    acme.root.call(&format!("{deliveries}/{}/resend", failed["id"].text())).await.ok();
    acme.app.run_jobs().await;
    assert_eq!(acme.root.list(&deliveries).await.each("status"), json!(["delivered"]));
    assert_eq!(partner.received(), vec![partner.received()[0].clone(); waits.len() + 2]);
}

#[tokio::test]
async fn a_delivery_that_goes_out_after_an_erasure_holds_nothing_of_the_person() {
    let (acme, partner, _) = failing_receiver().await;
    let she = acme.user("ottilie").await;
    acme.app.run_jobs().await;
    acme.root.call(&she.path("/erase")).await.ok();
    acme.app.restart(&[Partner::ALLOWED]).await;
    acme.app.advance(MINUTE);
    acme.app.run_jobs().await;
    let told = partner
        .received()
        .into_iter()
        .map(|body| (body.contains(&she.id), body.contains("ottilie")));
    assert_eq!(Vec::from_iter(told), [(true, true), (true, false)]);
}

/// How long the first delivery is put off by this answer.
async fn wait_after(status: u16, retry_after: &str) -> u64 {
    let (acme, partner, deliveries) = failing_receiver().await;
    partner.answer_hooks_with(status);
    partner.ask_for_pause(retry_after);
    acme.user("ann").await;
    acme.app.run_jobs().await;
    let next = acme.root.list(&deliveries).await[0]["next_attempt_at"].text();
    acme.app.now().seconds_until(next.parse().unwrap())
}

#[tokio::test]
async fn retry_after_counts_in_seconds_or_as_a_date_up_to_an_hour() {
    assert_eq!(wait_after(429, "120").await, 120);
    assert_eq!(wait_after(503, "Mon, 07 Jan 2030 09:10:00 GMT").await, 10 * MINUTE);
    assert_eq!(wait_after(429, "99999999999999999999999").await, HOUR);
    assert_eq!(wait_after(429, "Fri, 31 Dec 9999 23:59:59 GMT").await, HOUR);
}

#[tokio::test]
async fn retry_after_never_shortens_the_wait_and_counts_only_from_a_busy_receiver() {
    for value in ["0", "-1", "soon", "Sun, 06 Nov 1994 08:49:37 GMT"] {
        assert_eq!(wait_after(429, value).await, 5, "{value}");
    }
    assert_eq!(wait_after(500, "120").await, 5);
}

#[tokio::test]
async fn a_pause_holds_back_new_events_too_and_outlasts_a_restart() {
    let (acme, partner, _) = failing_receiver().await;
    partner.ask_for_pause("120");
    acme.user("ann").await;
    acme.app.run_jobs().await;
    partner.answer_hooks_with(204);
    acme.user("bob").await;

    acme.app.restart(&[Partner::ALLOWED]).await;
    acme.app.advance(119);
    acme.app.run_jobs().await;
    assert_eq!(partner.received().len(), 1);

    acme.app.advance(1);
    acme.app.run_jobs().await;
    assert_eq!(partner.received().len(), 3);
}

#[tokio::test]
async fn a_resend_or_a_new_url_ends_a_pause() {
    let (acme, partner, deliveries) = failing_receiver().await;
    partner.ask_for_pause("3000");
    acme.user("ann").await;
    acme.app.run_jobs().await;

    let id = acme.root.list(&deliveries).await[0]["id"].text();
    acme.root.call(&format!("{deliveries}/{id}/resend")).await.ok();
    acme.app.run_jobs().await;
    assert_eq!(partner.received().len(), 2);

    let successor = Partner::start().await;
    let webhook = deliveries.trim_end_matches("/deliveries");
    acme.root.patch(webhook, successor.as_webhook("user.created")).await.ok();
    acme.app.advance(MINUTE);
    acme.app.run_jobs().await;
    assert_eq!(successor.received().len(), 1);
}
