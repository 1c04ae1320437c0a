//! Which roles may be asked for, and who may say so.

use tenantry::services::policy::{apply::Options, export};

use super::*;

const OF_APPROVER: &str = "admin/request-policies/approver";

#[tokio::test]
async fn a_role_can_be_asked_for_only_while_it_has_a_policy() {
    let team = team().await;
    let Team { acme, admin, ann, bob, .. } = &team;
    assert_eq!(ann.get("access/requestable").await.ok()["roles"], json!([]));
    assert_eq!(ann.waiting().await["can_request"], false);
    ann.ask_for(json!({"role": "approver"})).await.invalid(&["role"]);

    let emergency = |fields| json!({"emergency": merged(json!({"eligible_role": "viewer", "max_seconds": 60}), fields)});
    let faults = [
        ("steps", json!({"steps": []})),
        ("steps[0].approver", json!({"steps": [{"approver": "anyone"}]})),
        ("steps[0].user_id", json!({"steps": [{"approver": "user"}]})),
        ("steps[0].user_id", json!({"steps": [{"approver": "user", "user_id": NO_SUCH_ID}]})),
        ("steps[0].role", json!({"steps": [{"approver": "role", "role": "nope"}]})),
        ("fallback_user_id", json!({"fallback_user_id": NO_SUCH_ID})),
        ("steps", json!({"steps": [{"approver": "manager"}, {"approver": "manager"}]})),
        ("max_seconds", json!({"max_seconds": 0})),
        ("max_second", json!({"max_second": 60})),
        ("emergency.eligible_role", emergency(json!({"eligible_role": "nope"}))),
        ("emergency.overrides", emergency(json!({"overrides": ["nope"]}))),
    ];
    let good = json!({"steps": [{"approver": "manager"}]});
    assert_each_is_invalid(admin, ("PUT", OF_APPROVER), &good, &faults).await;
    admin.send("PUT", "admin/request-policies/nope", &good).await.refused(404, "NotFound");

    team.make_requestable("approver", json!({})).await;
    let steps = json!([
        {"approver": "user", "user_id": bob.id}, {"approver": "role", "role": "controller"},
    ]);
    let policy =
        team.make_requestable("approver", json!({"steps": steps, "max_seconds": DAY})).await;
    policy.assert_has(json!({"role": "approver", "steps": steps, "fallback": {"name": "fay"}}));
    assert_eq!(admin.get(OF_APPROVER).await.ok(), policy);
    assert_eq!(admin.list("admin/request-policies").await, json!([policy]));

    let requestable = ann.get("access/requestable").await.ok();
    requestable["roles"].assert_has(json!([{
        "name": "approver", "description": "Approves invoices", "monetary": true,
        "max_seconds": DAY, "emergency_max_seconds": null,
    }]));
    assert_eq!(row_with(&requestable["units"], "code", "HAM")["name"], "Hamburg branch");
    assert_eq!(ann.waiting().await["can_request"], true);

    admin.delete(OF_APPROVER).await.ok();
    admin.get(OF_APPROVER).await.refused(404, "NotFound");
    ann.ask_for(json!({"role": "approver"})).await.invalid(&["role"]);
    assert_eq!(
        acme.events("type=request_policy.*").await.each("type"),
        json!(["request_policy.deleted", "request_policy.updated", "request_policy.created"])
    );
}

#[tokio::test]
async fn a_policy_gives_its_approvers_no_more_than_its_author_could_grant_anywhere() {
    let team = team().await;
    let Team { admin, ann, bob, max, .. } = &team;
    let by_manager = json!({"steps": [{"approver": "manager"}]});
    team.grant(bob, json!({"role": "manager"})).await;
    for too_narrow in [json!({"unit": "ACME"}), json!({"limit": euros("1000000")})] {
        team.grant(bob, merged(json!({"role": "approver"}), too_narrow)).await;
        bob.send("PUT", OF_APPROVER, &by_manager).await.refused(403, "Forbidden");
    }
    team.grant(bob, json!({"role": "approver"})).await;
    bob.send("PUT", OF_APPROVER, &by_manager).await.ok();

    // Even an admin's policy does not cover an admin right that the role gains later.
    team.make_requestable("approver", json!({})).await;
    let request = ann.ask_for(json!({"role": "approver"})).await.created();

    let admin_right = json!({"permissions": ["iam.audit.read"]});
    admin.post("admin/roles/approver/permissions", admin_right).await.ok();

    max.decide("approve", &request).await.refused(403, "Forbidden");
    assert!(!ann.may("iam.audit.read").await);
    team.grant(max, json!({"permission": "iam.audit.read"})).await;
    assert_eq!(max.decide("approve", &request).await.ok()["status"], "approved");
}

#[tokio::test]
async fn a_policy_file_sets_exports_and_prunes_policies() {
    let acme = erp().await;
    let file = |policy: &str| format!("[tenant]\nslug = 'acme'\nrequest_policies = [{policy}]");
    let exported = async || {
        let file = acme.app.inside(async |node| {
            let operator = node.command_line(node.directory.platform().await?).into_operator()?;
            export::export(&node, &operator, Some(&node.directory.open_named("acme").await?)).await
        });
        file.await.unwrap()
    };
    let without_policies = exported().await;

    let faults = [
        ("{ role = 'nope', steps = [{ approver = 'manager' }] }", "request_policies[0].role"),
        ("{ role = 'viewer', steps = [] }", "request_policies[0].steps"),
        ("{ role = 'viewer', steps = [{ approver = 'manager' }], max_second = 1 }", "max_second"),
    ];
    for (fault, named) in faults {
        let refusal = acme.app.apply(&file(fault), Options::default()).await.err().expect(fault);
        assert!(refusal.to_string().contains(named), "{fault} gave {refusal}");
    }
    assert_eq!(exported().await, without_policies);

    let policy = "{ role = 'approver', steps = [{ approver = 'role', role = 'controller' }], \
                  emergency = { eligible_role = 'accountant', max_seconds = 60 } }";
    acme.app.apply(&file(policy), Options::default()).await.unwrap();
    let stored = acme.root.get(OF_APPROVER).await.ok();
    stored.assert_has(json!({
        "steps": [{"approver": "role", "role": "controller"}],
        "emergency": {"eligible_role": "accountant", "max_seconds": 60},
    }));
    let with_policy = exported().await;
    assert_eq!(acme.app.apply_and_prune(&with_policy).await.unwrap().differences.len(), 0);

    acme.app.apply(&without_policies, Options::default()).await.unwrap();
    assert_eq!(acme.root.get(OF_APPROVER).await.ok(), stored);
    acme.app.apply_and_prune(&without_policies).await.unwrap();
    acme.root.get(OF_APPROVER).await.refused(404, "NotFound");
}

#[tokio::test]
async fn making_an_approver_or_widening_their_reach_needs_the_authority_to_grant_the_role() {
    let team = team().await;
    let Team { acme, admin, ann, bob, max, .. } = &team;
    acme.role("signer", &[]).await;
    acme.add("units", json!({"code": "NEW", "name": "New site"})).await;
    team.grant(ann, json!({"role": "signer", "unit": "LYO"})).await;
    team.grant(max, json!({"role": "manager"})).await;
    team.grant(max, json!({"permission": "iam.units.manage"})).await;
    let by_a_signer = json!({"steps": [{"approver": "role", "role": "signer"}]});
    team.make_requestable("treasurer", by_a_signer).await;

    max.post("admin/grants", bob.grant(json!({"role": "signer"}))).await.refused(403, "Forbidden");
    max.patch("admin/units/NEW", json!({"parent": "LYO"})).await.refused(403, "Forbidden");

    max.patch("admin/units/NEW", json!({"parent": "MUC"})).await.ok();
    admin.patch("admin/units/NEW", json!({"parent": "LYO"})).await.ok();
}
