//! Spatie's roles and permissions, as definitions of ours.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::ensure;

use super::{
    Options,
    history::{History, Item},
    report::Report,
    source::{Definition, RolePermission, Source},
};
use crate::{
    access::{BuiltInRole, Policy, Tenant},
    domain::{Problems, TenantId, text},
    services::policy::{additions::Additions, permissions::NewPermission, roles::NewRole},
};

pub struct Role<'s> {
    pub name: &'s str,
    pub team: Option<&'s str>,
    permissions: BTreeSet<&'s str>,
}

/// The roles and permissions that can be imported, by their keys in the application.
#[derive(Default)]
pub struct Catalogue<'s> {
    pub permissions: HashMap<&'s str, &'s str>,
    pub roles: BTreeMap<&'s str, Role<'s>>,
}

impl Role<'_> {
    pub fn built_in(&self) -> Option<BuiltInRole> {
        BuiltInRole::ALL.into_iter().find(|role| role.name() == text::key(self.name))
    }
}

impl<'s> Catalogue<'s> {
    pub fn of(source: &'s Source, options: &Options, report: &mut Report) -> anyhow::Result<Self> {
        let mut catalogue = Self::default();
        for row in &source.permissions {
            let permission = NewPermission { name: row.name.clone(), ..Default::default() };
            if let Some(cause) = why_unusable(row, Problems::of(&permission), options) {
                report.skip(format_args!("permission {}", row.name), cause);
                continue;
            }
            catalogue.permissions.insert(&row.id, &row.name);
        }

        for row in &source.roles {
            let role = NewRole { name: row.name.clone(), ..Default::default() };
            if let Some(cause) = why_unusable(row, Problems::of(&role), options) {
                report.skip(format_args!("role {}", row.name), cause);
                continue;
            }
            let role =
                Role { name: &row.name, team: row.team.as_deref(), permissions: BTreeSet::new() };
            catalogue.roles.insert(&row.id, role);
        }

        for RolePermission { role_id, permission_id } in &source.role_permissions {
            if let Some(role) = catalogue.roles.get_mut(role_id.as_str()) {
                role.permissions.extend(catalogue.permissions.get(permission_id.as_str()));
            }
        }

        catalogue.note_admin_roles(report);
        catalogue.refuse_namesakes()?;
        Ok(catalogue)
    }

    fn note_admin_roles(&self, report: &mut Report) {
        for role in [BuiltInRole::TenantAdmin, BuiltInRole::Manager] {
            if self.roles.values().any(|theirs| theirs.built_in() == Some(role)) {
                let name = role.name();
                report.notes.push(format!(
                    "role {name}: it is built in, so its holders gain its iam.* permissions"
                ));
            }
        }
    }

    /// Merging two roles of one name would give the holders of each the other's permissions.
    fn refuse_namesakes(&self) -> anyhow::Result<()> {
        let mut seen = HashMap::new();
        for role in self.roles.values() {
            let first = seen.entry((role.team, text::key(role.name))).or_insert(&role.permissions);
            ensure!(
                **first == role.permissions,
                "two roles are named {} and differ in their permissions; \
                 choose one guard with --guard, or rename one",
                role.name
            );
        }
        Ok(())
    }

    /// The permissions, and the roles that have no team.
    pub fn shared(&self, policy: &Policy, history: &mut History) -> Additions {
        let mut additions = Additions::default();
        for name in BTreeSet::from_iter(self.permissions.values().copied()) {
            if history.add(Item::Permission { name }) {
                additions.permissions.push(name.into());
            }
        }

        for role in self.roles.values() {
            if role.team.is_none() && role.built_in().is_none() {
                add_role(&mut additions, history, policy, role, role.name);
            }
        }
        additions
    }

    /// The team's roles, and what the application gives to the roles that are built in here.
    pub fn of_tenant(
        &self,
        team: Option<&str>,
        tenant: &Tenant,
        policy: &Policy,
        history: &mut History,
    ) -> Additions {
        let mut additions = Additions::default();
        for role in self.roles.values() {
            let belongs_here = match role.team {
                Some(_) => role.team == team,
                None => role.built_in().is_some(),
            };
            if belongs_here && role.built_in() != Some(BuiltInRole::SuperAdmin) {
                let name = self.name_in(role, tenant, policy);
                add_role(&mut additions, history, policy, role, &name);
            }
        }
        additions
    }

    /// A team's role cannot have the name of a shared one here, so it becomes "editor (acme)".
    pub fn name_in(&self, role: &Role<'_>, tenant: &Tenant, policy: &Policy) -> String {
        let is_of_team = role.team.is_some() && role.built_in().is_none();
        if is_of_team && self.is_shared_name(role.name, policy) {
            return format!("{} ({})", text::clip(role.name, 80), tenant.slug);
        }
        role.name.into()
    }

    /// Whether a shared role has this name, here or in the application.
    fn is_shared_name(&self, name: &str, policy: &Policy) -> bool {
        let mut without_team = self.roles.values().filter(|role| role.team.is_none());
        policy.book.find_role(name).is_some_and(|role| role.tenant_id == TenantId::SHARED)
            || without_team.any(|role| text::key(role.name) == text::key(name))
    }
}

fn why_unusable(row: &Definition, problems: Problems, options: &Options) -> Option<String> {
    if let Err(error) = problems.finish() {
        return Some(error.details[0].message.clone());
    }
    if options.guard.is_some() && row.guard != options.guard {
        return Some("It belongs to another guard".into());
    }
    None
}

fn add_role(
    additions: &mut Additions,
    history: &mut History,
    policy: &Policy,
    role: &Role<'_>,
    name: &str,
) {
    let key = text::key(name);
    let is_new = history.add(Item::Role { key: &key });
    let mut permissions = Vec::new();
    for &permission in &role.permissions {
        if history.add(Item::RolePermission { role_key: &key, permission }) {
            permissions.push(permission.to_owned());
        }
    }

    // A role that was imported and then deleted stays deleted.
    let exists = policy.book.find_role(name).is_some();
    if (is_new && !exists) || (exists && !permissions.is_empty()) {
        additions.roles.push((name.into(), permissions));
    }
}
