//! Brings the installation in line with a policy file, in one transaction.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use serde_json::json;

use super::{
    duty_rules::{self, NewRule},
    file::{PolicyFile, TenantPart},
    permissions::{self, NewPermission},
    roles::{self, NewRole},
    units::{self, NewUnit},
};
use crate::{
    access::{Allowed, BuiltInRole, Caller},
    domain::{
        Error, PermissionId, Result, Right, RoleId, RuleId, Settings, TenantId, UnitId,
        event::NewEvent, needs, text,
    },
    kernel::{
        Change, Node,
        events::{Payload, TenantCreated},
        writer::{self, Draft, Mode, Preview, Written},
    },
    services::tenants,
    store,
};

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub dry_run: bool,
    /// Removes what the file's parts do not list.
    pub prune: bool,
}

pub struct Applied {
    /// What differed, as the events that record it.
    pub differences: Vec<NewEvent>,
    pub preview: Preview,
}

/// A tenant that does not exist is founded.
pub async fn apply(
    node: &Node,
    operator: &Allowed<needs::ManageTenants>,
    file: PolicyFile,
    Options { dry_run, prune }: Options,
) -> Result<Applied> {
    operator.require(Right::ManageCatalogue)?;
    let (change, founded) = begin(node, operator, file.tenant.as_ref()).await?;
    let mut draft = Draft::within(change, Caller::clone(operator), TenantId::SHARED).await?;
    let mut differences = Vec::from_iter(founded);
    if let Some(shared) = file.shared {
        let put = put_definitions(&mut draft, shared.permissions, shared.roles, prune).await;
        put.map_err(|error| error.within("shared"))?;
    }
    if let Some(tenant) = file.tenant {
        draft.owner = draft.change.tenant.id;
        let events = put_tenant(&mut draft, tenant, prune).await;
        differences.extend(events.map_err(|error| error.within("tenant"))?);
    }
    let mode = if dry_run { Mode::DryRun } else { Mode::Save };
    let Written { events, preview } = writer::write_definitions(&mut draft, mode).await?;
    if mode == Mode::Save {
        draft.change.commit().await?;
    }
    differences.extend(events);
    Ok(Applied { differences, preview })
}

async fn begin<'n>(
    node: &'n Node,
    operator: &Allowed<needs::ManageTenants>,
    part: Option<&TenantPart>,
) -> Result<(Change<'n>, Option<NewEvent>)> {
    let slug = part.map_or(store::tenants::PLATFORM_SLUG, |part| &part.slug);
    if let Some(tenant) = store::tenants::by_slug(&node.db.reader, slug).await? {
        return Ok((Change::with_platform(node, operator, tenant.id).await?.0, None));
    }
    let name = part.and_then(|part| part.name.as_deref()).unwrap_or(slug);
    let mut row = store::tenants::Model::new(slug, name, node.now())?;
    let change = tenants::create::found(node, operator, &mut row, &[]).await?;
    Ok((change, Some(TenantCreated { after: None }.about(&row))))
}

/// Returns the events about the tenant's name and settings, which are written at once.
async fn put_tenant(draft: &mut Draft<'_>, part: TenantPart, prune: bool) -> Result<Vec<NewEvent>> {
    let tenant = draft.change.tenant.clone();
    let settings = match &part.settings {
        Some(given) if prune => Settings::over_defaults(&json!({}))?.patched(given),
        Some(given) => tenant.settings().patched(given),
        None => Ok(tenant.settings().clone()),
    };
    let settings = settings.map_err(|error| error.within("settings"))?;
    let name = part.name.as_deref().unwrap_or(&tenant.name);
    let events = tenants::settings::replace(&draft.change, name, &settings).await?;
    for event in &events {
        draft.change.record(event.clone());
    }
    // The rules go first and come back last: they must not hold on to a pruned permission.
    let listed: HashSet<String> =
        part.duty_rules.iter().map(|rule| text::key(&rule.name)).collect();
    let ids = draft.rows.own.rules.values().map(|rule| (text::key(&rule.name), rule.id)).collect();
    draft.rows.own.rules.retain(|_, rule| !prune && !listed.contains(&text::key(&rule.name)));
    put_definitions(draft, part.permissions, part.roles, prune).await?;
    put_units(draft, part.units, prune).await?;
    put_rules(draft, part.duty_rules, &ids)?;
    Ok(events)
}

async fn put_definitions(
    draft: &mut Draft<'_>,
    new_permissions: Vec<NewPermission>,
    new_roles: Vec<NewRole>,
    prune: bool,
) -> Result<()> {
    let (owner, defined) = (draft.owner, draft.definitions().clone());
    let mut unlisted: HashMap<_, _> =
        defined.permissions.values().map(|row| (&*row.name, row.id)).collect();
    for (place, new) in new_permissions.into_iter().enumerate() {
        let known = unlisted
            .remove(new.name.trim())
            .or_else(|| unlisted.remove(&*text::visible(&new.name)));
        let id = known.unwrap_or_else(PermissionId::generate);
        permissions::put(draft, id, new).map_err(at("permissions", place))?;
    }
    for id in unlisted.into_values().filter(|_| prune) {
        permissions::remove(draft, id)?;
    }

    // Every role exists before any is filled in, so that their order in the file is free.
    let mut unlisted: HashMap<_, _> =
        defined.roles.values().map(|row| (text::key(&row.name), row.id)).collect();
    let mut ids = Vec::new();
    for (place, new) in new_roles.iter().enumerate() {
        let key = text::key(&new.name);
        let built_in = BuiltInRole::ALL
            .into_iter()
            .find(|role| role.name() == key && owner != TenantId::SHARED);
        let known = unlisted.remove(&key).or(built_in.map(BuiltInRole::id));
        ids.push(known.unwrap_or_else(RoleId::generate));
        if known.is_none() {
            let empty = NewRole { name: new.name.clone(), ..NewRole::default() };
            roles::put(draft, ids[place], empty).map_err(at("roles", place))?;
        }
    }
    for id in unlisted.into_values().filter(|_| prune) {
        match BuiltInRole::of(id) {
            Some(_) => drop(draft.definitions().roles.remove(&id)),
            None => roles::remove(draft, id),
        }
    }
    draft.rebuild().await?;
    for (place, new) in new_roles.into_iter().enumerate() {
        roles::put(draft, ids[place], new).map_err(at("roles", place))?;
    }
    draft.rebuild().await
}

async fn put_units(draft: &mut Draft<'_>, new_units: Vec<NewUnit>, prune: bool) -> Result<()> {
    let known = Arc::clone(&draft.built.policy.units);
    let id_of = |new: &NewUnit| known.find(&new.code).map_or_else(UnitId::generate, |unit| unit.id);
    let ids: Vec<UnitId> = new_units.iter().map(id_of).collect();
    if prune {
        draft.rows.units.clear();
    }
    for (new, &id) in new_units.iter().zip(&ids) {
        units::put(draft, id, NewUnit { parent: None, ..new.clone() })?;
    }
    draft.rebuild().await?;
    for (place, new) in new_units.into_iter().enumerate() {
        units::put(draft, ids[place], new).map_err(at("units", place))?;
    }
    Ok(())
}

fn put_rules(
    draft: &mut Draft<'_>,
    rules: Vec<NewRule>,
    ids: &HashMap<String, RuleId>,
) -> Result<()> {
    for (place, new) in rules.into_iter().enumerate() {
        let id = ids.get(&text::key(&new.name)).copied().unwrap_or_else(RuleId::generate);
        duty_rules::put(draft, id, new).map_err(at("duty_rules", place))?;
    }
    Ok(())
}

fn at(list: &str, place: usize) -> impl Fn(Error) -> Error {
    move |error| match error.details.is_empty() {
        true => Error::invalid(format!("{list}[{place}]"), error.message.clone()),
        false => error.within(&format!("{list}[{place}]")),
    }
}
