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
    let tree = node.directory.policy(&admin.tenant).await?.units;
    let matches = filter.matcher();
    let units = tree.all().iter().filter(|unit| matches(&format!("{} {}", unit.code, unit.name)));
    let page = paging.slice(units, |unit| text::key(&unit.code))?;
    Ok(page.map(|unit| Unit::new(&tree, unit)))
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
    let draft = Author::Tenant(admin).draft(node).await?;
    save(draft, UnitId::generate(), input, mode).await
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
    let outcome = draft.save(mode).await?;
    Ok(outcome.map(|_| ()))
}

pub(super) fn put(draft: &mut Draft<'_>, id: UnitId, input: NewUnit) -> Result<()> {
    let tree = &draft.built.policy.units;
    let mut problems = Problems::default();
    if tree.find(&input.code).is_some_and(|other| other.id != id) {
        problems.add("code", super::already_taken("a unit", "code"));
    }

    let mut parent_id = None;
    if let Some(reference) = text::present(input.parent) {
        match tree.find(&reference) {
            Some(parent) => parent_id = Some(parent.id),
            None => problems.add("parent", format!("There is no unit {reference}")),
        }
    }
    problems.finish()?;

    let stored_code = tree.get(id).map(|unit| unit.code.as_str());
    let row = Model {
        tenant_id: draft.change.tenant.id,
        id,
        code: text::identifier(&input.code, stored_code),
        name: input.name.trim().into(),
        parent_id,
    };
    draft.rows.units.insert(id, row);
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
