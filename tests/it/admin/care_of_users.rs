//! Those who look after users need not hold the business access of the people in their care.

use crate::harness::*;

/// Hana, who holds only this right, and the treasurer Tom.
async fn carer_and_treasurer(right: &str) -> (User, User) {
    let acme = erp().await;
    let hana = acme.user_holding("hana", &[right]).await;
    let tom = acme.user_with("tom", &["treasurer"]).await;
    (hana, tom)
}

async fn reason_for_paying(user: &User) -> String {
    user.tenant.root.reason(user.grant(json!({"permission": "payments.release"}))).await
}

#[tokio::test]
async fn whoever_manages_users_suspends_and_resumes_a_treasurer() {
    let (hana, tom) = carer_and_treasurer("iam.users.manage").await;

    hana.call(&tom.path("/suspend")).await.ok();
    assert_eq!(reason_for_paying(&tom).await, "user_inactive");

    hana.call(&tom.path("/resume")).await.ok();
    assert_eq!(reason_for_paying(&tom).await, "granted");
}

#[tokio::test]
async fn whoever_manages_users_deletes_and_restores_a_treasurer() {
    let (hana, tom) = carer_and_treasurer("iam.users.manage").await;

    hana.delete(&tom.path("")).await.ok();
    assert_eq!(reason_for_paying(&tom).await, "user_inactive");

    hana.call(&tom.path("/restore")).await.ok();
    assert_eq!(reason_for_paying(&tom).await, "granted");
}

#[tokio::test]
async fn whoever_manages_users_changes_a_treasurers_address_and_the_old_one_is_told() {
    let (hana, tom) = carer_and_treasurer("iam.users.manage").await;

    hana.patch(&tom.path(""), json!({"email": "tom@example.org"})).await.ok();

    assert_eq!(tom.record().await["email"], "tom@example.org");
    assert!(tom.last_mail().await.text.contains("tom@example.org"));
}

#[tokio::test]
async fn whoever_manages_users_gives_newcomers_the_role_user_whatever_it_holds() {
    let acme = erp().await;
    let hana = acme.user_with("hana", &[]).await;
    acme.grant(&hana, json!({"permission": "iam.users.manage"})).await;
    acme.root.patch("admin/roles/user", json!({"permissions": ["orders.read"]})).await.ok();

    let made = hana.post("admin/users", json!({"name": "Ann", "email": "ann@example.com"})).await;

    made.created().assert_has(json!({"roles": ["user"], "permissions": ["orders.read"]}));
}

#[tokio::test]
async fn whoever_erases_users_erases_a_treasurer() {
    let (hana, tom) = carer_and_treasurer("iam.users.erase").await;

    hana.call(&tom.path("/erase")).await.ok();

    tom.tenant.root.get(&tom.path("")).await.refused(404, "NotFound");
}

#[tokio::test]
async fn an_erasure_logs_the_end_of_each_live_grant_and_keeps_the_name_out_of_it() {
    let (hana, tom) = carer_and_treasurer("iam.users.erase").await;
    let acme = &tom.tenant;
    let direct = acme.grant(&tom, json!({"permission": "journal.read", "unit": "HAM"})).await;
    acme.grant(&tom, json!({"role": "approver", "expires_at": acme.app.after(HOUR)})).await;
    acme.app.advance(HOUR);

    hana.call(&tom.path("/erase")).await.ok();

    let subject = json!({"id": tom.id, "name": null, "email": null});
    acme.events("type=role.revoked").await.assert_has(json!([
        {"actor": {"id": hana.id}, "subject": subject, "data": {"role": "treasurer"}},
    ]));
    acme.events("type=permission.revoked").await.assert_has(json!([
        {"subject": subject, "data": {"permission": "journal.read", "grant_id": direct["id"]}},
    ]));
}
