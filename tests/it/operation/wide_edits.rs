//! An edit that reaches many people is judged without the tenant's lock, and still misses nobody.

use std::time::Duration;

use tenantry::{domain::TenantId, kernel::Change};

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
    for round in 0..4 {
        let granting = async {
            tokio::time::sleep(Duration::from_millis(round * 20)).await;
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

#[tokio::test]
async fn it_sees_a_grant_that_comes_just_before_it_in_the_same_commit() {
    let acme = firm().await;
    let ann = acme.user_with("ann", &["payer"]).await;
    let id: TenantId = acme.id.parse().unwrap();
    let pause = |milliseconds| tokio::time::sleep(Duration::from_millis(milliseconds));
    let hold = async |from, time| {
        pause(from).await;
        let holding = acme.app.inside(async move |node| {
            let change = Change::for_step(&node, id).await.unwrap();
            tokio::time::sleep(Duration::from_millis(time)).await;
            change.commit().await.unwrap();
        });
        holding.await;
    };

    // The edit has its first turn between two holders of the lock, and comes back behind the grant.
    let widening = async {
        pause(150).await;
        widen(&acme, "").await
    };
    let granting = async {
        pause(450).await;
        acme.root.post("admin/grants", ann.grant(json!({"role": "clerk"}))).await
    };
    let first_holder = async {
        let dropping = acme.app.inside(async move |node| {
            let _change = Change::for_step(&node, id).await.unwrap();
            tokio::time::sleep(Duration::from_millis(600)).await;
        });
        dropping.await;
    };
    let (widened, granted, ..) = tokio::join!(widening, granting, first_holder, hold(300, 1500));

    assert_eq!(count_of(409, &[widened, granted]), 1);
}
