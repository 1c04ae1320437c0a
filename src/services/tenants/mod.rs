//! Tenants: what the platform does to them, and their settings.

pub mod create;
pub mod lifecycle;
pub mod overview;
pub mod presets;
pub mod settings;
pub mod view;

use std::collections::BTreeSet;

use crate::{
    domain::{
        Error, Result, Settings,
        event::{NewEvent, Touch},
        text,
    },
    kernel::Change,
    store::{self, tenant_hosts, tenants},
};

/// Stores the tenant's row with the index of its domains and origins, and commits.
async fn save(change: Change<'_>, row: &tenants::Model) -> Result<()> {
    let node = change.node;
    let hosts = write(&change, row).await?;
    change.commit().await?;

    for host in &hosts {
        node.directory.forget_host(host);
    }
    Ok(())
}

/// Returns the tenant's hosts from before and after, whose cached lookups are now stale.
async fn write(change: &Change<'_>, row: &tenants::Model) -> Result<BTreeSet<String>> {
    let origins = Settings::over_defaults(&row.settings)?.allowed_origins;
    let mut hosts = BTreeSet::new();
    if row.deleted_at.is_none() {
        hosts.extend(row.domains.iter().cloned());
        hosts.extend(origins);
    }

    store::update(&change.tx, row).await?;
    tenant_hosts::replace(&change.tx, row.id, hosts.clone()).await?;

    let before = &change.tenant;
    hosts.extend(before.domains.iter().chain(&before.settings().allowed_origins).cloned());
    Ok(hosts)
}

/// The domains in their ASCII form, if no other tenant has them. The platform must be locked.
async fn claim_domains(change: &Change<'_>, domains: &[String]) -> Result<Vec<String>> {
    let domains = BTreeSet::from_iter(domains.iter().filter_map(|domain| text::domain(domain)));
    for domain in &domains {
        let owner = tenant_hosts::owner(&change.tx, domain).await?;
        if owner.is_some_and(|owner| owner != change.tenant.id) {
            return Err(Error::invalid("domains", format!("{domain} belongs to another tenant")));
        }
    }
    Ok(Vec::from_iter(domains))
}

/// What the platform does to a tenant shows in the logs of both.
fn record_in_both(change: &mut Change<'_>, event: NewEvent) -> Result<()> {
    if !change.tenant.is_platform() {
        let platform = change.node.directory.platform_id();
        change.record_in(platform, event.clone().touching(Touch::Nothing))?;
    }
    change.record(event);
    Ok(())
}
