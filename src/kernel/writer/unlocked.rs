//! Judges a draft that reaches many people without holding the tenant's lock meanwhile.
//!
//! It lets go of the lock, looks at everyone, and takes the lock again. The log then says whose
//! access changed in between, and only they are looked at a second time.

use super::{Draft, Mode, Preview, definition_guards, impact, shared, version::Rows};
use crate::{
    access::Caller,
    domain::{Code, Error, Result},
    kernel::Change,
    store::{events, log_heads},
};

/// The draft's change must have written nothing yet. After a dry run it has no lock.
pub async fn assess(draft: &mut Draft<'_>, mode: Mode) -> Result<Preview> {
    let node = draft.change.node;
    let tenant = draft.change.tenant.id;
    draft.change.let_go();

    let db = &node.db.reader;
    let seen = log_heads::find(db, tenant).await?.ok_or(Code::TenantNotFound)?;
    let preview = impact::assess(draft, db, mode).await?;
    if mode == Mode::DryRun {
        return Ok(preview);
    }
    preview.refuse_if_blocked()?;

    lock_again(draft).await?;
    definition_guards::check(draft).await?;
    shared::refuse_if_rules_need_it(draft).await?;

    // The changes that share this commit must be found in the log too.
    draft.change.write_events().await?;
    let changed = events::users_touched_since(&draft.change.tx, tenant, seen.seq).await?;
    impact::assess_users(draft, &draft.change.tx, &changed, mode).await
}

async fn lock_again(draft: &mut Draft<'_>) -> Result<()> {
    let node = draft.change.node;
    let (change, author) = Change::by(node, &draft.author, draft.change.tenant.id).await?;
    author.require_second_factor()?;

    let vendor = node.directory.vendor_book().await?;
    let rows = Rows::of(&vendor, &change.policy().await?);
    if rows != draft.before.rows || !has_same_grants(&author, &draft.author) {
        return Err(overtaken());
    }

    draft.change = change;
    draft.author = author;
    Ok(())
}

fn has_same_grants(now: &Caller, before: &Caller) -> bool {
    let in_force = |caller: &Caller| {
        let grants = caller.session().into_iter().flat_map(|session| &session.account.grants);
        Vec::from_iter(grants.filter(|grant| grant.is_in_force(caller.now)).map(|grant| grant.id))
    };
    in_force(now) == in_force(before)
}

fn overtaken() -> Error {
    Code::Unavailable.saying(
        "Roles, units or your own access changed meanwhile, so nothing was saved; try again",
    )
}
