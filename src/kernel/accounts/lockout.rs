//! Too many failures lock an account for a while. A name that belongs to nobody locks alike.

use crate::{
    domain::{
        Code, Email, Error, Result, TenantId, Timestamp,
        event::{NewEvent, Party},
    },
    kernel::{
        Change, Node,
        events::{AccountLocked, AccountUnlocked, FailureReason, LoginFailed, Payload, UnlockedBy},
        outbox::mail::{self, Mail},
    },
    store::{self, lockouts, users},
};

/// The user, or the unknown name, that someone tried to sign in as.
pub struct TriedAccount {
    /// The key of its row in `lockouts`.
    pub account: String,
    party: Party,
    user: Option<users::Model>,
}

impl TriedAccount {
    pub fn new(node: &Node, tenant: TenantId, user: Option<&users::Model>, typed: &str) -> Self {
        if let Some(user) = user {
            return user.into();
        }
        Self {
            account: key_of_name(node, tenant, &Email::key_of(typed)),
            party: Party::stranger(Some(typed)),
            user: None,
        }
    }

    fn failed(&self, reason: FailureReason) -> NewEvent {
        let event = LoginFailed { email: self.party.email.clone(), ..LoginFailed::because(reason) };
        event.about(self.party.clone())
    }
}

impl From<&users::Model> for TriedAccount {
    fn from(user: &users::Model) -> Self {
        Self { account: user.id.to_string(), party: user.into(), user: Some(user.clone()) }
    }
}

/// What the failures of a name without an account are counted under. The name may be a person's,
/// so the table must not give it away.
pub fn key_of_name(node: &Node, tenant: TenantId, name_key: &str) -> String {
    node.vault.fingerprint(&format!("lockout {tenant} {name_key}"))
}

/// Hands the change back, unless the account is locked.
pub async fn unless_locked<'n>(mut change: Change<'n>, tried: &TriedAccount) -> Result<Change<'n>> {
    let lock = lockouts::find(&change.tx, change.tenant.id, &tried.account).await?;
    match lock.and_then(|lock| lock.locked_until) {
        Some(until) if change.now < until => refuse_as_locked(change, tried, until).await,
        Some(_) => {
            reset(&mut change, tried, UnlockedBy::Time).await?;
            Ok(change)
        }
        None => Ok(change),
    }
}

pub async fn refuse_as_locked<T>(
    change: Change<'_>,
    tried: &TriedAccount,
    until: Timestamp,
) -> Result<T> {
    let refusal = Error::from(Code::AccountLocked).with("locked_until", until);
    turn_away(change, tried, FailureReason::Locked, refusal).await
}

/// Logs a failure that does not count toward the lock, and refuses.
pub async fn turn_away<T>(
    mut change: Change<'_>,
    tried: &TriedAccount,
    reason: FailureReason,
    refusal: Error,
) -> Result<T> {
    change.record(tried.failed(reason));
    change.refuse(refusal).await
}

/// Counts a failure, locks the account if that was the last try, and refuses.
pub async fn fail<T>(
    mut change: Change<'_>,
    tried: &TriedAccount,
    reason: FailureReason,
    refusal: Error,
) -> Result<T> {
    let settings = change.tenant.settings().lockout.clone();
    let earlier = lockouts::find(&change.tx, change.tenant.id, &tried.account).await?;
    let failures = earlier.as_ref().map_or(0, |earlier| earlier.failures) + 1;
    let remaining = settings.attempts.saturating_sub(failures.unsigned_abs());
    let row = lockouts::Model {
        tenant_id: change.tenant.id,
        account: tried.account.clone(),
        user_id: tried.user.as_ref().map(|user| user.id),
        failures,
        failed_at: change.now,
        locked_until: (remaining == 0).then(|| change.now.plus_seconds(settings.duration_seconds)),
    };

    change.record(tried.failed(reason));
    if let Some(until) = row.locked_until {
        change.record(AccountLocked { until }.about(tried.party.clone()));
        if let Some(user) = &tried.user {
            mail::queue(&mut change, user, Mail::Lockout { until }).await?;
        }
    }

    match earlier {
        Some(_) => store::update(&change.tx, &row).await?,
        None => store::insert(&change.tx, row).await?,
    }
    change.refuse(refusal.with("attempts_remaining", remaining)).await
}

/// Resets the count, and ends the lock if there is one.
pub async fn lift(change: &mut Change<'_>, user: &users::Model, by: UnlockedBy) -> Result<()> {
    reset(change, &user.into(), by).await
}

async fn reset(change: &mut Change<'_>, tried: &TriedAccount, by: UnlockedBy) -> Result<()> {
    let Some(row) = lockouts::find(&change.tx, change.tenant.id, &tried.account).await? else {
        return Ok(());
    };
    if row.locked_until.is_some() {
        change.record(AccountUnlocked { by }.about(tried.party.clone()));
    }
    store::delete(&change.tx, &row).await
}

/// Logs the end of the locks whose time is over. They end on time whether or not this runs.
pub async fn log_ended(node: &Node) -> Result<()> {
    for lock in lockouts::expired(&node.db.reader, node.now()).await? {
        let mut change = Change::by_system(node, lock.tenant_id).await?;
        // Another node, or a sign-in, may have come first.
        let current = lockouts::find(&change.tx, lock.tenant_id, &lock.account).await?;
        if let Some(user) = lock.user_id
            && current.as_ref() == Some(&lock)
        {
            let user = change.user(user).await?;
            lift(&mut change, &user, UnlockedBy::Time).await?;
        }
        change.commit().await?;
    }
    Ok(())
}
