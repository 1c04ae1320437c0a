//! A signing key is deleted 90 days after it left the key set.

use crate::harness::*;

const RETIRED: &str = "SELECT id FROM crypto_keys WHERE published_until IS NOT NULL";

async fn published_ids(tenant: &Tenant) -> Value {
    tenant.guest.get("/.well-known/jwks.json").await.expect(200).body["keys"].each("kid").sorted()
}

/// Rotates the keys and waits until the old ones have left the key set. Returns their ids.
async fn retire_keys(tenant: &Tenant) -> Value {
    let old = published_ids(tenant).await;
    tenant.root.call("admin/keys/rotate").await.ok();
    tenant.app.advance(DAY);
    old
}

#[tokio::test]
async fn a_retired_key_is_kept_for_ninety_days() {
    let acme = acme().await;
    retire_keys(&acme).await;

    acme.app.advance(90 * DAY - 1);
    acme.app.run_jobs().await;

    assert_eq!(acme.app.count_rows(RETIRED).await, 2);
    assert_eq!(acme.events("type=key.deleted").await, json!([]));
}

#[tokio::test]
async fn a_retired_key_is_then_deleted_and_logged_once_while_the_present_keys_stay() {
    let acme = acme().await;
    let retired = retire_keys(&acme).await;
    let present = published_ids(&acme).await;

    acme.app.advance(90 * DAY + 1);
    acme.app.run_jobs().await;
    acme.app.run_jobs().await;

    assert_eq!(acme.app.count_rows(RETIRED).await, 0);
    assert_eq!(acme.events("type=key.deleted").await.each("subject/id").sorted(), retired);
    assert_eq!(published_ids(&acme).await, present);
}
