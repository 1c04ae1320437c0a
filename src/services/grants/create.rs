//! Making and ending one grant, with its conditions.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{
    Delegate,
    view::{DutyException, Grant},
};
use crate::{
    access::Policy,
    domain::{Code, Error, GrantId, Limit, Problems, Result, Right, Timestamp, UserId, text},
    kernel::{
        Change, Node,
        events::{DutyExceptionGranted, Payload},
        writer::{self, review::Outcome},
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
    dry_run: bool,
) -> Result<Outcome<Grant>> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let (policy, account) = (change.policy().await?, change.account(input.user_id).await?);
    let grant = resolve(&change, &policy, input)?;
    let view = Grant::new(&policy, &grant, Some((&account.user).into()), change.now);
    if let Some(exception) = &view.exception {
        admin.require(Right::OverrideDuties)?;
        if admin.is(grant.user_id) {
            return Err(Code::Forbidden.saying("An exception must come from another person"));
        }
        let event = DutyExceptionGranted {
            grant_id: grant.id,
            rule: exception.rule.clone(),
            expires_at: grant.expires_at,
            reason: exception.reason.clone(),
        };
        change.record(event.about(&account.user));
    }
    let grants = (vec![grant], Vec::new());
    match writer::exchange_as(&mut change, &admin, &account, grants, dry_run).await? {
        Some(preview) => Ok(Outcome::DryRun(preview)),
        None => change.commit().await.map(|()| Outcome::Saved(view)),
    }
}

pub async fn end(
    node: &Node,
    admin: &Delegate,
    id: GrantId,
    dry_run: bool,
) -> Result<Outcome<Grant>> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let found = grants::find(&change.tx, change.tenant.id, id).await?;
    let mut grant = found.ok_or_else(|| Error::not_found("Grant"))?;
    if grant.ended_at.is_some() {
        return Err(Code::Conflict.saying("This grant has already ended"));
    }
    let (policy, account) = (change.policy().await?, change.account(grant.user_id).await?);
    let grants = (Vec::new(), vec![grant.clone()]);
    if let Some(preview) =
        writer::exchange_as(&mut change, &admin, &account, grants, dry_run).await?
    {
        return Ok(Outcome::DryRun(preview));
    }
    grant.ended_at = Some(change.now);
    let view = Grant::new(&policy, &grant, Some((&account.user).into()), change.now);
    change.commit().await.map(|()| Outcome::Saved(view))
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
