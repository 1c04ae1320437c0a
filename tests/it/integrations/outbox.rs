use tenantry::{
    domain::{TenantId, Timestamp, UserId},
    store::{
        self,
        mails::{self, Priority},
    },
};

use crate::harness::*;

async fn invite(tenant: &Tenant, count: usize) {
    for number in 0..count {
        let email = format!("{}-{number}@example.com", tenant.slug);
        tenant.add("users", json!({"name": "Someone", "email": email})).await;
    }
}

async fn forget_password(user: &User) {
    user.guest.post("auth/password/forgot", json!({"email": user.email})).await.ok();
}

#[tokio::test]
async fn invitations_hold_up_neither_a_reset_link_nor_another_tenant() {
    let server = MailServer::start();
    let app = TestApp::with(&[server.setting()]).await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let (ann, bob) = (acme.user("ann").await, globex.user("bob").await);
    invite(&acme, 150).await;
    app.advance(1);
    invite(&globex, 1).await;
    forget_password(&ann).await;
    forget_password(&bob).await;

    app.run_jobs().await;

    let accepted = server.accepted();
    assert_eq!(accepted.len(), 153);
    for address in [&ann.email, &bob.email, "globex-0@example.com"] {
        let place = accepted.iter().position(|accepted| accepted == address).unwrap();
        assert!(place < 50, "{address} came after {place} others");
    }
}

#[tokio::test]
async fn mail_that_cannot_be_opened_is_dropped_and_holds_up_nothing() {
    let acme = acme().await;
    invite(&acme, 40).await;
    acme.app.execute("UPDATE mails SET sealed = 'damaged'").await;
    acme.app.advance(1);

    acme.add("users", json!({"name": "Ann", "email": "ann@example.com"})).await;

    assert_eq!(acme.app.mail_to("ann@example.com").await.len(), 1);
    assert_eq!(acme.app.count_rows("SELECT id FROM mails").await, 0);
}

#[tokio::test]
async fn mail_that_cannot_be_rendered_waits_for_its_template_and_holds_up_nothing() {
    let templates = tempfile::tempdir().unwrap();
    std::fs::create_dir(templates.path().join("password_reset")).unwrap();
    std::fs::write(templates.path().join("password_reset/body.txt"), "{{ no_such() }}").unwrap();
    let app = TestApp::with(&[("templates_dir", templates.path().to_str().unwrap())]).await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("ann").await;
    forget_password(&ann).await;
    invite(&acme, 1).await;

    assert_eq!(app.mail_to("acme-0@example.com").await.len(), 1);
    assert_eq!(app.mail_to(&ann.email).await.len(), 0);

    app.restart(&[]).await;
    app.advance(MINUTE);
    assert_eq!(app.mail_to(&ann.email).await.len(), 1);
}

#[tokio::test]
async fn in_a_long_queue_just_the_tenants_with_due_mail_are_found() {
    let app = TestApp::start().await;
    let now = app.now();
    let mail = |tenant_id, priority, due_at: Timestamp| mails::Model {
        id: uuid::Uuid::now_v7(),
        tenant_id,
        user_id: UserId::generate(),
        sealed: Vec::new(),
        priority,
        attempts: 0,
        created_at: now,
        due_at,
    };

    // Tenants with more mail than one query reads, and with less, so that pages end anywhere.
    let mut queue = Vec::new();
    let mut with_due = Vec::new();
    for number in 0..90 {
        let tenant = TenantId::generate();
        let priority = if number % 2 == 0 { Priority::Urgent } else { Priority::Bulk };
        queue.extend((0..number).map(|_| mail(tenant, priority, now.plus_seconds(1))));
        if number % 5 != 0 {
            queue.push(mail(tenant, priority, now));
            with_due.push(tenant);
        }
    }

    let found = app.inside(async move |node| {
        store::insert_all(&node.db.writer, queue).await.unwrap();
        mails::tenants_with_due(&node.db.reader, now).await.unwrap()
    });
    assert_eq!(Vec::from_iter(found.await), with_due);
}
