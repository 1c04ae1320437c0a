use crate::harness::*;

#[tokio::test]
async fn nobody_changes_a_user_above_them_nor_an_equal_unless_both_are_admins() {
    let acme = acme().await;
    acme.add(
        "roles",
        json!({"name": "hr", "inherits": ["manager"], "permissions": ["iam.users.manage"]}),
    )
    .await;
    let (admin, hr) = (acme.admin().await, acme.user_with("hr", &["hr"]).await);
    let (colleague, ann) = (acme.user_with("colleague", &["hr"]).await, acme.user("ann").await);
    let successor = acme.user("successor").await;
    acme.grant(&successor, json!({"role": "tenant-admin", "starts_at": acme.app.after(DAY)})).await;
    let changes = [
        ("PATCH", "", json!({"email": "taken-over@example.com"})),
        ("POST", "/roles", json!({"roles": ["user"]})),
        ("POST", "/unlock", json!({})),
        ("POST", "/mfa/reset", json!({})),
        ("DELETE", "/tokens", json!({})),
        ("POST", "/suspend", json!({})),
        ("DELETE", "", json!({})),
    ];
    for (method, action, body) in &changes {
        for target in [&admin, &colleague, &successor, &hr] {
            hr.send(method, &target.path(action), body).await.refused(403, "Forbidden");
        }
        hr.send(method, &ann.path(action), body).await.ok();

        // Within one minute, only an actor's first twenty refusals get an event each.
        acme.app.advance(MINUTE);
        acme.app.run_jobs().await;
    }
    admin.call(&acme.user_with("peer", &["tenant-admin"]).await.path("/suspend")).await.ok();
    let refusals = acme.events("type=access.denied").await;
    assert_eq!(refusals.each("actor/id"), json!(vec![&hr.id; 4 * changes.len()]));
}

#[tokio::test]
async fn nobody_hands_out_an_administrative_right_that_they_lack_by_any_route() {
    let acme = TestApp::with(&[Partner::ALLOWED]).await.tenant("acme").await;
    let rights = [
        "iam.users.manage",
        "iam.roles.manage",
        "iam.grants.delegate",
        "iam.grants.manage",
        "iam.clients.manage",
        "iam.providers.manage",
        "iam.webhooks.manage",
    ];
    acme.role("helper", &rights).await;
    acme.role("auditor", &["iam.audit.read"]).await;
    acme.role("plain", &[]).await;
    let (helper, ann) = (acme.user_with("helper", &["helper"]).await, acme.user("ann").await);
    let (partner, auditing) = (Partner::start().await, Application::register(&acme).await);
    acme.add("grants", json!({"user_id": auditing.id, "role": "auditor"})).await;
    let attempts = [
        ("POST", &*ann.path("/roles"), json!({"roles": ["auditor"]})),
        ("POST", "admin/grants", ann.grant(json!({"permission": "iam.audit.read"}))),
        (
            "POST",
            "admin/grants",
            ann.grant(json!({"role": "tenant-admin", "starts_at": acme.app.after(DAY)})),
        ),
        (
            "POST",
            "admin/users",
            json!({"name": "N", "email": "n@example.com", "roles": ["auditor"]}),
        ),
        ("POST", "admin/roles", json!({"name": "new", "permissions": ["iam.*"]})),
        ("POST", "admin/roles", json!({"name": "new", "inherits": ["auditor"]})),
        ("POST", "admin/roles/helper/permissions", json!({"permissions": ["iam.audit.*"]})),
        ("PATCH", "admin/roles/plain", json!({"inherits": ["tenant-admin"]})),
        ("DELETE", "admin/roles/auditor", json!({})),
        (
            "POST",
            "admin/clients",
            merged(Application::registration(), json!({"roles": ["auditor"]})),
        ),
        ("POST", &format!("admin/clients/{}/secret", auditing.id), json!({})),
        ("POST", "admin/providers", partner.as_provider("partner")),
        ("POST", "admin/webhooks", partner.as_webhook("*")),
    ];
    for (method, path, body) in attempts {
        helper.send(method, path, &body).await.refused(403, "Forbidden");
    }
    let import = helper
        .send_bytes("POST", "admin/users/import", "email,name,roles\nn@example.com,N,auditor")
        .await;
    assert!(import.expect(422).text.contains("iam.audit.read"), "{import}");
    helper.personal_token(&["iam.*"]).await.get("admin/audit").await.expect(403);
    helper
        .post("admin/grants", ann.grant(json!({"permission": "iam.roles.manage"})))
        .await
        .created();
}

#[tokio::test]
async fn platform_rights_exist_only_in_the_platform_and_only_their_holders_give_them() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    acme.root
        .post(&ann.path("/roles"), json!({"roles": ["super-admin"]}))
        .await
        .invalid(&["roles"]);
    let sneaky = json!({"name": "sneaky", "permissions": ["platform.*"]});
    acme.root.post("admin/roles", sneaky.clone()).await.invalid(&["permissions"]);
    acme.root
        .post("platform/roles", merged(sneaky.clone(), json!({"name": "support"})))
        .await
        .created();
    acme.user_with("bob", &["support"]).await.get("platform/tenants").await.expect(403);

    let staff = acme.app.platform().await.user_with("staff", &["tenant-admin"]).await;
    staff.post("admin/roles", sneaky).await.expect(403);
    staff.post(&staff.path("/roles"), json!({"roles": ["super-admin"]})).await.expect(403);
    let first_admin = &staff.list("admin/users?role=super-admin").await[0]["id"];
    staff.call(&format!("admin/users/{}/mfa/reset", first_admin.text())).await.expect(403);
}

#[tokio::test]
async fn a_manager_grants_only_within_their_own_permissions_units_dates_and_limits() {
    let acme = erp().await;
    let (manager, ann) = (acme.user_with("max", &["manager"]).await, acme.user("ann").await);
    let own = json!({"role": "approver", "unit": "DE", "expires_at": acme.app.after(DAY), "limit": euros("500")});
    acme.grant(&manager, own.clone()).await;
    let cases = [
        (json!({}), 201),
        (
            json!({"unit": "HAM-WH", "limit": euros("499.99"), "expires_at": acme.app.after(HOUR)}),
            201,
        ),
        (json!({"role": "viewer", "limit": null}), 201),
        (json!({"role": "controller"}), 403),
        (json!({"unit": "ACME"}), 403),
        (json!({"unit": null}), 403),
        (json!({"expires_at": acme.app.after(DAY + 1)}), 403),
        (json!({"expires_at": null}), 403),
        (json!({"limit": euros("500.01")}), 403),
        (json!({"limit": {"currency": "USD"}}), 403),
        (json!({"limit": null}), 403),
    ];
    for (change, status) in cases {
        manager.post("admin/grants", ann.grant(merged(own.clone(), change))).await.expect(status);
    }
    let beyond = acme.grant(&ann, json!({"role": "viewer", "unit": "FR"})).await;
    manager.delete(&format!("admin/grants/{}", beyond["id"].text())).await.expect(403);
}

#[tokio::test]
async fn a_role_on_a_unit_gives_no_administration_but_passing_on_access_inside_it() {
    let acme = erp().await;
    let (head, ann) = (acme.user_with("head", &["viewer"]).await, acme.user("ann").await);
    acme.grant(&head, json!({"role": "tenant-admin", "unit": "DE"})).await;
    head.get("admin/users").await.expect(403);
    assert_eq!(
        head.reason(json!({"permission": "iam.users.manage", "unit": "HAM"})).await,
        "no_grant"
    );
    for (unit, status) in [(json!("HAM"), 201), (json!("FR"), 403), (json!(null), 403)] {
        head.post("admin/grants", ann.grant(json!({"role": "viewer", "unit": unit})))
            .await
            .expect(status);
    }
    head.post("admin/grants", ann.grant(json!({"role": "buyer", "unit": "HAM"}))).await.expect(403);
}

#[tokio::test]
async fn editing_roles_is_no_way_to_business_access_that_one_lacks() {
    let acme = erp().await;
    acme.role(
        "editor",
        &["iam.roles.manage", "iam.permissions.manage", "orders.read", "journal.*"],
    )
    .await;
    acme.root.delete("admin/duty-rules/Journal entry and its approval").await.ok();
    let editor = acme.user_with("editor", &["editor"]).await;
    let add = |permission: &str| json!({"permissions": [permission]});
    editor.post("admin/roles/editor/permissions", add("payments.release")).await.expect(403);
    editor.patch("admin/roles/editor", json!({"inherits": ["treasurer"]})).await.expect(403);
    editor
        .patch("admin/permissions/payments.release", json!({"name": "journal.pay"}))
        .await
        .expect(403);
    editor
        .patch("admin/permissions/payments.release", json!({"monetary": false}))
        .await
        .expect(403);
    editor.post("admin/roles/user/permissions", add("orders.read")).await.ok();
}

#[tokio::test]
async fn the_last_active_undated_tenant_wide_admin_stays() {
    let acme = erp().await;
    let admin = acme.admin().await;
    acme.add_user("invited", json!({"roles": ["tenant-admin"], "password": null})).await;
    acme.root.call(&acme.user_with("away", &["tenant-admin"]).await.path("/suspend")).await.ok();
    let deputy = acme.user("deputy").await;
    acme.grant(&deputy, json!({"role": "tenant-admin", "expires_at": acme.app.after(DAY)})).await;
    acme.grant(&deputy, json!({"role": "tenant-admin", "unit": "ACME"})).await;
    let platform = acme.app.platform().await;
    let first = User::new(&platform, &platform.root.list("admin/users").await[0]);
    for (last, role) in [(&admin, "tenant-admin"), (&first, "super-admin")] {
        let root = &last.tenant.root;
        let grant = root.list(&format!("admin/grants?user_id={}", last.id)).await[0]["id"].text();
        root.delete(&last.path("")).await.refused(409, "LastAdmin");
        root.delete(&last.path(&format!("/roles/{role}"))).await.refused(409, "LastAdmin");
        root.delete(&format!("admin/grants/{grant}")).await.refused(409, "LastAdmin");
        root.call(&last.path("/suspend")).await.refused(409, "LastAdmin");
        root.call(&last.path("/erase")).await.refused(409, "LastAdmin");
    }
    acme.grant(&deputy, json!({"role": "tenant-admin"})).await;
    admin.delete(&admin.path("")).await.ok();
}

#[tokio::test]
async fn two_last_admins_who_demote_each_other_at_once_leave_one() {
    let acme = acme().await;
    let (ann, bob) = (acme.user("ann").await, acme.user("bob").await);
    let [of_ann, of_bob] = [&ann, &bob].map(|user| user.path("/roles/tenant-admin"));
    for by_each_other in [true, false].repeat(4) {
        for user in [&ann, &bob] {
            acme.root.post(&user.path("/roles"), json!({"roles": ["tenant-admin"]})).await.ok();
        }
        let (one, other) = if by_each_other { (&*bob, &*ann) } else { (&acme.root, &acme.root) };
        let replies = join_all([one.delete(&of_ann), other.delete(&of_bob)]).await;
        assert_eq!(count_of(200, &replies), 1);
        assert_eq!(acme.root.list("admin/users?role=tenant-admin").await.items().len(), 1);
    }
}
