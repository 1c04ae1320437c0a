//! An edit that reaches many people is judged without the tenant's lock, and still misses nobody.

use super::{import, staff};
use crate::harness::*;

/// 600 clerks, and a rule against both entering and paying.
async fn firm() -> Tenant {
    let acme = acme().await;
    acme.permissions(&["invoices.enter", "invoices.pay"]).await;
    acme.role("clerk", &[]).await;
    acme.role("payer", &["invoices.pay"]).await;
    let rule = json!({"name": "four eyes", "left": ["invoices.enter"], "right": ["invoices.pay"]});
    acme.add("duty-rules", rule).await;
    import(&acme.root, staff(600, "clerk")).await.ok();
    acme
}

async fn widen(acme: &Tenant, query: &str) -> Reply {
    let added = json!({"permissions": ["invoices.enter"]});
    acme.root.post(&format!("admin/roles/clerk/permissions{query}"), added).await
}

#[tokio::test]
async fn it_is_previewed_refused_and_saved_like_a_narrow_one() {
    let acme = firm().await;
    let ann = acme.user_with("ann", &["clerk", "payer"]).await;

    let preview = widen(&acme, "?dry_run=true").await.ok();
    assert_eq!(preview["conflicts"][0]["user"]["id"], ann.id);
    assert_eq!(preview["truncated"], true);
    widen(&acme, "").await.refused(409, "DutyConflict");

    acme.root.delete(&ann.path("/roles/payer")).await.ok();
    widen(&acme, "").await.ok();
    assert!(ann.may("invoices.enter").await);
}

#[tokio::test]
async fn it_and_a_grant_made_meanwhile_never_both_pass() {
    let acme = firm().await;
    let ann = acme.user_with("ann", &["payer"]).await;

    // Each round, the grant comes a little later.
    for round in 0..8 {
        let granting = async {
            tokio::time::sleep(std::time::Duration::from_millis(round * 10)).await;
            acme.root.post("admin/grants", ann.grant(json!({"role": "clerk"}))).await
        };
        let (widened, granted) = tokio::join!(widen(&acme, ""), granting);

        if granted.status == 201 {
            widened.refused(409, "DutyConflict");
            acme.root.delete(&ann.path("/roles/clerk")).await.ok();
        } else {
            granted.refused(409, "DutyConflict");
            widened.ok();
            acme.root.delete("admin/roles/clerk/permissions/invoices.enter").await.ok();
        }
    }
}
