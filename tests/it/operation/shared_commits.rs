//! Changes that share a commit judge and answer as if each had its own.

use std::time::Duration;

use futures_util::future::LocalBoxFuture;
use tenantry::{
    domain::{Code, Result, TenantId},
    kernel::{
        Change, Node,
        events::{Payload, SecretKeyRotated},
        once_durable,
    },
    store::{self, lockouts},
};
use tokio::{sync::oneshot, time::sleep};

use super::count_events;
use crate::harness::*;

/// Sends the requests in this order while the tenant's lock is held, so that they wait together.
async fn queued(tenant: &Tenant, requests: Vec<LocalBoxFuture<'_, Reply>>) -> Vec<Reply> {
    let id: TenantId = tenant.id.parse().unwrap();
    let (say_held, is_held) = oneshot::channel();
    let (release, is_released) = oneshot::channel();
    let holder = tenant.app.inside(async move |node| {
        let change = Change::by_system(&node, id).await.unwrap();
        say_held.send(()).unwrap();
        is_released.await.unwrap();
        change.commit().await.unwrap();
    });

    let gap = Duration::from_millis(100);
    let count = requests.len() as u32;
    let senders = async {
        is_held.await.unwrap();
        let in_order = requests.into_iter().zip(0..).map(async |(request, place)| {
            sleep(gap * place).await;
            request.await
        });
        let releasing = async {
            sleep(gap * (count + 1)).await;
            release.send(()).unwrap();
        };
        tokio::join!(join_all(in_order), releasing).0
    };
    tokio::join!(holder, senders).1
}

/// Writes a row and an event that say `mark`.
async fn write<'n>(node: &'n Node, tenant: TenantId, mark: &str) -> Result<Change<'n>> {
    let mut change = Change::by_system(node, tenant).await?;
    let row = lockouts::Model {
        tenant_id: tenant,
        account: mark.into(),
        user_id: None,
        failures: 1,
        failed_at: change.now,
        locked_until: None,
    };
    store::insert(&change.tx, row).await?;
    change.record(SecretKeyRotated {}.about(&*change.tenant));
    Ok(change)
}

#[tokio::test]
async fn tokens_that_wait_together_cost_fewer_statements_than_there_are_tokens() {
    let acme = acme().await;
    let application = Application::register(&acme).await;
    application.own_token().await;
    let ask = || application.call("token", json!({"grant_type": "client_credentials"}));

    let before = acme.app.node().db.queries();
    let replies = queued(&acme, (0..20).map(|_| Box::pin(ask()) as _).collect()).await;

    assert!(acme.app.node().db.queries() - before < 20);
    for reply in replies {
        acme.guest.bearer(&reply.expect(200).body["access_token"].text()).me().await.ok();
    }
    assert_eq!(count_events(&acme.app, "token.issued").await, 21);
}

#[tokio::test]
async fn a_token_is_refreshed_once_and_the_users_other_token_as_well() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    let elsewhere = ann.signed_in_with(json!({})).await;

    let holders = [&ann, &ann, &elsewhere];
    let refreshes = holders.map(|holder| Box::pin(holder.call("auth/refresh")) as _);
    let replies = queued(&acme, refreshes.into()).await;

    assert_eq!((count_of(200, &replies[..2]), count_of(401, &replies[..2])), (1, 1));
    ann.holding(&replies[2].token()).me().await.ok();
    ann.me().await.expect(401);
    elsewhere.me().await.expect(401);
}

#[tokio::test]
async fn an_admin_who_loses_their_role_earlier_in_the_commit_is_refused() {
    let acme = acme().await;
    let (_other, ann) = (acme.admin().await, acme.user_with("ann", &["tenant-admin"]).await);
    let path = ann.path("/roles/tenant-admin");

    let new = json!({"name": "Bo", "email": "bo@example.com"});
    let demotion = Box::pin(acme.root.delete(&path));
    let replies = queued(&acme, vec![demotion, Box::pin(ann.post("admin/users", new))]).await;

    replies[0].ok();
    // A slow machine may have swapped the two.
    let changes = acme.events("").await.each("type");
    let place = |kind: &str| changes.as_array().unwrap().iter().position(|other| other == kind);
    let was_first = place("user.invited") > place("role.revoked");
    replies[1].expect(if was_first { 201 } else { 403 });
}

#[tokio::test]
async fn a_token_issued_earlier_in_the_commit_ends_with_a_suspension() {
    let acme = acme().await;
    let application = Application::register(&acme).await;
    let ann = acme.user("ann").await;
    let code = application.code_from(&ann).await;
    application.tokens_from(&ann).await;
    let path = ann.path("/suspend");

    let redeeming = Box::pin(application.redeem(&code));
    let replies = queued(&acme, vec![redeeming, Box::pin(acme.root.call(&path))]).await;

    replies[1].ok();
    assert_eq!(acme.app.count_rows("SELECT id FROM credentials").await, 0);
}

#[tokio::test]
async fn erasure_reaches_an_event_from_earlier_in_the_commit() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    let path = ann.path("/erase");

    let replies =
        queued(&acme, vec![Box::pin(ann.sign_in()), Box::pin(acme.root.call(&path))]).await;

    replies[1].ok();
    let naming_her = "SELECT seq FROM events WHERE subject_name = 'ann' OR actor_name = 'ann'";
    assert_eq!(acme.app.count_rows(naming_her).await, 0);
    let seqs = acme.events("").await.each("seq");
    assert_eq!(seqs[0], seqs.as_array().unwrap().len());
}

#[tokio::test]
async fn a_change_that_is_dropped_or_fails_takes_nothing_of_the_others_with_it() {
    let acme = acme().await;
    let id: TenantId = acme.id.parse().unwrap();

    let outcomes = acme.app.inside(async move |node| {
        let kept = async |mark| write(&node, id, mark).await?.commit().await;
        let dropped = async {
            let mut change = write(&node, id, "dropped").await?;
            change.write_events().await
        };
        let (first, dropped, twice, last) =
            tokio::join!(biased; kept("first"), dropped, kept("first"), kept("last"));
        [first.is_ok(), dropped.is_ok(), twice.is_ok(), last.is_ok()]
    });

    assert_eq!(outcomes.await, [true, true, false, true]);
    let marks = acme.app.texts("SELECT account FROM lockouts ORDER BY account").await;
    assert_eq!(marks, ["first", "last"]);
    let events = acme.events("type=secret_key.rotated").await.each("seq");
    assert_eq!(events.as_array().unwrap().len(), 2);
    assert_eq!(events[0].as_u64(), events[1].as_u64().map(|seq| seq + 1));
}

#[tokio::test]
async fn when_the_commit_fails_nobody_who_wrote_or_read_in_it_is_told_otherwise() {
    let acme = acme().await;
    let id: TenantId = acme.id.parse().unwrap();
    acme.app.execute("ALTER TABLE events RENAME TO away").await;

    let outcomes = acme.app.inside(async move |node| {
        let kept = async |mark| write(&node, id, mark).await?.commit().await;
        let only_looks = once_durable(async {
            let change = Change::by_system(&node, id).await.unwrap();
            lockouts::find(&change.tx, id, "first").await.unwrap().is_some()
        });
        let (first, looked, last) = tokio::join!(biased; kept("first"), only_looks, kept("last"));
        ([first, last].map(|outcome| outcome.err().map(|error| error.code)), looked.ok())
    });

    let (writers, saw_the_row) = outcomes.await;
    assert_eq!(writers, [Some(Code::InternalError); 2]);
    // On a busy machine the reader comes too late for that commit, and rightly sees nothing.
    assert_ne!(saw_the_row, Some(true));
    assert_eq!(acme.app.count_rows("SELECT account FROM lockouts").await, 0);
}

#[tokio::test]
async fn tokens_refreshed_together_each_get_their_own_id_and_end_the_old_one() {
    let acme = acme().await;
    let users = join_all(["ann", "bo", "cy", "di"].map(|name| acme.user(name))).await;

    let refreshes = users.iter().map(|user| Box::pin(user.call("auth/refresh")) as _);
    let replies = queued(&acme, refreshes.collect()).await;

    for (user, reply) in users.iter().zip(replies) {
        user.me().await.expect(401);
        let token = reply.token();
        let listed = user.holding(&token).list("auth/tokens").await.each("id");
        assert_eq!(listed.to_string(), format!("[{}]", token.split('|').next().unwrap()));
    }
}
