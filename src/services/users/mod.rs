//! What administrators do to users.

pub mod create;
pub mod devices;
pub mod edit;
pub mod lifecycle;
pub mod list;
pub mod people;
pub mod placement;
pub mod view;

use self::view::User;
use crate::{
    access::{Account, Allowed, Caller, hierarchy},
    domain::{Code, Error, Requirement, Result, UserId},
    kernel::{
        Change, Node,
        writer::{self, AccountEdit, Authority, StatusChange},
    },
};

/// An admin's change to one user. It begins only if `hierarchy::may_change` allows it, which
/// guards against privilege escalation.
pub(crate) struct UserChange<'n> {
    pub change: Change<'n>,
    /// As they stand under the lock.
    pub admin: Caller,
    pub account: Account,
}

impl<'n> UserChange<'n> {
    pub async fn begin<R: Requirement>(
        node: &'n Node,
        admin: &Allowed<R>,
        id: UserId,
    ) -> Result<Self> {
        let (change, admin) = Change::by_admin(node, admin).await?;
        let account = change.account(id).await?;
        if account.user.is_service {
            return Err(Error::not_found("User"));
        }

        hierarchy::may_change(&admin, &change.policy().await?, &account)?;
        Ok(Self { change, admin, account })
    }

    pub async fn set_status(&mut self, status: StatusChange) -> Result<()> {
        let edit = AccountEdit::of(self.account.clone()).with_status(status);
        writer::write_account(&mut self.change, Authority::Admin(&self.admin), edit).await
    }

    /// Returns the user as the change left them.
    async fn commit(self) -> Result<User> {
        User::commit(self.change, self.account.user.id).await
    }
}

/// The account routes ask for a recent sign-in. An admin must not bypass that by editing their own
/// account through the admin routes.
fn refuse_if_self(admin: &Caller, id: UserId) -> Result<()> {
    if admin.is(id) {
        return Err(Code::Forbidden.saying("Change this in your own account, not as an admin"));
    }
    Ok(())
}
