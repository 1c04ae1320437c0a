//! Roles: what they hold and whom they inherit.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::{Author, NameFilter, Origin};
use crate::{
    access::{BuiltInRole, RoleBook},
    domain::{Code, Error, Page, Paging, Problems, Result, Right, RoleId, TenantId, needs, text},
    kernel::{
        Node,
        events::RoleSnapshot,
        writer::{Draft, Mode, Outcome},
    },
    store::{
        Packed,
        roles::{Model, RoleEntry},
    },
};

type Reader<'a> = Author<'a, needs::ReadRoles>;
type Editor<'a> = Author<'a, needs::ManageRoles>;

#[derive(Serialize, ToSchema)]
pub struct Role {
    pub id: RoleId,
    #[schema(example = "approver")]
    pub name: String,
    #[schema(required)]
    pub description: Option<String>,
    /// The permissions and patterns that the role itself holds.
    pub permissions: Vec<String>,
    pub inherits: Vec<String>,
    /// All that it gives, with patterns and inherited roles resolved.
    pub effective_permissions: Vec<String>,
    pub origin: Origin,
    /// Always `api`.
    pub guard_name: &'static str,
    /// The tenant's id; null for a built-in or shared role.
    #[schema(required)]
    pub team_id: Option<TenantId>,
}

#[derive(Clone, Default, Serialize, Deserialize, Validate, ToSchema)]
#[schema(example = json!({
    "name": "clerk", "permissions": ["invoices.read"], "inherits": ["user"]
}))]
pub struct NewRole {
    #[validate(custom(function = text::reference))]
    pub name: String,
    #[validate(custom(function = text::note))]
    pub description: Option<String>,
    /// Names from the catalogue, or patterns that end in `.*`.
    #[serde(default)]
    #[validate(custom(function = text::references))]
    pub permissions: Vec<String>,
    #[serde(default)]
    #[validate(custom(function = text::references))]
    pub inherits: Vec<String>,
}

/// What is left out stays. A list replaces the one before.
#[derive(Default, Deserialize, Validate, ToSchema)]
#[serde(default)]
#[schema(example = json!({"description": "Enters invoices"}))]
pub struct RolePatch {
    #[validate(custom(function = text::reference))]
    pub name: Option<String>,
    #[serde(deserialize_with = "text::nullable")]
    #[validate(custom(function = text::note))]
    pub description: Option<Option<String>>,
    #[validate(custom(function = text::references))]
    pub permissions: Option<Vec<String>>,
    #[validate(custom(function = text::references))]
    pub inherits: Option<Vec<String>>,
}

#[derive(Deserialize, Validate, ToSchema)]
pub struct PermissionNames {
    #[validate(custom(function = text::references), length(min = 1))]
    #[schema(example = json!(["invoices.read"]))]
    pub permissions: Vec<String>,
}

pub enum RoleEdit {
    Patch(RolePatch),
    Add(PermissionNames),
    Remove(String),
}

impl NewRole {
    pub(super) fn describing(book: &RoleBook, role: &Model) -> Self {
        let RoleSnapshot { name, description, permissions, inherits } =
            RoleSnapshot::new(book, role);
        Self { name, description, permissions, inherits }
    }
}

impl Role {
    fn new(book: &RoleBook, role: &Model) -> Self {
        let NewRole { name, description, permissions, inherits } = NewRole::describing(book, role);
        let effective =
            BTreeSet::from_iter(book.given_by_role(role.id).map(|slot| book.name(slot)));
        let is_built_in = BuiltInRole::of(role.id).is_some();

        Self {
            id: role.id,
            name,
            description,
            permissions,
            inherits,
            effective_permissions: effective.into_iter().map(Into::into).collect(),
            origin: if is_built_in { Origin::BuiltIn } else { Origin::of_owner(role.tenant_id) },
            guard_name: "api",
            team_id: Some(role.tenant_id).filter(|&owner| owner != TenantId::SHARED),
        }
    }
}

/// By name.
pub async fn list(
    node: &Node,
    reader: Reader<'_>,
    filter: &NameFilter,
    paging: &Paging,
) -> Result<Page<Role>> {
    let book = reader.book(node).await?;
    let matches = filter.matcher();
    let roles = book.roles().filter(|role| matches(&role.name));
    let page = paging.slice(roles, |role| format!("{} {}", text::key(&role.name), role.id))?;
    Ok(page.map(|role| Role::new(&book, role)))
}

pub async fn get(node: &Node, reader: Reader<'_>, reference: &str) -> Result<Role> {
    let book = reader.book(node).await?;
    Ok(Role::new(&book, find(&book, reference)?))
}

pub async fn create(
    node: &Node,
    editor: Editor<'_>,
    input: NewRole,
    mode: Mode,
) -> Result<Outcome<Role>> {
    let draft = editor.draft(node).await?;
    save(draft, RoleId::generate(), input, mode).await
}

pub async fn update(
    node: &Node,
    editor: Editor<'_>,
    reference: &str,
    edit: RoleEdit,
    mode: Mode,
) -> Result<Outcome<Role>> {
    let draft = editor.draft(node).await?;
    let book = draft.book();
    let old = editable(&draft, find(&book, reference)?)?;

    let mut role = NewRole::describing(&book, old);
    // By id, because a tenant's role may hide a shared one of the same name.
    role.inherits =
        old.inherits.iter().filter_map(|&id| Some(book.role(id)?.id.to_string())).collect();

    match edit {
        RoleEdit::Patch(patch) => {
            role = NewRole {
                name: patch.name.unwrap_or(role.name),
                description: patch.description.unwrap_or(role.description),
                permissions: patch.permissions.unwrap_or(role.permissions),
                inherits: patch.inherits.unwrap_or(role.inherits),
            };
        }
        RoleEdit::Add(added) => role.permissions.extend(added.permissions),
        RoleEdit::Remove(reference) => {
            let name = book.find_permission(&reference).map_or(&*reference, |slot| book.name(slot));
            let Some(index) = role.permissions.iter().position(|held| held == name) else {
                return Err(Code::NotFound.saying("The role does not hold this permission itself"));
            };
            role.permissions.remove(index);
            if BuiltInRole::of(old.id).is_some() && Right::reserves(name) {
                return Err(built_in_is_fixed());
            }
        }
    }
    save(draft, old.id, role, mode).await
}

/// Ends its grants, and takes it from the roles that inherit it.
pub async fn delete(
    node: &Node,
    editor: Editor<'_>,
    reference: &str,
    mode: Mode,
) -> Result<Outcome<()>> {
    let mut draft = editor.draft(node).await?;
    let id = editable(&draft, find(&draft.book(), reference)?)?.id;
    if BuiltInRole::of(id).is_some() {
        return Err(built_in_is_fixed());
    }

    remove(&mut draft, id);
    let outcome = draft.save(mode).await?;
    Ok(outcome.map(|_| ()))
}

pub(super) fn put(draft: &mut Draft<'_>, id: RoleId, input: NewRole) -> Result<()> {
    let book = draft.book();
    let mut problems = Problems::default();
    let is_renamed = book.role(id).is_none_or(|old| text::key(&old.name) != text::key(&input.name));
    if is_renamed && book.find_role(&input.name).is_some_and(|other| other.id != id) {
        problems.add("name", super::already_taken("a role", "name"));
    }
    let permissions = problems.absorb(find_entries(&book, id, &input.permissions))?;
    let inherits = problems.absorb(find_inherited(&book, &input.inherits))?;
    problems.finish()?;

    let mut row = Model {
        tenant_id: draft.owner,
        id,
        name: input.name.trim().into(),
        description: text::present(input.description),
        permissions: Packed(permissions.into_iter().flatten().collect()),
        inherits: Packed(inherits.into_iter().flatten().collect()),
    };
    if let Some(built_in) = book.role(id).filter(|_| BuiltInRole::of(id).is_some()) {
        row = additions(&book, editable(draft, built_in)?, row)?;
        if row.permissions.is_empty() {
            draft.definitions().roles.remove(&id);
            return Ok(());
        }
    }
    draft.definitions().roles.insert(id, row);
    Ok(())
}

pub(super) fn remove(draft: &mut Draft<'_>, id: RoleId) {
    let roles = &mut draft.definitions().roles;
    roles.remove(&id);
    for role in roles.values_mut() {
        role.inherits.retain(|&inherited| inherited != id);
    }
}

fn find_entries(book: &RoleBook, role: RoleId, names: &[String]) -> Result<BTreeSet<RoleEntry>> {
    names.iter().map(|name| find_entry(book, role, name)).collect()
}

/// A permission of the catalogue, or a pattern.
fn find_entry(book: &RoleBook, role: RoleId, name: &str) -> Result<RoleEntry> {
    if let Some(slot) = book.find_permission(name) {
        return Ok(RoleEntry::Permission(book.permission(slot).id));
    }

    // A pattern that covers nothing is most likely a typo, unless the role has it already.
    let pattern = RoleEntry::Pattern(name.trim().into());
    let covers_any = book.covered_by(name.trim()).next().is_some();
    if covers_any || book.entries(role).any(|held| *held == pattern) {
        return Ok(pattern);
    }
    Err(Error::invalid("permissions", format!("{name} is not in the catalogue")))
}

fn find_inherited(book: &RoleBook, names: &[String]) -> Result<BTreeSet<RoleId>> {
    let mut ids = BTreeSet::new();
    for name in names {
        let unknown = || Error::invalid("inherits", format!("There is no role {name}"));
        ids.insert(book.find_role(name).ok_or_else(unknown)?.id);
    }
    Ok(ids)
}

/// What a tenant stores of a built-in role: only the business permissions that it adds.
fn additions(book: &RoleBook, built_in: &Model, mut wanted: Model) -> Result<Model> {
    wanted.permissions.retain(|entry| !built_in.permissions.contains(entry));
    let is_reserved = |entry| book.entry_name(entry).is_some_and(Right::reserves);
    let keeps_shape = text::key(&wanted.name) == built_in.name
        && (wanted.inherits == built_in.inherits || wanted.inherits.is_empty())
        && (wanted.description == built_in.description || wanted.description.is_none());
    if !keeps_shape || wanted.permissions.iter().any(is_reserved) {
        return Err(built_in_is_fixed());
    }

    Ok(Model {
        name: built_in.name.clone(),
        description: None,
        inherits: Packed::default(),
        ..wanted
    })
}

fn find<'b>(book: &'b RoleBook, reference: &str) -> Result<&'b Model> {
    book.find_role(reference).ok_or_else(|| Error::not_found("Role"))
}

fn editable<'b>(draft: &Draft<'_>, role: &'b Model) -> Result<&'b Model> {
    if let Some(built_in) = BuiltInRole::of(role.id) {
        if built_in == BuiltInRole::SuperAdmin || draft.owner == TenantId::SHARED {
            return Err(built_in_is_fixed());
        }
    } else if role.tenant_id != draft.owner {
        return Err(Code::Forbidden.saying("Only the platform changes a shared role"));
    }
    Ok(role)
}

fn built_in_is_fixed() -> Error {
    Code::Forbidden.saying(
        "Built-in roles are fixed, but a tenant may add business permissions \
         to all except super-admin",
    )
}

async fn save(
    mut draft: Draft<'_>,
    id: RoleId,
    input: NewRole,
    mode: Mode,
) -> Result<Outcome<Role>> {
    put(&mut draft, id, input)?;
    draft.rebuild().await?;
    let book = draft.book();
    let role = book.role(id).ok_or_else(|| Error::not_found("Role"))?;

    let outcome = draft.save(mode).await?;
    Ok(outcome.map(|_| Role::new(&book, role)))
}
