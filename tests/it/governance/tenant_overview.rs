//! The vendor's page for one tenant.

use super::*;

#[tokio::test]
async fn only_the_vendor_sees_a_tenants_size_admins_and_activity() {
    let team = team().await;
    let Team { app, acme, admin, ann, bob, fay, .. } = &team;
    acme.add_user("new", json!({"password": null})).await;
    team.grant(bob, json!({"role": "tenant-admin"})).await;
    team.suspend(bob).await;
    admin.delete(&fay.path("")).await.ok();
    app.advance(DAY);
    ann.fail_sign_in(2).await;
    let path = format!("platform/tenants/{}/overview", acme.id);

    let overview = app.root().get(&path).await.ok();

    overview.assert_has(json!({
        "people": 5, "suspended": 1, "invited": 1, "roles": 8, "units": 7, "duty_rules": 4,
        "admins": [{"email": admin.email}], "last_event_at": app.after(0),
    }));
    let last_two_days = Value::from(&overview["activity"].items()[28..]);
    last_two_days
        .assert_has(json!([{"sign_ins": 5, "failures": 0}, {"sign_ins": 0, "failures": 2}]));
    admin.get(&path).await.refused(403, "Forbidden");
    app.root().get("platform/tenants/nope/overview").await.expect(404);
}
