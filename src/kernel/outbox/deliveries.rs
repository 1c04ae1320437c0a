//! Which webhooks hear an event.

use crate::{
    access::Tenant,
    domain::Result,
    kernel::Node,
    store::{deliveries, events},
};

/// The deliveries that these new events of one tenant's log cause.
pub async fn deliveries_of(
    node: &Node,
    changed: &Tenant,
    events: &[events::Model],
) -> Result<Vec<deliveries::Model>> {
    let platform = match changed.is_platform() {
        true => changed.clone(),
        false => node.directory.platform().await?,
    };
    let own = if changed.is_platform() { &[] } else { changed.webhooks(&node.db).await? };
    let mut found = Vec::new();
    for webhook in own.iter().chain(platform.webhooks(&node.db).await?) {
        let heard = events.iter().filter(|event| {
            (webhook.hears_all_tenants || webhook.tenant_id == event.tenant_id)
                && webhook.wants(&event.kind)
        });
        found.extend(heard.map(|event| deliveries::Model::new(webhook, event)));
    }
    Ok(found)
}
