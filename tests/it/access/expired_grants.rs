//! Expired grants do not pile up in memory: of each kind, decisions keep only the latest.

use crate::harness::*;

/// Ann has covered for an approver in Hamburg on three days, and in Munich on the first of them.
/// Also returns the ids of the last grant for each.
async fn after_three_days_of_cover() -> (User, Value) {
    let ann = erp().await.user("ann").await;

    let in_munich = cover_for_a_day(&ann, "MUC").await;
    let mut in_hamburg = Value::Null;
    for _ in 0..3 {
        in_hamburg = cover_for_a_day(&ann, "HAM").await;
        ann.app.advance(DAY);
    }

    // So that her account is read anew.
    ann.app.restart(&[]).await;
    (ann, json!([in_munich["id"], in_hamburg["id"]]))
}

async fn cover_for_a_day(user: &User, unit: &str) -> Value {
    let grant = json!({"role": "approver", "unit": unit, "expires_at": user.app.after(DAY)});
    user.tenant.grant(user, grant).await
}

fn approving_in_hamburg() -> Value {
    json!({"permission": "invoices.approve", "unit": "HAM"})
}

#[tokio::test]
async fn an_explanation_shows_only_the_latest_expired_grant_of_a_role_in_each_unit() {
    let (ann, latest) = after_three_days_of_cover().await;

    let explanation = ann.post("access/explain", approving_in_hamburg()).await.ok();

    assert_eq!(explanation["grants"].each("grant/id").sorted(), latest.sorted());
}

#[tokio::test]
async fn the_reason_stays_expired_and_the_history_keeps_every_grant() {
    let (ann, _) = after_three_days_of_cover().await;

    ann.app.run_jobs().await;

    assert_eq!(ann.reason(approving_in_hamburg()).await, "expired");
    let history = ann.tenant.root.list("admin/grants?role=approver").await;
    assert_eq!(history.each("status"), json!(vec!["expired"; 4]));
}

#[tokio::test]
async fn a_live_grant_is_not_dropped_for_a_newer_one_that_has_expired() {
    let ann = erp().await.user("ann").await;
    let for_a_week =
        json!({"role": "approver", "unit": "HAM", "expires_at": ann.app.after(7 * DAY)});
    ann.tenant.grant(&ann, for_a_week).await;
    cover_for_a_day(&ann, "HAM").await;

    ann.app.advance(DAY);
    ann.app.restart(&[]).await;

    assert_eq!(ann.reason(approving_in_hamburg()).await, "granted");
}
