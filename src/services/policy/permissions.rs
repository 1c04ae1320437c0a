//! The catalogue of permissions.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::{Author, NameFilter, Origin};
use crate::{
    access::{RoleBook, Slot},
    domain::{Code, Error, Page, Paging, PermissionId, Result, Right, needs, text},
    kernel::{
        Node,
        writer::{Draft, Mode, Outcome},
    },
    store::{permissions::Model, roles::RoleEntry},
};

type Editor<'a> = Author<'a, needs::ManagePermissions>;

#[derive(Serialize, ToSchema)]
pub struct Permission {
    pub id: PermissionId,
    #[schema(example = "invoices.approve")]
    pub name: String,
    #[schema(required)]
    pub description: Option<String>,
    #[schema(required)]
    pub category: Option<String>,
    pub monetary: bool,
    pub origin: Origin,
    /// Always `api`.
    pub guard_name: &'static str,
}

#[derive(Clone, Default, Serialize, Deserialize, Validate, ToSchema)]
pub struct NewPermission {
    #[validate(custom(function = permission_name))]
    #[schema(example = "invoices.approve")]
    pub name: String,
    #[validate(custom(function = text::note))]
    pub description: Option<String>,
    #[validate(custom(function = text::label))]
    #[schema(example = "Invoices")]
    pub category: Option<String>,
    /// Whether the limits of grants apply to it.
    #[serde(default)]
    pub monetary: bool,
}

/// What is left out stays; `null` clears.
#[derive(Default, Deserialize, Validate, ToSchema)]
#[serde(default)]
#[schema(example = json!({"monetary": true}))]
pub struct PermissionPatch {
    #[validate(custom(function = permission_name))]
    pub name: Option<String>,
    #[serde(deserialize_with = "text::nullable")]
    #[validate(custom(function = text::note))]
    pub description: Option<Option<String>>,
    #[serde(deserialize_with = "text::nullable")]
    #[validate(custom(function = text::label))]
    pub category: Option<Option<String>>,
    pub monetary: Option<bool>,
}

fn permission_name(name: &str) -> text::Checked {
    text::reference(name)?;
    let name = &text::visible(name);
    text::ensure(name != "*" && !name.ends_with(".*"), "Must not look like a pattern")?;
    text::ensure(!Right::reserves(name), "Names that start with iam. or platform. are reserved")
}

impl Permission {
    fn new(book: &RoleBook, slot: Slot) -> Self {
        let Model { tenant_id, id, name, description, category, .. } =
            book.permission(slot).clone();
        let monetary = book.is_monetary(slot);
        let is_built_in = slot.right().is_some();
        let origin = if is_built_in { Origin::BuiltIn } else { Origin::of_owner(tenant_id) };
        Self { id, name, description, category, monetary, origin, guard_name: "api" }
    }
}

impl From<&Model> for NewPermission {
    fn from(row: &Model) -> Self {
        let Model { name, description, category, monetary, .. } = row.clone();
        Self { name, description, category, monetary }
    }
}

/// By name.
pub async fn list(
    node: &Node,
    reader: Author<'_, needs::ReadRoles>,
    filter: &NameFilter,
    paging: &Paging,
) -> Result<Page<Permission>> {
    let book = reader.book(node).await?;
    let matches = filter.matcher();
    let slots = book.permissions().filter(|&slot| matches(book.name(slot)));
    let page = paging.slice(slots, |&slot| book.name(slot).to_owned())?;
    Ok(page.map(|slot| Permission::new(&book, slot)))
}

pub async fn create(
    node: &Node,
    editor: Editor<'_>,
    input: NewPermission,
    mode: Mode,
) -> Result<Outcome<Permission>> {
    let draft = editor.draft(node).await?;
    save(draft, PermissionId::generate(), input, mode).await
}

pub async fn update(
    node: &Node,
    editor: Editor<'_>,
    reference: &str,
    patch: PermissionPatch,
    mode: Mode,
) -> Result<Outcome<Permission>> {
    let draft = editor.draft(node).await?;
    let old = editable(&draft, reference)?;
    let input = NewPermission {
        name: patch.name.unwrap_or(old.name),
        description: patch.description.unwrap_or(old.description),
        category: patch.category.unwrap_or(old.category),
        monetary: patch.monetary.unwrap_or(old.monetary),
    };
    save(draft, old.id, input, mode).await
}

/// Takes it out of every role and ends its grants.
pub async fn delete(
    node: &Node,
    editor: Editor<'_>,
    reference: &str,
    mode: Mode,
) -> Result<Outcome<()>> {
    let mut draft = editor.draft(node).await?;
    let id = editable(&draft, reference)?.id;
    remove(&mut draft, id)?;
    let outcome = draft.save(mode).await?;
    Ok(outcome.map(|_| ()))
}

pub(super) fn put(draft: &mut Draft<'_>, id: PermissionId, input: NewPermission) -> Result<()> {
    let book = draft.book();
    let stored = book.slot_of(id).map(|slot| book.name(slot));
    let name = text::identifier(&input.name, stored);
    if book.slot_as_typed(&name).is_some_and(|slot| Some(slot) != book.slot_of(id)) {
        return Err(Error::invalid("name", super::already_taken("a permission", "name")));
    }

    let row = Model {
        tenant_id: draft.owner,
        id,
        name,
        description: text::present(input.description),
        category: text::present(input.category),
        monetary: input.monetary,
    };
    draft.definitions().permissions.insert(id, row);
    Ok(())
}

pub(super) fn remove(draft: &mut Draft<'_>, id: PermissionId) -> Result<()> {
    let definitions = draft.definitions();
    if let Some(rule) = definitions.rules.values().find(|rule| rule.names_any(&[id])) {
        let message = format!("The duty rule {} names this permission", rule.name);
        return Err(Code::Conflict.saying(message));
    }

    definitions.permissions.remove(&id);
    for role in definitions.roles.values_mut() {
        role.permissions.retain(|entry| *entry != RoleEntry::Permission(id));
    }
    Ok(())
}

fn editable(draft: &Draft<'_>, reference: &str) -> Result<Model> {
    let book = draft.book();
    let slot = book.find_permission(reference).ok_or_else(|| Error::not_found("Permission"))?;
    if slot.right().is_some() {
        return Err(Code::Forbidden.saying("This permission is built in"));
    }

    let row = book.permission(slot);
    if row.tenant_id != draft.owner {
        return Err(Code::Forbidden.saying("Only the platform changes the shared catalogue"));
    }
    Ok(row.clone())
}

async fn save(
    mut draft: Draft<'_>,
    id: PermissionId,
    input: NewPermission,
    mode: Mode,
) -> Result<Outcome<Permission>> {
    put(&mut draft, id, input)?;
    draft.rebuild().await?;
    let book = draft.book();
    let slot = book.slot_of(id).ok_or_else(|| Error::not_found("Permission"))?;

    let outcome = draft.save(mode).await?;
    Ok(outcome.map(|_| Permission::new(&book, slot)))
}
