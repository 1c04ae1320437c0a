//! Which webhooks hear an event.

mod message;
pub(super) mod sending;

use crate::{
    access::Tenant,
    domain::Result,
    kernel::Node,
    store::{deliveries, events},
};

/// What a webhook's secrets are sealed for.
pub const SEALING: &str = "webhook secret";

/// The deliveries that these new events of one tenant's log cause.
pub async fn deliveries_of(
    node: &Node,
    changed: &Tenant,
    events: &[events::Model],
) -> Result<Vec<deliveries::Model>> {
    let is_platform = changed.is_platform();
    let platform = if is_platform { changed.clone() } else { node.directory.platform().await? };
    let own = if is_platform { &[] } else { changed.webhooks(&node.db).await? };

    let mut found = Vec::new();
    for webhook in own.iter().chain(platform.webhooks(&node.db).await?) {
        for event in events {
            let hears_tenant = webhook.hears_all_tenants || webhook.tenant_id == event.tenant_id;
            if hears_tenant && webhook.wants(&event.kind) {
                found.push(deliveries::Model::new(webhook, event));
            }
        }
    }
    Ok(found)
}
