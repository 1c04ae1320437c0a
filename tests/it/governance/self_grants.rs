//! The setting `governance.self_grants`.

use super::*;

fn self_grants(value: &str) -> Value {
    json!({"governance": {"self_grants": value}})
}

#[tokio::test]
async fn while_they_are_blocked_no_route_widens_an_admins_own_business_access() {
    let team = team().await;
    let Team { app, acme, admin, bob, .. } = &team;
    let eve = acme.user_with("eve", &["tenant-admin"]).await;
    let own_grant = team.grant(admin, approver_in("HAM", "5000")).await;
    let own = path_of("admin/grants", &own_grant, "");
    team.edit(admin, json!({"leaves_at": app.after(90 * DAY)})).await;
    team.allow_delegation().await;
    team.grant(bob, json!({"role": "treasurer"})).await;
    acme.set(self_grants("blocked")).await;
    let held = admin.get("access/me").await.ok();

    let paying = json!({"permissions": ["payments.release"]});
    let cover =
        json!({"from_user_id": bob.id, "to_user_id": admin.id, "expires_at": app.after(DAY)});
    let ways = [
        ("POST", "admin/grants", admin.grant(json!({"role": "treasurer"}))),
        ("POST", "admin/grants", admin.grant(json!({"permission": "journal.read"}))),
        ("POST", &admin.path("/roles"), json!({"roles": ["treasurer"]})),
        ("PATCH", &own, json!({"limit": euros("5001")})),
        ("PATCH", &own, json!({"unit": "DE"})),
        ("POST", "admin/roles/approver/permissions", paying.clone()),
        ("POST", "admin/roles/user/permissions", paying),
        ("PATCH", "admin/roles/approver", json!({"inherits": ["viewer", "treasurer"]})),
        ("PATCH", "admin/units/LYO", json!({"parent": "HAM"})),
        ("PATCH", &admin.path(""), json!({"leaves_at": null})),
        ("POST", "access/delegations", cover),
    ];
    for (method, path, body) in ways {
        admin.send(method, path, &body).await.refused(403, "Forbidden");
    }
    let staff_list = "email,roles\nadmin@example.com,treasurer";
    admin.send_bytes("POST", "admin/users/import", staff_list).await.expect(422);
    assert_eq!(admin.get("access/me").await.ok(), held);

    admin.patch(&own, json!({"limit": euros("100")})).await.ok();
    team.grant(bob, json!({"role": "approver"})).await;
    eve.post("admin/grants", admin.grant(json!({"role": "treasurer"}))).await.created();
}

#[tokio::test]
async fn allowing_them_again_is_mailed_to_all_admins() {
    let team = team().await;
    let Team { acme, admin, ann, .. } = &team;
    let eve = acme.user_with("eve", &["tenant-admin"]).await;
    let defaults = json!({"self_grants": "allowed", "delegation_max_seconds": null});
    assert_eq!(admin.get("admin/settings").await.ok()["governance"], defaults);
    let faults = [
        ("governance.self_grants", self_grants("sometimes")),
        ("governance.delegation_max_seconds", json!({"governance": {"delegation_max_seconds": 0}})),
    ];
    assert_each_is_invalid(admin, ("PATCH", "admin/settings"), &json!({}), &faults).await;
    admin.patch("admin/settings", self_grants("blocked")).await.ok();

    eve.patch("admin/settings", self_grants("allowed")).await.ok();

    for reader in [admin, &eve] {
        let [mail] = &reader.inbox().await[..] else { panic!("not one mail to {}", reader.email) };
        assert!(mail.text.contains("eve has turned off the rule"), "{mail:?}");
        assert!(mail.link().path().ends_with("/admin/settings"), "{mail:?}");
    }
    assert!(ann.inbox().await.is_empty());
    team.grant(admin, json!({"role": "treasurer"})).await;
}

#[tokio::test]
async fn nor_does_an_emergency_or_a_grant_under_review_open_a_way_round_the_block() {
    let team = team().await;
    let Team { acme, admin, .. } = &team;
    let eve = acme.user_with("eve", &["tenant-admin"]).await;
    acme.role("on call", &[]).await;
    acme.role("spare", &[]).await;
    let on_call = json!({"emergency": {"eligible_role": "on call", "max_seconds": HOUR}});
    team.make_requestable("treasurer", on_call).await;
    team.grant(&eve, json!({"role": "spare"})).await;
    team.grant(&eve, json!({"role": "storekeeper"})).await;
    team.open_review(json!({"roles": ["storekeeper"], "on_silence": "revoke"})).await;
    acme.set(self_grants("blocked")).await;
    let widen = async |role: &str, permission: &str| {
        let path = format!("admin/roles/{role}/permissions");
        eve.post(&path, json!({"permissions": [permission]})).await
    };

    widen("spare", "receipts.post").await.refused(403, "Forbidden");
    eve.post("admin/grants", eve.grant(json!({"role": "on call"}))).await.refused(403, "Forbidden");
    widen("treasurer", "journal.read").await.ok();

    team.grant(&eve, json!({"role": "on call"})).await;
    widen("treasurer", "journal.approve").await.refused(403, "Forbidden");

    // Nobody takes a role by a policy that they wrote themselves.
    eve.post("admin/grants", admin.grant(json!({"role": "on call"}))).await.created();
    let emergency = json!({"role": "treasurer", "emergency": true});
    admin.ask_for(emergency.clone()).await.refused(403, "Forbidden");
    eve.ask_for(emergency).await.created();
}
