//! Long work is done in steps, shows its progress, and is taken up again where it stopped.

use super::{count_events, import, staff};
use crate::harness::*;

/// More than two steps.
const MANY: usize = 1100;

/// Imports `MANY` people, and stops the node once the first step is stored.
async fn interrupted_import(acme: &Tenant, admin: &Client) -> Value {
    let importing = import(admin, staff(MANY, "user"));
    let first_step =
        async { while acme.app.count_rows("SELECT done FROM jobs WHERE done > 0").await == 0 {} };
    tokio::select! { reply = importing => panic!("too soon: {reply}"), () = first_step => {} }
    acme.app.restart(&[]).await;

    let job = acme.root.at(&acme.slug).list("admin/jobs?status=running").await[0].clone();
    assert!((500..MANY as u64).contains(&job["done"].as_u64().unwrap()), "{job}");
    job
}

async fn take_over(app: &TestApp) {
    app.advance(11);
    app.run_jobs().await;
}

#[tokio::test]
async fn a_long_import_answers_when_it_is_done_and_a_short_one_is_no_job() {
    let acme = acme().await;
    import(&acme.root, staff(500, "user")).await.ok();
    assert_eq!(acme.root.list("admin/jobs").await, json!([]));

    let report = import(&acme.root, staff(MANY, "user")).await.ok();

    assert_eq!(report, json!({"created": 600, "updated": 0, "unchanged": 500}));
    let job = acme.root.list("admin/jobs").await[0].clone();
    let expected = json!({
        "id": job["id"], "kind": "import_users", "status": "done", "subject": null,
        "done": MANY, "total": MANY, "failure": null,
        "created_at": acme.app.after(0), "finished_at": acme.app.after(0),
    });
    assert_eq!(acme.root.get(&format!("admin/jobs/{}", job["id"].text())).await.ok(), expected);
    assert_eq!(acme.last_event().await["data"]["created"], 600);
    assert_eq!(acme.app.count_rows("SELECT place FROM job_parts").await, 0);
    assert_eq!(acme.app.count_rows("SELECT done FROM jobs WHERE sealed IS NOT NULL").await, 0);

    let globex = acme.app.tenant("globex").await;
    assert_eq!(globex.root.list("admin/jobs").await, json!([]));
    globex.root.get(&format!("admin/jobs/{}", job["id"].text())).await.expect(404);

    acme.app.advance(31 * DAY);
    acme.app.run_jobs().await;
    assert_eq!(acme.root.list("admin/jobs").await, json!([]));
}

#[tokio::test]
async fn an_import_goes_on_after_a_restart_in_its_authors_name_and_past_a_newcomer() {
    let acme = acme().await;
    let admin = acme.admin().await;
    let job = interrupted_import(&acme, &admin).await;
    admin.call("auth/logout").await.ok();
    acme.add_user("p1099", json!({})).await;

    acme.app.run_jobs().await;
    assert_eq!(acme.root.list("admin/jobs").await[0], job, "nobody takes over at once");
    take_over(&acme.app).await;

    assert_eq!(acme.root.list("admin/jobs").await[0]["status"], "done");
    assert_eq!(acme.app.count_rows("SELECT name FROM users WHERE email LIKE 'p%'").await, MANY);
    let finished = acme.last_event().await;
    assert_eq!(finished["actor"]["email"], admin.email);
    assert_eq!(finished["data"], json!({"source": "spreadsheet", "created": 1099, "updated": 1}));
}

#[tokio::test]
async fn an_import_stops_when_its_author_may_no_longer_manage_users() {
    let acme = acme().await;
    let (_other, ann) = (acme.admin().await, acme.user_with("ann", &["tenant-admin"]).await);
    let before = interrupted_import(&acme, &ann).await;
    acme.root.delete(&ann.path("/roles/tenant-admin")).await.ok();

    take_over(&acme.app).await;

    let job = acme.root.list("admin/jobs?status=failed").await[0].clone();
    assert_eq!(job["done"], before["done"]);
    assert!(job["failure"].text().contains("may no longer do this"), "{job}");
    let event = acme.last_event().await;
    assert_eq!((&event["type"], &event["subject"]["id"]), (&json!("job.failed"), &job["id"]));
    assert_eq!(acme.app.count_rows("SELECT place FROM job_parts").await, 0);
}

#[tokio::test]
async fn deleting_a_role_that_many_hold_ends_each_grant_once() {
    let acme = acme().await;
    acme.permissions(&["orders.create"]).await;
    acme.role("buyer", &["orders.create"]).await;
    import(&acme.root, staff(MANY, "buyer")).await.ok();
    let (admin, ann) = (acme.admin().await, acme.user_with("ann", &["buyer"]).await);
    assert!(ann.may("orders.create").await);

    admin.delete("admin/roles/buyer").await.ok();

    assert!(!ann.may("orders.create").await);
    let job = acme.root.list("admin/jobs").await[0].clone();
    let shown = ["kind", "status", "subject", "done", "total"].map(|field| job[field].clone());
    assert_eq!(json!(shown), json!(["end_grants", "done", "buyer", MANY + 1, MANY + 1]));
    assert_eq!(count_events(&acme.app, "role.revoked").await, MANY + 1);
    assert_eq!(acme.last_event().await["actor"]["email"], admin.email);
    let live = "SELECT name FROM grants WHERE name = 'buyer' AND ended_at IS NULL";
    assert_eq!(acme.app.count_rows(live).await, 0);
}

#[tokio::test]
async fn a_vendors_edit_reaches_each_of_many_tenants_once() {
    let app = TestApp::start().await;
    app.root().post("platform/roles", json!({"name": "auditor"})).await.created();
    let mut tenants = Vec::new();
    for number in 0..22 {
        let tenant = app.tenant(&format!("firm-{number}")).await;
        import(&tenant.root, staff(1, "auditor")).await.ok();
        tenants.push(tenant);
    }

    app.root().delete("platform/roles/auditor").await.ok();

    for tenant in tenants {
        let newest = tenant.root.get("admin/audit?limit=3").await.ok().each("type");
        assert_eq!(newest, json!(["role.revoked", "role.deleted", "import.finished"]));
    }
    let job = app.platform().await.root.list("admin/jobs").await[0].clone();
    let shown = ["kind", "status", "subject", "done"].map(|field| job[field].clone());
    assert_eq!(json!(shown), json!(["shared_edit", "done", "auditor", 22]));
}

#[tokio::test]
async fn deleting_a_large_tenant_deletes_all_its_users_and_no_others() {
    let acme = acme().await;
    let bo = acme.app.tenant("globex").await.user("bo").await;
    import(&acme.root, staff(2100, "user")).await.ok();

    acme.app.root().delete("platform/tenants/acme").await.ok();

    let deleted = "SELECT name FROM users WHERE deleted_at IS NOT NULL";
    assert_eq!(acme.app.count_rows(deleted).await, 2100);
    bo.me().await.ok();
    let job = acme.app.platform().await.root.list("admin/jobs").await[0].clone();
    let shown = ["kind", "status", "subject"].map(|field| job[field].clone());
    assert_eq!(json!(shown), json!(["close_tenant", "done", "acme"]));
}

#[tokio::test]
async fn a_token_that_a_suspension_had_not_yet_deleted_stays_dead_after_resuming() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    // As it stands while the suspension's job runs.
    acme.app.execute("UPDATE tenants SET suspended_at = 1 WHERE slug = 'acme'").await;
    acme.app.restart(&[]).await;
    let ann = ann.at("acme");
    ann.me().await.expect(401);

    acme.app.root().call("platform/tenants/acme/resume").await.ok();

    ann.me().await.expect(401);
}

#[tokio::test]
async fn few_rows_with_many_roles_each_are_a_job_too() {
    let acme = acme().await;
    let roles = Vec::from_iter((0..10).map(|number| format!("r{number}")));
    for role in &roles {
        acme.role(role, &[]).await;
    }

    import(&acme.root, staff(60, &roles.join("|"))).await.ok();

    assert_eq!(acme.root.list("admin/jobs").await.each("total"), json!([60]));
    assert_eq!(acme.app.count_rows("SELECT name FROM grants WHERE name LIKE 'r%'").await, 600);
}

#[tokio::test]
async fn an_import_stops_when_its_authors_password_is_replaced() {
    let acme = acme().await;
    let admin = acme.admin().await;
    interrupted_import(&acme, &admin).await;
    admin.change_password(PASSWORD, NEW_PASSWORD).await.ok();

    take_over(&acme.app).await;

    assert_eq!(acme.root.list("admin/jobs").await.each("status"), json!(["failed"]));
}
