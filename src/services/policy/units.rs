//! The tree of companies, branches and cost centres.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::{Author, NameFilter};
use crate::{
    access::{Allowed, UnitTree},
    domain::{Code, Error, Page, Paging, Problems, Result, UnitId, needs, text},
    kernel::{
        Node,
        events::UnitSnapshot,
        writer::{Draft, Mode, Outcome},
    },
    store::units::Model,
};

type Editor = Allowed<needs::ManageUnits>;

#[derive(Serialize, ToSchema)]
pub struct Unit {
    pub id: UnitId,
    #[schema(example = "HAM")]
    pub code: String,
    #[schema(example = "Hamburg branch")]
    pub name: String,
    /// The parent's code.
    #[schema(required)]
    pub parent: Option<String>,
    #[schema(required)]
    pub parent_id: Option<UnitId>,
}

#[derive(Clone, Serialize, Deserialize, Validate, ToSchema)]
#[schema(example = json!({"code": "BER", "name": "Berlin branch", "parent": "DE"}))]
pub struct NewUnit {
    #[validate(custom(function = text::reference))]
    pub code: String,
    #[validate(custom(function = text::name))]
    pub name: String,
    /// A code or an id.
    pub parent: Option<String>,
}

/// What is left out stays.
#[derive(Default, Deserialize, Validate, ToSchema)]
#[serde(default)]
#[schema(example = json!({"parent": "DE"}))]
pub struct UnitPatch {
    #[validate(custom(function = text::reference))]
    pub code: Option<String>,
    #[validate(custom(function = text::name))]
    pub name: Option<String>,
    /// Moves the unit with all below it; `null` moves it to the top.
    #[serde(deserialize_with = "text::nullable")]
    pub parent: Option<Option<String>>,
}

impl NewUnit {
    pub(super) fn describing(tree: &UnitTree, unit: &Model) -> Self {
        let UnitSnapshot { code, name, parent } = UnitSnapshot::new(tree, unit);
        Self { code, name, parent }
    }
}

impl Unit {
    fn new(tree: &UnitTree, unit: &Model) -> Self {
        let NewUnit { code, name, parent } = NewUnit::describing(tree, unit);
        Self { id: unit.id, code, name, parent, parent_id: unit.parent_id }
    }
}

/// By code.
pub async fn list(
    node: &Node,
    admin: &Allowed<needs::ReadUnits>,
    filter: &NameFilter,
    paging: &Paging,
) -> Result<Page<Unit>> {
    let (tree, matches) = (node.directory.policy(&admin.tenant).await?.units, filter.matcher());
    let units = tree.all().iter().filter(|unit| matches(&format!("{} {}", unit.code, unit.name)));
    Ok(paging.slice(units, |unit| text::key(&unit.code))?.map(|unit| Unit::new(&tree, unit)))
}

pub async fn get(node: &Node, admin: &Allowed<needs::ReadUnits>, reference: &str) -> Result<Unit> {
    let tree = node.directory.policy(&admin.tenant).await?.units;
    Ok(Unit::new(&tree, find(&tree, reference)?))
}

pub async fn create(
    node: &Node,
    admin: &Editor,
    input: NewUnit,
    mode: Mode,
) -> Result<Outcome<Unit>> {
    save(Author::Tenant(admin).draft(node).await?, UnitId::generate(), input, mode).await
}

pub async fn update(
    node: &Node,
    admin: &Editor,
    reference: &str,
    patch: UnitPatch,
    mode: Mode,
) -> Result<Outcome<Unit>> {
    let draft = Author::Tenant(admin).draft(node).await?;
    let old = find(&draft.built.policy.units, reference)?.clone();
    let input = NewUnit {
        code: patch.code.unwrap_or(old.code),
        name: patch.name.unwrap_or(old.name),
        parent: patch.parent.unwrap_or(old.parent_id.map(|id| id.to_string())),
    };
    save(draft, old.id, input, mode).await
}

pub async fn delete(
    node: &Node,
    admin: &Editor,
    reference: &str,
    mode: Mode,
) -> Result<Outcome<()>> {
    let mut draft = Author::Tenant(admin).draft(node).await?;
    let tree = Arc::clone(&draft.built.policy.units);
    let unit = find(&tree, reference)?;
    if tree.subtree(unit.id).len() > 1 {
        return Err(Code::UnitInUse.saying(format!("Unit {} has units below it", unit.code)));
    }
    draft.rows.units.remove(&unit.id);
    Ok(draft.save(mode).await?.map(drop))
}

pub(super) fn put(draft: &mut Draft<'_>, id: UnitId, input: NewUnit) -> Result<()> {
    let (tree, mut problems) = (&draft.built.policy.units, Problems::default());
    if tree.find(&input.code).is_some_and(|other| other.id != id) {
        problems.absorb::<()>(Err(super::taken("code", "a unit")))?;
    }
    let parent = text::present(input.parent);
    let parent_id = parent.as_deref().and_then(|parent| tree.find(parent)).map(|parent| parent.id);
    if let Some(parent) = parent.filter(|_| parent_id.is_none()) {
        problems.add("parent", format!("There is no unit {parent}"));
    }
    problems.finish()?;
    let stored = tree.get(id).map(|unit| unit.code.as_str());
    let code = text::identifier(&input.code, stored);
    let name = input.name.trim().into();
    draft
        .rows
        .units
        .insert(id, Model { tenant_id: draft.change.tenant.id, id, code, name, parent_id });
    Ok(())
}

fn find<'t>(tree: &'t UnitTree, reference: &str) -> Result<&'t Model> {
    tree.find(reference).ok_or_else(|| Error::not_found("Unit"))
}

async fn save(
    mut draft: Draft<'_>,
    id: UnitId,
    input: NewUnit,
    mode: Mode,
) -> Result<Outcome<Unit>> {
    put(&mut draft, id, input)?;
    let saved = draft.save(mode).await?;
    Ok(saved.map(|saved| Unit::new(&saved.policy.units, &saved.rows.units[&id])))
}
