//! Each deadline holds to the second. No job runs in these tests, so none of them reads mail.

use super::*;

#[tokio::test]
async fn at_the_leaving_date_credentials_access_and_cover_are_dead() {
    let team = team().await;
    let Team { app, admin, ann, bob, .. } = &team;
    let grant = team.grant(ann, approver_in("HAM", "500")).await;
    team.allow_delegation().await;
    ann.delegate_to(bob, json!({})).await.created();
    let (browser, script) = (ann.browser().await, ann.personal_token(&["*"]).await);
    let credentials: [&Client; 3] = [ann, &browser, &script];
    let invoice = || approving("HAM", "1");
    team.edit(ann, json!({"leaves_at": app.after(DAY)})).await;

    app.advance(DAY - 1);
    for credential in credentials {
        credential.me().await.ok();
    }
    assert_eq!(team.reason_for(ann, invoice()).await, "granted");
    assert_eq!(bob.reason(invoice()).await, "granted");

    app.advance(1);
    for credential in credentials {
        credential.me().await.expect(401);
    }
    ann.sign_in().await.expect(403);
    assert_eq!(team.reason_for(ann, invoice()).await, "user_inactive");
    assert_eq!(bob.reason(invoice()).await, "delegation_paused");
    assert_eq!(admin.list(&format!("access/who?{}", form(&invoice()))).await, json!([]));
    assert_eq!(admin.list("admin/users?status=left").await.each("id"), json!([ann.id]));
    assert_eq!(team.reread(&grant).await["not_in_effect"], "user_left");

    // If she comes back, what she signed in with before does not.
    team.edit(ann, json!({"leaves_at": null})).await;
    for credential in credentials {
        credential.me().await.expect(401);
    }
    assert_eq!(ann.signed_in_with(json!({})).await.reason(invoice()).await, "granted");
}

#[tokio::test]
async fn emergency_access_and_cover_end_and_a_request_lapses() {
    let team = team().await;
    let Team { app, ann, bob, max, .. } = &team;
    team.prepare_for_emergencies("approver", &[]).await;
    team.allow_delegation().await;
    ann.delegate_to(bob, json!({"expires_at": app.after(4 * HOUR)})).await.created();
    let request = ann.ask_for(approver_in("MUC", "500")).await.created();
    let emergency = ann.ask_for(json!({"role": "approver", "emergency": true})).await.created();
    let who_may = async || (ann.may("invoices.approve").await, bob.may("journal.post").await);

    app.advance(4 * HOUR - 1);
    assert_eq!(who_may().await, (true, true));
    app.advance(1);
    assert_eq!(who_may().await, (false, false));
    assert_eq!(bob.list("access/delegations").await.each("status"), json!(["expired"]));

    app.advance(14 * DAY - 4 * HOUR - 1);
    assert_eq!(ann.look_at(&request).await.ok()["status"], "pending");
    app.advance(1);
    assert_eq!(ann.list("access/requests?status=lapsed").await.each("id"), json!([request["id"]]));
    max.decide("approve", &request).await.refused(409, "Conflict");
    // An emergency does not lapse: it waits until somebody has looked at it.
    assert_eq!(max.requests_to_decide().await, json!([emergency["id"]]));
}

#[tokio::test]
async fn at_its_due_date_a_review_closes_and_its_silence_revokes() {
    let team = team().await;
    let Team { app, admin, ann, bob, fay, max, .. } = &team;
    let silent = team.grant(ann, json!({"role": "approver"})).await;
    team.grant(ann, json!({"role": "storekeeper"})).await;
    team.allow_delegation().await;
    ann.delegate_to(bob, json!({"expires_at": app.after(20 * DAY)})).await.created();
    let review = team.open_review(json!({"on_silence": "revoke"})).await;
    let items = max.items_to_review().await;
    max.review(&row_with(&items, "grant/role", "storekeeper"), "keep").await.ok();
    // Keeping a deputy's grant does not make it outlast its source.
    for item in
        fay.items_to_review().await.items().iter().filter(|item| item["user"]["id"] == bob.id)
    {
        fay.review(item, "keep").await.ok();
    }
    let who_may = async |permission| (ann.may(permission).await, bob.may(permission).await);

    app.advance(14 * DAY - 1);
    assert_eq!(who_may("invoices.approve").await, (true, true));
    assert_eq!(team.reread_review(&review).await["status"], "open");

    app.advance(1);
    assert_eq!(who_may("invoices.approve").await, (false, false));
    assert_eq!(who_may("receipts.post").await, (true, true));
    team.reread(&silent).await.assert_has(json!({"status": "ended", "ended_at": review["due_at"]}));
    team.reread_review(&review).await.assert_has(json!({
        "status": "closed", "progress": {"kept": 3, "pending": 0},
    }));
    max.review(&row_with(&items, "grant/role", "approver"), "keep").await.refused(409, "Conflict");
    assert_eq!(max.items_to_review().await, json!([]));
    // Nobody kept the last admin's role either.
    assert!(admin.may("iam.users.manage").await);
}

#[tokio::test]
async fn a_reviews_deadline_reaches_an_account_that_was_cached_before_it_opened() {
    let team = team().await;
    let Team { app, ann, .. } = &team;
    team.grant(ann, json!({"role": "viewer"})).await;
    assert!(ann.may("orders.read").await);

    team.open_review(json!({"on_silence": "revoke"})).await;
    app.advance(14 * DAY);
    assert!(!ann.may("orders.read").await);
}
