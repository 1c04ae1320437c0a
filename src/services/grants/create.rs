//! Making and ending one grant, with its conditions.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{
    Delegate,
    view::{DutyException, Grant},
};
use crate::{
    access::{Caller, Policy},
    domain::{Code, Error, GrantId, Limit, Problems, Result, Timestamp, UserId, text},
    kernel::{
        Change, Node,
        writer::{self, AccountEdit, Mode, Outcome},
    },
    store::{
        Packed,
        grants::{self, Model},
    },
};

/// Give `role` or `permission`. An unknown field is refused, since a misspelt condition would
/// otherwise widen the grant.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "user_id": "0198c5f2-7c1e-7b52-9d0a-3f6e1c2b4a58", "role": "approver", "unit": "HAM",
    "expires_at": "2030-03-01T00:00:00Z", "limit": {"amount": "10000", "currency": "EUR"}
}))]
pub struct NewGrant {
    pub user_id: UserId,
    pub role: Option<String>,
    pub permission: Option<String>,
    /// Covers all units below it too. Without one, the whole tenant.
    pub unit: Option<String>,
    /// Included.
    pub starts_at: Option<Timestamp>,
    /// Excluded.
    pub expires_at: Option<Timestamp>,
    /// Applies to monetary permissions.
    #[validate(nested)]
    pub limit: Option<Limit>,
    #[validate(custom(function = text::note))]
    pub reason: Option<String>,
    #[validate(nested)]
    pub exception: Option<DutyException>,
}

pub async fn create(
    node: &Node,
    admin: &Delegate,
    input: NewGrant,
    mode: Mode,
) -> Result<Outcome<Grant>> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    let (policy, account) = (change.policy().await?, change.account(input.user_id).await?);
    let grant = resolve(&change, &policy, input)?;
    let view = Grant::new(&policy, &grant, Some((&account.user).into()), change.now);
    let mut edit = AccountEdit::of(account);
    edit.give(grant);
    finish(change, &admin, edit, mode, view).await
}

pub async fn end(node: &Node, admin: &Delegate, id: GrantId, mode: Mode) -> Result<Outcome<Grant>> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    let found = grants::find(&change.tx, change.tenant.id, id).await?;
    let mut grant = found.ok_or_else(|| Error::not_found("Grant"))?;
    if grant.ended_at.is_some() {
        return Err(Code::Conflict.saying("This grant has already ended"));
    }
    let (policy, account) = (change.policy().await?, change.account(grant.user_id).await?);
    grant.ended_at = Some(change.now);
    let view = Grant::new(&policy, &grant, Some((&account.user).into()), change.now);

    let mut edit = AccountEdit::of(account);
    edit.end_where(|grant| grant.id == id);
    finish(change, &admin, edit, mode, view).await
}

async fn finish(
    mut change: Change<'_>,
    admin: &Caller,
    edit: AccountEdit,
    mode: Mode,
    view: Grant,
) -> Result<Outcome<Grant>> {
    let outcome = super::write(&mut change, admin, edit, mode).await?;
    if mode == Mode::Save {
        change.commit().await?;
    }
    Ok(outcome.map(|()| view))
}

fn resolve(change: &Change<'_>, policy: &Policy, input: NewGrant) -> Result<Model> {
    let mut problems = Problems::default();
    let grant = problems.absorb(what_is_given(change, policy, &input))?;
    let unit = input.unit.as_deref().map(|unit| policy.units.find(unit));
    if unit == Some(None) {
        problems.add("unit", "There is no such unit");
    }
    match (input.starts_at, input.expires_at) {
        (_, Some(end)) if end <= change.now => problems.add("expires_at", "Must be in the future"),
        (Some(start), Some(end)) if end <= start => {
            problems.add("expires_at", "Must be after starts_at")
        }
        (_, None) if input.exception.is_some() => {
            problems.add("expires_at", "An exception must expire")
        }
        _ => {}
    }
    let rule = input.exception.as_ref().map(|exception| policy.find_rule(&exception.rule).ok());
    if let Some(None) = rule {
        problems.add("exception.rule", "There is no such rule");
    }
    let Some(grant) = grant else { return Err(problems.into_error()) };
    problems.finish()?;
    Ok(Model {
        unit_id: unit.flatten().map(|unit| unit.id),
        unit_code: unit.flatten().map(|unit| unit.code.clone()),
        starts_at: input.starts_at,
        expires_at: input.expires_at,
        amount_limit: input.limit.map(Packed),
        reason: text::present(input.reason),
        exception_rule_id: rule.flatten().map(|rule| rule.row.id),
        exception_reason: input.exception.map(|exception| exception.reason),
        ..grant
    })
}

fn what_is_given(change: &Change<'_>, policy: &Policy, input: &NewGrant) -> Result<Model> {
    let (book, user) = (&policy.book, input.user_id);
    match (&input.role, &input.permission) {
        (Some(role), None) => book
            .find_role(role)
            .map(|role| writer::of_role(change, user, role.id, &role.name))
            .ok_or_else(|| Error::invalid("role", "There is no such role")),
        (None, Some(permission)) => book
            .find_permission(permission)
            .map(|slot| {
                writer::of_permission(change, user, book.permission(slot).id, book.name(slot))
            })
            .ok_or_else(|| Error::invalid("permission", "There is no such permission")),
        _ => Err(Error::invalid("role", "Give either a role or a permission")),
    }
}
