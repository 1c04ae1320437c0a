//! Rules that keep two duties in different hands.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    access::{Allowed, RoleBook, Rule},
    domain::{Page, Paging, Problems, Result, RuleId, needs, text},
    kernel::{
        Change, Node,
        events::RuleSnapshot,
        writer::{Draft, Mode, Outcome, Preview, Violation},
    },
    services::grants::violations,
    store::{
        Packed,
        duty_rules::{DutyMode, Model},
    },
};

type Editor = Allowed<needs::ManageDuties>;

#[derive(Serialize, ToSchema)]
pub struct DutyRule {
    pub id: RuleId,
    pub name: String,
    pub left: Vec<String>,
    pub right: Vec<String>,
    pub mode: DutyMode,
}

#[derive(Serialize, ToSchema)]
pub struct SavedRule {
    #[serde(flatten)]
    pub rule: DutyRule,
    /// The first 200 violations that already exist. `GET /duty-rules/violations` has all.
    pub violations: Vec<Violation>,
}

/// Nobody may hold one permission of each side in overlapping units at overlapping times.
#[derive(Clone, Serialize, Deserialize, Validate, ToSchema)]
#[schema(example = json!({
    "name": "Supplier and payment", "left": ["suppliers.create"], "right": ["payments.release"],
    "mode": "block"
}))]
pub struct NewRule {
    #[validate(custom(function = text::reference))]
    pub name: String,
    #[validate(custom(function = text::references), length(min = 1, max = 500))]
    pub left: Vec<String>,
    #[validate(custom(function = text::references), length(min = 1, max = 500))]
    pub right: Vec<String>,
    #[serde(default)]
    pub mode: DutyMode,
}

/// What is left out stays.
#[derive(Deserialize, Validate, ToSchema)]
#[schema(example = json!({"mode": "report"}))]
pub struct RulePatch {
    #[validate(custom(function = text::reference))]
    pub name: Option<String>,
    #[validate(custom(function = text::references), length(min = 1, max = 500))]
    pub left: Option<Vec<String>>,
    #[validate(custom(function = text::references), length(min = 1, max = 500))]
    pub right: Option<Vec<String>>,
    pub mode: Option<DutyMode>,
}

impl NewRule {
    pub(super) fn describing(book: &RoleBook, rule: &Rule) -> Self {
        let RuleSnapshot { name, left, right, mode } = RuleSnapshot::new(book, rule);
        Self { name, left, right, mode }
    }
}

impl DutyRule {
    fn new(book: &RoleBook, rule: &Rule) -> Self {
        let NewRule { name, left, right, mode } = NewRule::describing(book, rule);
        Self { id: rule.row.id, name, left, right, mode }
    }
}

/// Oldest first.
pub async fn list(
    node: &Node,
    admin: &Allowed<needs::ReadDuties>,
    paging: &Paging,
) -> Result<Page<DutyRule>> {
    let book = node.directory.policy(&admin.tenant).await?.book;
    Ok(paging.slice(&book.rules, |rule| rule.row.id)?.map(|rule| DutyRule::new(&book, rule)))
}

pub async fn get(
    node: &Node,
    admin: &Allowed<needs::ReadDuties>,
    reference: &str,
) -> Result<DutyRule> {
    let policy = node.directory.policy(&admin.tenant).await?;
    Ok(DutyRule::new(&policy.book, policy.find_rule(reference)?))
}

pub async fn create(
    node: &Node,
    admin: &Editor,
    input: NewRule,
    mode: Mode,
) -> Result<Outcome<SavedRule>> {
    save(open_draft(node, admin).await?, RuleId::generate(), input, mode).await
}

pub async fn update(
    node: &Node,
    admin: &Editor,
    reference: &str,
    patch: RulePatch,
    mode: Mode,
) -> Result<Outcome<SavedRule>> {
    let draft = open_draft(node, admin).await?;
    let old = DutyRule::new(&draft.book(), draft.built.policy.find_rule(reference)?);
    let input = NewRule {
        name: patch.name.unwrap_or(old.name),
        left: patch.left.unwrap_or(old.left),
        right: patch.right.unwrap_or(old.right),
        mode: patch.mode.unwrap_or(old.mode),
    };
    save(draft, old.id, input, mode).await
}

pub async fn delete(
    node: &Node,
    admin: &Editor,
    reference: &str,
    mode: Mode,
) -> Result<Outcome<()>> {
    let mut draft = open_draft(node, admin).await?;
    draft.rows.own.rules.remove(&draft.built.policy.find_rule(reference)?.row.id);
    Ok(draft.save(mode).await?.map(drop))
}

pub(super) fn put(draft: &mut Draft<'_>, id: RuleId, input: NewRule) -> Result<()> {
    let (book, mut problems) = (draft.book(), Problems::default());
    if draft.built.policy.find_rule(&input.name).is_ok_and(|other| other.row.id != id) {
        problems.absorb::<()>(Err(super::taken("name", "a rule")))?;
    }
    let mut side = |field: &str, names: &[String]| {
        let mut ids = BTreeSet::new();
        for name in names {
            match book.find_permission(name) {
                Some(slot) => drop(ids.insert(book.permission(slot).id)),
                None => problems.add(field, format!("{name} is not in the catalogue")),
            }
        }
        Packed(Vec::from_iter(ids))
    };
    let (left_side, right_side) = (side("left", &input.left), side("right", &input.right));
    if left_side.iter().any(|id| right_side.contains(id)) {
        problems.add("right", "A permission cannot be on both sides");
    }
    problems.finish()?;
    let (tenant_id, name) = (draft.change.tenant.id, input.name.trim().into());
    draft
        .rows
        .own
        .rules
        .insert(id, Model { tenant_id, id, name, left_side, right_side, mode: input.mode });
    Ok(())
}

async fn save(
    mut draft: Draft<'_>,
    id: RuleId,
    input: NewRule,
    mode: Mode,
) -> Result<Outcome<SavedRule>> {
    put(&mut draft, id, input)?;
    draft.rebuild().await?;
    let node = draft.change.node;
    let admin = draft.author.clone();
    let policy = draft.built.policy.clone();
    draft.save(mode).await?;
    let paging = Paging { limit: Some(200), after: None };
    let Page { data: mut violations, meta } =
        violations::scan(node, &admin, &policy, Some(id), &paging).await?;
    if mode == Mode::DryRun {
        // What already exists never stops a rule from being saved.
        violations.iter_mut().for_each(|violation| violation.blocks = false);
        let preview =
            Preview { conflicts: violations, truncated: meta.next.is_some(), ..Preview::default() };
        return Ok(Outcome::DryRun(preview));
    }
    let rule = DutyRule::new(&policy.book, policy.find_rule(&id.to_string())?);
    Ok(Outcome::Saved(SavedRule { rule, violations }))
}

/// Locks the platform too, or the vendor could delete a permission while a rule comes to name it.
async fn open_draft<'n>(node: &'n Node, admin: &Editor) -> Result<Draft<'n>> {
    let (change, author) = Change::with_platform(node, admin, admin.tenant.id).await?;
    Draft::within(change, author, admin.tenant.id).await
}
