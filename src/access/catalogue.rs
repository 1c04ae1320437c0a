//! Permissions, roles and duty rules as one owner defines them: the vendor, or a tenant.

use std::collections::{BTreeMap, HashMap};

use super::{built_in_roles, slot};
use crate::{
    domain::{PermissionId, Result, RoleId, RuleId, TenantId, text},
    store::{self, Connection, duty_rules, permissions, roles},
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

/// `invoices.*` covers `invoices.approve`, and not `invoices-archive.read`.
pub fn pattern_covers(pattern: &str, permission: &str) -> bool {
    pattern
        .strip_suffix('*')
        .is_some_and(|prefix| prefix.ends_with('.') && permission.starts_with(prefix))
}

/// One owner's permissions and roles, indexed. A `RoleBook` lays a tenant's over the vendor's.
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
    /// The vendor's definitions, with the rights and the built-in roles.
    pub fn shared(definitions: Definitions) -> Self {
        let permissions = slot::with_rights(definitions.permissions.into_values());
        let roles = built_in_roles::rows().chain(definitions.roles.into_values()).collect();
        Self::index(permissions, roles)
    }

    pub fn index(permissions: Vec<permissions::Model>, roles: Vec<roles::Model>) -> Self {
        let has_invisibles = |name: &str| !name.is_ascii() && text::visible(name) != name;

        let names = permissions.iter().map(|row| row.name.clone());
        let by_name = names.zip(0..).collect();

        let mut by_id = HashMap::with_capacity(permissions.len());
        let mut by_visible_name = HashMap::new();
        for (place, row) in permissions.iter().enumerate() {
            by_id.insert(row.id, place);
            if has_invisibles(&row.name) {
                by_visible_name.insert(text::visible(&row.name), row.id);
            }
        }

        let mut role_by_key = HashMap::with_capacity(roles.len());
        let mut role_by_visible_key = HashMap::new();
        for row in &roles {
            role_by_key.insert(text::key(&row.name), row.id);
            if has_invisibles(&row.name) {
                role_by_visible_key.insert(text::visible_key(&row.name), row.id);
            }
        }

        Self {
            by_name,
            by_id,
            by_visible_name,
            role_by_key,
            role_by_visible_key,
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
