//! What administrators do to users.

pub mod create;
pub mod devices;
pub mod edit;
pub mod erase;
pub mod lifecycle;
pub mod list;
pub mod view;

use crate::{
    access::{Account, Allowed, Caller, hierarchy},
    domain::{Code, Error, Requirement, Result, UserId},
    kernel::{Change, Node},
};

/// Begins a change to a person whom the admin outranks.
async fn change<'n, R: Requirement>(
    node: &'n Node,
    admin: &Allowed<R>,
    id: UserId,
) -> Result<(Change<'n>, Account)> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    let account = change.account(id).await?;
    if account.user.is_service {
        return Err(Error::not_found("User"));
    }
    hierarchy::may_change(&admin, &change.policy().await?, &account)?;
    Ok((change, account))
}

/// The account routes ask for a recent sign-in, which an admin must not be able to go round.
fn refuse_if_self(admin: &Caller, id: UserId) -> Result<()> {
    match admin.is(id) {
        true => Err(Code::Forbidden.saying("Change this in your own account, not as an admin")),
        false => Ok(()),
    }
}
