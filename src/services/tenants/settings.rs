//! A tenant's admins change its settings.

use serde_json::Value;

use crate::{
    access::{Allowed, Tenant, hierarchy},
    domain::{Result, Settings, event::NewEvent, needs},
    kernel::{
        Change, Node,
        events::{Payload, SettingsUpdated, TenantUpdated},
    },
    store::{Packed, tenants},
};

type Admin = Allowed<needs::ManageSettings>;

pub fn get(admin: &Admin) -> Settings {
    admin.tenant.settings().clone()
}

pub async fn patch(node: &Node, admin: &Admin, patch: &Value) -> Result<Settings> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let settings = change.tenant.settings().patched(patch)?;
    if opens_accounts(change.tenant.settings(), &settings) {
        hierarchy::may_act_as_anyone(&admin, &change.tenant)?;
    }
    let row = with_settings(&change.tenant, &settings)?;
    if let Some(event) = difference(&change.tenant, &settings)? {
        change.record(event);
    }
    super::save(change, &row).await.map(|()| settings)
}

/// Writes a name and settings within a larger change, and returns the events to record.
pub(crate) async fn replace(
    change: &Change<'_>,
    name: &str,
    settings: &Settings,
) -> Result<Vec<NewEvent>> {
    let mut row = with_settings(&change.tenant, settings)?;
    row.rename(name);
    super::write(change, &row).await?;
    let renamed = (row.name != change.tenant.name).then(|| {
        TenantUpdated { before: (&*change.tenant).into(), after: (&row).into() }.about(&row)
    });
    Ok(renamed.into_iter().chain(difference(&change.tenant, settings)?).collect())
}

fn with_settings(tenant: &Tenant, settings: &Settings) -> Result<tenants::Model> {
    Ok(tenants::Model { settings: Packed(serde_json::to_value(settings)?), ..tenant.to_row()? })
}

/// The event for a change of settings, holding only the groups that differ.
fn difference(tenant: &Tenant, settings: &Settings) -> Result<Option<NewEvent>> {
    let (before, after) =
        (serde_json::to_value(tenant.settings())?, serde_json::to_value(settings)?);
    let differing = |one: &Value, other: &Value| {
        let groups = one.as_object().into_iter().flatten();
        let groups = groups.filter(|(name, value)| other[name] != **value);
        groups.map(|(name, value)| (name.clone(), value.clone())).collect()
    };
    Ok((before != after).then(|| {
        SettingsUpdated { before: differing(&before, &after), after: differing(&after, &before) }
            .about(&**tenant)
    }))
}

/// Whoever receives the links in mail can reset anybody's password, and a page on an allowed
/// origin acts with the cookie of anybody who opens it.
fn opens_accounts(before: &Settings, after: &Settings) -> bool {
    let leads_elsewhere = |old: &Option<String>, new: &Option<String>| new.is_some() && new != old;
    leads_elsewhere(&before.links.reset, &after.links.reset)
        || leads_elsewhere(&before.links.verify, &after.links.verify)
        || leads_elsewhere(&before.links.invite, &after.links.invite)
        || after.allowed_origins.iter().any(|origin| !before.allowed_origins.contains(origin))
}
