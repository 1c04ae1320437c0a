//! A role that gains permissions gives no more than its policy's author, an approver or the owner of
//! a delegation agreed to.

use super::*;

async fn add_to_role(team: &Team, role: &str, permission: &str) {
    let path = format!("admin/roles/{role}/permissions");
    team.admin.post(&path, json!({"permissions": [permission]})).await.ok();
}

#[tokio::test]
async fn emergency_access_gives_no_admin_permission_and_no_role_name_to_gate_on() {
    let team = team().await;
    let Team { admin, ann, .. } = &team;
    let good = json!({"steps": [{"approver": "manager"}]});
    let emergency = json!({"emergency": {"eligible_role": "accountant", "max_seconds": HOUR}});
    let of_auditor = ("PUT", "admin/request-policies/auditor");
    assert_each_is_invalid(admin, of_auditor, &good, &[("emergency", emergency)]).await;
    team.prepare_for_emergencies("treasurer", &[]).await;
    ann.ask_for(json!({"role": "treasurer", "emergency": true})).await.created();

    // A gateway that reads only names would let her through, and no use would be logged.
    assert_eq!(ann.get("access/forward").await.header("x-auth-roles"), Some("accountant,user"));

    add_to_role(&team, "treasurer", "iam.audit.read").await;
    assert!(ann.may("payments.release").await);
    assert!(!ann.may("iam.audit.read").await);
    ann.get("admin/audit").await.refused(403, "Forbidden");
}

#[tokio::test]
async fn a_managers_policy_opens_only_what_the_role_gave_when_it_was_saved() {
    let team = team().await;
    let Team { acme, ann, bob, max, .. } = &team;
    acme.role("helper", &[]).await;
    team.grant(max, json!({"role": "manager"})).await;
    team.grant(bob, json!({"role": "viewer"})).await;
    let policy = json!({
        "steps": [{"approver": "user", "user_id": max.id}],
        "emergency": {"eligible_role": "viewer", "max_seconds": HOUR},
    });
    max.send("PUT", "admin/request-policies/helper", &policy).await.ok();
    let request = ann.ask_for(json!({"role": "helper"})).await.created();
    let emergency = json!({"role": "helper", "emergency": true});

    add_to_role(&team, "helper", "payments.release").await;

    max.decide("approve", &request).await.refused(403, "Forbidden");
    bob.ask_for(emergency.clone()).await.refused(403, "Forbidden");
    max.send("PUT", "admin/request-policies/helper", &policy).await.refused(403, "Forbidden");

    team.make_requestable("helper", policy).await;
    assert_eq!(max.decide("approve", &request).await.ok()["status"], "approved");
    bob.ask_for(emergency).await.created();
}

#[tokio::test]
async fn an_earlier_approval_and_a_deputys_limit_do_not_grow_with_the_role() {
    let team = team().await;
    let Team { ann, bob, fay, max, .. } = &team;
    let steps = json!([{"approver": "manager"}, {"approver": "user", "user_id": fay.id}]);
    team.make_requestable("storekeeper", json!({"steps": steps})).await;
    let request = ann.ask_for(json!({"role": "storekeeper"})).await.created();
    max.decide("approve", &request).await.ok();
    team.allow_delegation().await;
    team.grant(max, json!({"role": "storekeeper"})).await;
    max.delegate_to(bob, json!({"limit": euros("100")})).await.created();

    add_to_role(&team, "storekeeper", "invoices.approve").await;

    fay.decide("approve", &request).await.refused(409, "Conflict");
    assert_eq!(team.grants_of(ann).await, json!([]));
    assert_eq!(bob.reason(approving("HAM", "100")).await, "granted");
    assert_eq!(bob.reason(approving("HAM", "101")).await, "over_limit");
}
