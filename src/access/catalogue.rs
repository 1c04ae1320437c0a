//! Permissions, roles and duty rules as one owner defines them: the vendor, or a tenant.

use std::{
    collections::{BTreeMap, HashMap},
    sync::LazyLock,
};

use serde::Deserialize;

use crate::{
    domain::{PermissionId, Result, Right, RoleId, RuleId, TenantId, built_in_id, text},
    store::{
        self, Connection, Packed, duty_rules, permissions,
        roles::{self, RoleEntry},
    },
};

/// The stored rows of one owner.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Definitions {
    pub permissions: BTreeMap<PermissionId, permissions::Model>,
    pub roles: BTreeMap<RoleId, roles::Model>,
    pub rules: BTreeMap<RuleId, duty_rules::Model>,
}

impl Definitions {
    pub async fn load(db: &Connection, owner: TenantId) -> Result<Self> {
        let permissions = store::all_of::<permissions::Model>(db, owner).await?;
        let roles = store::all_of::<roles::Model>(db, owner).await?;
        let rules = store::all_of::<duty_rules::Model>(db, owner).await?;

        Ok(Self {
            permissions: permissions.into_iter().map(|row| (row.id, row)).collect(),
            roles: roles.into_iter().map(|row| (row.id, row)).collect(),
            rules: rules.into_iter().map(|row| (row.id, row)).collect(),
        })
    }
}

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
        ["super-admin", "tenant-admin", "manager", "user"][self as usize]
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

/// `invoices.*` covers `invoices.approve`, and not `invoices-archive.read`.
pub fn pattern_covers(pattern: &str, permission: &str) -> bool {
    pattern
        .strip_suffix('*')
        .is_some_and(|prefix| prefix.ends_with('.') && permission.starts_with(prefix))
}

/// Definitions, indexed.
pub(super) struct Layer {
    pub permissions: Vec<permissions::Model>,
    pub by_name: BTreeMap<String, usize>,
    pub by_id: HashMap<PermissionId, usize>,
    pub roles: HashMap<RoleId, roles::Model>,
    pub role_by_key: HashMap<String, RoleId>,
    /// These two hold only the names with invisible characters, by how they look.
    pub by_visible_name: HashMap<String, PermissionId>,
    pub role_by_visible_key: HashMap<String, RoleId>,
}

impl Layer {
    /// The rights come first, so that a right's number is its place in every catalogue.
    pub fn shared(definitions: Definitions) -> Self {
        let rights = Right::ALL.iter().map(|right| permissions::Model {
            tenant_id: TenantId::SHARED,
            id: PermissionId(built_in_id(right.name())),
            name: right.name().into(),
            description: Some(right.description().into()),
            category: Some(if right.is_platform() { "Platform" } else { "Administration" }.into()),
            monetary: false,
        });
        Self::index(
            rights.chain(definitions.permissions.into_values()).collect(),
            built_in_roles().chain(definitions.roles.into_values()).collect(),
        )
    }

    pub fn index(permissions: Vec<permissions::Model>, roles: Vec<roles::Model>) -> Self {
        let is_disguised = |name: &str| !name.is_ascii() && text::visible(name) != name;
        let disguised_permissions = permissions.iter().filter(|row| is_disguised(&row.name));
        let disguised_roles = roles.iter().filter(|row| is_disguised(&row.name));

        Self {
            by_visible_name: disguised_permissions
                .map(|row| (text::visible(&row.name), row.id))
                .collect(),
            role_by_visible_key: disguised_roles
                .map(|row| (text::visible_key(&row.name), row.id))
                .collect(),
            by_name: permissions
                .iter()
                .enumerate()
                .map(|(place, row)| (row.name.clone(), place))
                .collect(),
            by_id: permissions.iter().enumerate().map(|(place, row)| (row.id, place)).collect(),
            role_by_key: roles.iter().map(|row| (text::key(&row.name), row.id)).collect(),
            roles: roles.into_iter().map(|row| (row.id, row)).collect(),
            permissions,
        }
    }

    pub fn names_covered_by<'a>(&'a self, pattern: &'a str) -> impl Iterator<Item = &'a String> {
        let from = pattern.strip_suffix('*').unwrap_or(pattern).to_owned();
        self.by_name
            .range(from..)
            .map(|(name, _)| name)
            .take_while(|name| pattern_covers(pattern, name))
    }
}

fn built_in_roles() -> impl Iterator<Item = roles::Model> {
    #[derive(Deserialize)]
    struct File {
        roles: Vec<Role>,
    }
    #[derive(Deserialize)]
    struct Role {
        name: String,
        description: String,
        inherits: Vec<String>,
        permissions: Vec<String>,
    }
    let file: File = toml::from_str(include_str!("../../policies/roles.toml"))
        .expect("the built-in roles are TOML");
    let entry = |name: String| match name.ends_with(".*") {
        true => RoleEntry::Pattern(name),
        false => RoleEntry::Permission(PermissionId(built_in_id(&name))),
    };
    file.roles.into_iter().map(move |role| roles::Model {
        tenant_id: TenantId::SHARED,
        id: RoleId(built_in_id(&role.name)),
        name: role.name,
        description: Some(role.description),
        permissions: Packed(role.permissions.into_iter().map(entry).collect()),
        inherits: Packed(role.inherits.iter().map(|name| RoleId(built_in_id(name))).collect()),
    })
}
