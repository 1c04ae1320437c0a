//! Writes the policy file that `apply` reads.

use serde_json::Value;

use super::{
    duty_rules::NewRule,
    file::{PolicyFile, SharedPart, TenantPart},
    roles::NewRole,
    units::NewUnit,
};
use crate::{
    access::{Allowed, BuiltInRole, Definitions, Policy, RoleBook, Tenant},
    domain::{Error, Result, Right, needs},
    kernel::Node,
    store,
};

pub async fn export(
    node: &Node,
    _: &Allowed<needs::ManageCatalogue>,
    tenant: Option<&Tenant>,
) -> Result<String> {
    let vendor = node.directory.vendor_book().await?;
    let mut file =
        PolicyFile { shared: Some(describe(&vendor, &vendor.shared_definitions())), tenant: None };
    if let Some(tenant) = tenant {
        let Policy { book, units } = node.directory.policy(tenant).await?;
        let SharedPart { permissions, roles } = describe(&book, &book.own_definitions());
        let mut settings = serde_json::to_value(tenant.settings())?;
        drop_nulls(&mut settings);
        let mut duty_rules =
            Vec::from_iter(book.rules.iter().map(|rule| NewRule::describing(&book, rule)));
        duty_rules.sort_by(|one, other| one.name.cmp(&other.name));
        file.tenant = Some(TenantPart {
            slug: tenant.slug.clone(),
            name: Some(tenant.name.clone()),
            settings: Some(settings),
            permissions,
            roles,
            units: units.all().iter().map(|unit| NewUnit::describing(&units, unit)).collect(),
            duty_rules,
        });
    }
    toml::to_string(&file).map_err(Error::internal)
}

/// Sorted by name, so that two exports compare line by line.
fn describe(book: &RoleBook, definitions: &Definitions) -> SharedPart {
    let role = |row: &store::roles::Model| {
        let mut role = NewRole::describing(book, row);
        if BuiltInRole::of(row.id).is_some() {
            role.permissions.retain(|name| !Right::reserves(name));
        }
        role
    };
    let mut part = SharedPart {
        permissions: definitions.permissions.values().map(Into::into).collect(),
        roles: definitions.roles.values().map(role).collect(),
    };
    part.permissions.sort_by(|one, other| one.name.cmp(&other.name));
    part.roles.sort_by(|one, other| one.name.cmp(&other.name));
    part
}

/// TOML has no null.
fn drop_nulls(value: &mut Value) {
    if let Value::Object(fields) = value {
        fields.retain(|_, field| !field.is_null());
        fields.values_mut().for_each(drop_nulls);
    }
}
