//! Giving a user roles for the whole tenant, and taking them away.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::Delegate;
use crate::{
    access::{Account, Caller},
    domain::{Code, Error, Result, UserId, text},
    kernel::{
        Change, Node,
        writer::{self, review::Outcome},
    },
    services::users::view::User,
    store::{grants::Model, roles},
};

#[derive(Deserialize, Validate, ToSchema)]
pub struct RoleNames {
    #[validate(custom(function = text::references), length(min = 1, max = 200))]
    #[schema(example = json!(["manager"]))]
    pub roles: Vec<String>,
}

/// A role that the user already holds without conditions is left as it is.
pub async fn assign(
    node: &Node,
    admin: &Delegate,
    user: UserId,
    input: RoleNames,
    dry_run: bool,
) -> Result<Outcome<User>> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    let (policy, account) = (change.policy().await?, change.account(user).await?);
    let given = missing(&change, &account, &policy.find_roles("roles", &input.roles)?);
    finish(change, &admin, &account, (given, Vec::new()), dry_run).await
}

/// Makes `names` the roles that the account holds without conditions.
pub async fn replace(
    change: &mut Change<'_>,
    admin: &Caller,
    account: &Account,
    names: &[String],
) -> Result<()> {
    let policy = change.policy().await?;
    let roles = policy.find_roles("roles", names)?;
    let is_dropped = |id| roles.iter().all(|role| role.id != id);
    let mut ended = account.grants.clone();
    ended.retain(|grant| !grant.has_conditions() && grant.role_id.is_some_and(is_dropped));
    let given = missing(change, account, &roles);
    writer::exchange_as(change, admin, account, (given, ended), false).await.map(drop)
}

/// A grant for each of the roles that the account does not yet hold without conditions.
fn missing(change: &Change<'_>, account: &Account, roles: &[&roles::Model]) -> Vec<Model> {
    let holds = |role| {
        account.grants.iter().any(|grant| grant.role_id == Some(role) && !grant.has_conditions())
    };
    let lacking = roles.iter().filter(|role| !holds(role.id));
    lacking.map(|role| writer::of_role(change, account.user.id, role.id, &role.name)).collect()
}

/// Ends the user's tenant-wide grants of the role. Those on a unit stay.
pub async fn unassign(
    node: &Node,
    admin: &Delegate,
    user: UserId,
    role: &str,
    dry_run: bool,
) -> Result<Outcome<User>> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    let (policy, account) = (change.policy().await?, change.account(user).await?);
    let role = policy.book.find_role(role).ok_or_else(|| Error::not_found("Role"))?.id;
    let mut ended = account.grants.clone();
    ended.retain(|grant| {
        grant.role_id == Some(role) && grant.unit_id.is_none() && grant.is_live(change.now)
    });
    if ended.is_empty() {
        return Err(Code::NotFound.saying("The user has no tenant-wide grant of this role"));
    }
    finish(change, &admin, &account, (Vec::new(), ended), dry_run).await
}

async fn finish(
    mut change: Change<'_>,
    admin: &Caller,
    account: &Account,
    grants: (Vec<Model>, Vec<Model>),
    dry_run: bool,
) -> Result<Outcome<User>> {
    match writer::exchange_as(&mut change, admin, account, grants, dry_run).await? {
        Some(preview) => Ok(Outcome::DryRun(preview)),
        None => User::commit(change, account.user.id).await.map(Outcome::Saved),
    }
}
