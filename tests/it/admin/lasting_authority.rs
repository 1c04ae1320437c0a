//! Whoever holds an admin permission for a while cannot make it last longer.

use crate::harness::*;

async fn hold_for_a_day(user: &User, access: Value) {
    user.tenant.grant(user, merged(access, json!({"expires_at": user.app.after(DAY)}))).await;
}

#[tokio::test]
async fn a_temporary_right_cannot_be_added_to_a_lasting_role() {
    for right in ["iam.users.manage", "iam.grants.manage"] {
        let acme = erp().await;
        acme.role("editor", &["iam.roles.manage", "iam.grants.delegate"]).await;
        let lou = acme.user_with("lou", &["editor"]).await;
        hold_for_a_day(&lou, json!({"permission": right})).await;

        let reply =
            lou.post("admin/roles/editor/permissions", json!({"permissions": [right]})).await;

        reply.refused(403, "Forbidden");
        acme.app.advance(DAY);
        assert!(!lou.may(right).await);
    }
}

#[tokio::test]
async fn a_temporary_right_is_granted_for_no_longer_than_it_is_held() {
    let acme = erp().await;
    let lou = acme.user_holding("lou", &["iam.grants.delegate", "iam.grants.manage"]).await;
    hold_for_a_day(&lou, json!({"permission": "iam.audit.read"})).await;
    let ann = acme.user("ann").await;
    let until = |end: Value| ann.grant(json!({"permission": "iam.audit.read", "expires_at": end}));

    let for_good = lou.post("admin/grants", until(Value::Null)).await;
    let for_longer = lou.post("admin/grants", until(json!(acme.app.after(DAY + 1)))).await;
    let for_as_long = lou.post("admin/grants", until(json!(acme.app.after(DAY)))).await;

    for_good
        .refused(403, "Forbidden")
        .saying("You cannot give iam.audit.read for longer than you hold it yourself");
    for_longer.refused(403, "Forbidden");
    for_as_long.created();
}

#[tokio::test]
async fn a_temporary_tenant_admin_may_appoint_a_lasting_one() {
    let acme = erp().await;
    let consultant = acme.user("con").await;
    hold_for_a_day(&consultant, json!({"role": "tenant-admin"})).await;
    let ann = acme.user("ann").await;

    consultant.post("admin/grants", ann.grant(json!({"role": "tenant-admin"}))).await.created();

    acme.app.advance(DAY);
    assert!(ann.may("iam.users.manage").await);
}
