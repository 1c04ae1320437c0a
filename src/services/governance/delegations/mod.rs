//! Holiday cover: a deputy holds some of a colleague's business access for a while.

pub mod create;
pub mod list;
pub mod view;

use self::view::Delegation;
use crate::{
    access::{Account, Caller},
    domain::{Code, DelegationId, Error, Result, Right},
    kernel::{
        Change, Node,
        events::{DelegationEnded, Payload},
        writer::{self, AccountEdit, Authority, Mode, Outcome},
    },
    store::{self, delegations},
};

/// By its owner, its deputy, or an admin who may end its grants.
pub async fn end(
    node: &Node,
    caller: &Caller,
    id: DelegationId,
    mode: Mode,
) -> Result<Outcome<Delegation>> {
    let (mut change, caller) = Change::by(node, caller, caller.tenant.id).await?;
    let found = delegations::find(&change.tx, change.tenant.id, id).await?;
    let mut delegation = found.ok_or_else(|| Error::not_found("Delegation"))?;
    let authority = if is_party_to(&caller, &delegation) {
        Authority::Governance
    } else {
        caller.require(Right::DelegateAccess)?;
        Authority::Admin(&caller)
    };

    let is_over = || Code::Conflict.saying("This delegation is over");
    let account = Account::load(&change.tx, change.tenant.id, delegation.deputy_id)
        .await?
        .ok_or_else(is_over)?;
    let deputy = account.user.clone();
    let mut edit = AccountEdit::of(account);
    if edit.end_where(|grant| grant.delegation_id == Some(id) && grant.is_live(change.now)) == 0 {
        return Err(is_over());
    }
    if mode == Mode::DryRun {
        return Ok(Outcome::DryRun(writer::preview_account(&change, authority, &edit).await?));
    }

    writer::write_account(&mut change, authority, edit).await?;
    delegation.ended_at = Some(change.now);
    store::update(&change.tx, &delegation).await?;
    change.record(
        DelegationEnded { delegation_id: id, from_user_id: delegation.owner_id }.about(&deputy),
    );
    Delegation::commit(change, &caller, delegation).await.map(Outcome::Saved)
}

fn is_party_to(caller: &Caller, delegation: &delegations::Model) -> bool {
    caller.require_person().is_ok()
        && (caller.is(delegation.owner_id) || caller.is(delegation.deputy_id))
}

/// Refuses while delegation is off.
fn longest_seconds(caller: &Caller) -> Result<u32> {
    let longest = caller.tenant.settings().governance.delegation_max_seconds;
    longest.ok_or_else(|| {
        Code::Forbidden
            .saying("Delegation is off; an admin can set governance.delegation_max_seconds")
    })
}
