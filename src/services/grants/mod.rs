//! Who holds what. Assigning a role is a grant with no conditions.

pub mod assign;
pub mod change;
pub mod create;
pub mod list;
pub mod view;
pub mod violations;

use crate::{
    access::{Allowed, Caller},
    domain::{Result, needs},
    kernel::{
        Change,
        writer::{self, AccountEdit, Authority, Mode, Outcome},
    },
};

pub type Delegate = Allowed<needs::DelegateAccess>;

/// Hands an admin's edit to the writer. Does not commit.
pub(crate) async fn write(
    change: &mut Change<'_>,
    admin: &Caller,
    edit: AccountEdit,
    mode: Mode,
) -> Result<Outcome<()>> {
    if !edit.given().is_empty() {
        edit.account().require_not_deleted()?;
    }

    let authority = Authority::Admin(admin);
    if mode == Mode::DryRun {
        return Ok(Outcome::DryRun(writer::preview_account(change, authority, &edit).await?));
    }
    writer::write_account(change, authority, edit).await?;
    Ok(Outcome::Saved(()))
}
