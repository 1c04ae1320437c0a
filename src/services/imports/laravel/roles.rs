//! Spatie's roles and permissions, as definitions of ours.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::ensure;

use super::{
    Options,
    report::{Memory, Report},
    source::{Named, Source},
};
use crate::{
    access::{BuiltInRole, Policy, Tenant},
    domain::{Problems, TenantId, text},
    services::policy::{additions::Additions, permissions::NewPermission},
};

pub struct Role<'s> {
    pub name: &'s str,
    pub team: Option<&'s str>,
    permissions: BTreeSet<&'s str>,
}

/// By their keys in the source.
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
        let mut is_usable = |kind: &str, row: &Named, problems: Problems| {
            let other_guard = options.guard.is_some() && row.guard != options.guard;
            let cause = problems.finish().err().map(|error| error.details[0].message.clone());
            let cause = cause.or(other_guard.then(|| "It belongs to another guard".into()));
            cause.map(|cause| report.skip(format_args!("{kind} {}", row.name), cause)).is_none()
        };
        for row in &source.permissions {
            if is_usable(
                "permission",
                row,
                Problems::of(&NewPermission { name: row.name.clone(), ..Default::default() }),
            ) {
                catalogue.permissions.insert(&row.id, &row.name);
            }
        }
        for row in &source.roles {
            let role = crate::services::policy::roles::NewRole {
                name: row.name.clone(),
                ..Default::default()
            };
            if is_usable("role", row, Problems::of(&role)) {
                catalogue.roles.insert(
                    &row.id,
                    Role {
                        name: &row.name,
                        team: row.team.as_deref(),
                        permissions: BTreeSet::new(),
                    },
                );
            }
        }
        for (role, permission) in &source.role_permissions {
            if let Some(role) = catalogue.roles.get_mut(role.as_str()) {
                role.permissions.extend(catalogue.permissions.get(permission.as_str()));
            }
        }
        let administering = [BuiltInRole::TenantAdmin, BuiltInRole::Manager];
        for role in administering {
            if catalogue.roles.values().any(|theirs| theirs.built_in() == Some(role)) {
                let name = role.name();
                report.notes.push(format!(
                    "role {name}: it is built in, so its holders gain its iam.* permissions"
                ));
            }
        }
        catalogue.refuse_namesakes().map(|()| catalogue)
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
    pub fn shared(&self, policy: &Policy, memory: &mut Memory) -> Additions {
        let names = BTreeSet::from_iter(self.permissions.values().copied()).into_iter();
        let permissions = names.filter(|name| memory.add(&["permission", name]));
        let mut additions =
            Additions { permissions: permissions.map(Into::into).collect(), ..Default::default() };
        for role in
            self.roles.values().filter(|role| role.team.is_none() && role.built_in().is_none())
        {
            add_role(
                &mut additions,
                memory,
                role,
                role.name,
                policy.book.find_role(role.name).is_some(),
            );
        }
        additions
    }

    /// The team's roles, and what the source gives to the roles that are built in here.
    pub fn of_tenant(
        &self,
        team: Option<&str>,
        tenant: &Tenant,
        policy: &Policy,
        memory: &mut Memory,
    ) -> Additions {
        let mut additions = Additions::default();
        for role in
            self.roles.values().filter(|role| role.built_in() != Some(BuiltInRole::SuperAdmin))
        {
            if (role.team.is_some() && role.team == team)
                || (role.team.is_none() && role.built_in().is_some())
            {
                let name = self.name_in(role, tenant, policy);
                add_role(
                    &mut additions,
                    memory,
                    role,
                    &name,
                    policy.book.find_role(&name).is_some(),
                );
            }
        }
        additions
    }

    /// A team's role cannot have the name of a shared one here.
    pub fn name_in(&self, role: &Role<'_>, tenant: &Tenant, policy: &Policy) -> String {
        let is_shared_here = policy
            .book
            .find_role(role.name)
            .is_some_and(|found| found.tenant_id == TenantId::SHARED);
        let is_shared_there = || {
            self.roles
                .values()
                .any(|other| other.team.is_none() && text::key(other.name) == text::key(role.name))
        };
        match role.team.is_some()
            && role.built_in().is_none()
            && (is_shared_here || is_shared_there())
        {
            true => format!("{} ({})", text::clip(role.name, 80), tenant.slug),
            false => role.name.into(),
        }
    }
}

/// A role that was imported and then deleted stays deleted.
fn add_role(
    additions: &mut Additions,
    memory: &mut Memory,
    role: &Role<'_>,
    name: &str,
    exists: bool,
) {
    let key = text::key(name);
    let is_new = memory.add(&["role", &key]);
    let permissions = role
        .permissions
        .iter()
        .filter(|permission| memory.add(&["role permission", &key, permission]));
    let permissions: Vec<String> = permissions.map(|&permission| permission.into()).collect();
    if (is_new && !exists) || (exists && !permissions.is_empty()) {
        additions.roles.push((name.into(), permissions));
    }
}
