//! The four roles that every installation has. `policies/roles.toml` says what they hold.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::{
    domain::{PermissionId, RoleId, TenantId, built_in_id},
    store::{
        Packed,
        roles::{self, RoleEntry},
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltInRole {
    SuperAdmin,
    TenantAdmin,
    Manager,
    User,
}

impl BuiltInRole {
    pub const ALL: [Self; 4] = [Self::SuperAdmin, Self::TenantAdmin, Self::Manager, Self::User];

    pub fn name(self) -> &'static str {
        match self {
            Self::SuperAdmin => "super-admin",
            Self::TenantAdmin => "tenant-admin",
            Self::Manager => "manager",
            Self::User => "user",
        }
    }

    pub fn id(self) -> RoleId {
        static IDS: LazyLock<[RoleId; 4]> =
            LazyLock::new(|| BuiltInRole::ALL.map(|role| RoleId(built_in_id(role.name()))));
        IDS[self as usize]
    }

    pub fn of(id: RoleId) -> Option<Self> {
        Self::ALL.into_iter().find(|role| role.id() == id)
    }
}

#[derive(Deserialize)]
struct RolesFile {
    roles: Vec<RoleInFile>,
}

#[derive(Deserialize)]
struct RoleInFile {
    name: String,
    description: String,
    inherits: Vec<String>,
    permissions: Vec<String>,
}

/// The built-in roles in the form of stored ones, though no table holds them.
pub(super) fn rows() -> impl Iterator<Item = roles::Model> {
    let file: RolesFile = toml::from_str(include_str!("../../policies/roles.toml"))
        .expect("the built-in roles are TOML");

    file.roles.into_iter().map(|role| roles::Model {
        tenant_id: TenantId::SHARED,
        id: RoleId(built_in_id(&role.name)),
        name: role.name,
        description: Some(role.description),
        permissions: Packed(role.permissions.into_iter().map(entry).collect()),
        inherits: Packed(role.inherits.iter().map(|name| RoleId(built_in_id(name))).collect()),
    })
}

fn entry(name: String) -> RoleEntry {
    if name.ends_with(".*") {
        RoleEntry::Pattern(name)
    } else {
        RoleEntry::Permission(PermissionId(built_in_id(&name)))
    }
}
