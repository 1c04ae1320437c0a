//! Separation of duties: rules that forbid one user to hold two sets of permissions together.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    access::{Allowed, RoleBook, Rule},
    domain::{Page, Paging, PermissionId, Problems, Result, RuleId, needs, text},
    kernel::{
        Node,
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
    let draft = open_draft(node, admin).await?;
    save(draft, RuleId::generate(), input, mode).await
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
    let id = draft.built.policy.find_rule(reference)?.row.id;
    draft.rows.own.rules.remove(&id);
    let outcome = draft.save(mode).await?;
    Ok(outcome.map(|_| ()))
}

pub(super) fn put(draft: &mut Draft<'_>, id: RuleId, input: NewRule) -> Result<()> {
    let book = draft.book();
    let mut problems = Problems::default();
    if draft.built.policy.find_rule(&input.name).is_ok_and(|other| other.row.id != id) {
        problems.add("name", super::already_taken("a rule", "name"));
    }
    let left = find_side(&book, "left", &input.left, &mut problems);
    let right = find_side(&book, "right", &input.right, &mut problems);
    if !left.is_disjoint(&right) {
        problems.add("right", "A permission cannot be on both sides");
    }
    problems.finish()?;

    let row = Model {
        tenant_id: draft.change.tenant.id,
        id,
        name: input.name.trim().into(),
        left_side: Packed(Vec::from_iter(left)),
        right_side: Packed(Vec::from_iter(right)),
        mode: input.mode,
    };
    draft.rows.own.rules.insert(id, row);
    Ok(())
}

/// The permissions of one side of a rule. An unknown name becomes a problem of `field`.
fn find_side(
    book: &RoleBook,
    field: &str,
    names: &[String],
    problems: &mut Problems,
) -> BTreeSet<PermissionId> {
    let mut ids = BTreeSet::new();
    for name in names {
        if let Some(slot) = book.find_permission(name) {
            ids.insert(book.permission(slot).id);
        } else {
            problems.add(field, format!("{name} is not in the catalogue"));
        }
    }
    ids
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
        // Existing violations never stop a rule from being saved.
        for violation in &mut violations {
            violation.blocks = false;
        }
        let preview =
            Preview { conflicts: violations, truncated: meta.next.is_some(), ..Preview::default() };
        return Ok(Outcome::DryRun(preview));
    }

    let rule = DutyRule::new(&policy.book, policy.find_rule(&id.to_string())?);
    Ok(Outcome::Saved(SavedRule { rule, violations }))
}

/// Locks the platform too. Otherwise the vendor could delete a shared permission just as a rule
/// starts to name it.
async fn open_draft<'n>(node: &'n Node, admin: &Editor) -> Result<Draft<'n>> {
    Draft::open_with_platform(node, admin).await
}
