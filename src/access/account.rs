//! A user with all that decisions about them need: grants, lock and pending email address.

use std::collections::HashMap;

use crate::{
    domain::{Code, Result, TenantId, Timestamp, UserId},
    store::{
        Connection, grants, lockouts,
        one_time_secrets::{self, Purpose},
        users::{self, UserStatus},
    },
};

#[derive(Clone, Debug)]
pub struct Account {
    pub user: users::Model,
    /// Those not ended, oldest first. Expired ones stay, so that a refusal can say why.
    pub grants: Vec<grants::Model>,
    pub locked_until: Option<Timestamp>,
    /// The address in their latest verification link, which may be the one that they have.
    mailed_address: Option<Box<MailedAddress>>,
}

#[derive(Clone, Debug)]
struct MailedAddress {
    address: String,
    expires_at: Timestamp,
}

impl Account {
    pub fn new(user: users::Model) -> Self {
        Self { user, grants: Vec::new(), locked_until: None, mailed_address: None }
    }

    pub async fn load(db: &Connection, tenant: TenantId, id: UserId) -> Result<Option<Self>> {
        let Some(user) = users::by_id(db, tenant, id).await? else { return Ok(None) };
        Ok(Self::complete(db, tenant, vec![user]).await?.pop())
    }

    /// Fetches the grants, locks and pending addresses of these users.
    pub async fn complete(
        db: &Connection,
        tenant: TenantId,
        users: Vec<users::Model>,
    ) -> Result<Vec<Self>> {
        let mut accounts: Vec<Self> = users.into_iter().map(Self::new).collect();
        for chunk in accounts.chunks_mut(500) {
            let ids: Vec<UserId> = chunk.iter().map(|account| account.user.id).collect();
            let mut by_id: HashMap<UserId, &mut Self> = ids.iter().copied().zip(chunk).collect();

            for grant in grants::not_ended_of(db, tenant, &ids).await? {
                if let Some(account) = by_id.get_mut(&grant.user_id) {
                    account.grants.push(grant);
                }
            }
            for lock in lockouts::of_users(db, tenant, &ids).await? {
                if let Some(account) = lock.user_id.and_then(|user| by_id.get_mut(&user)) {
                    account.locked_until = lock.locked_until;
                }
            }
            for link in verification_links(db, tenant, &ids).await? {
                if let Some(account) = link.user_id.and_then(|user| by_id.get_mut(&user)) {
                    account.note_link(&link);
                }
            }
        }

        for account in &mut accounts {
            account.grants.shrink_to_fit();
        }
        Ok(accounts)
    }

    pub fn status(&self, now: Timestamp) -> UserStatus {
        if self.user.deleted_at.is_some() {
            UserStatus::Deleted
        } else if self.user.standing().has_left(now) {
            UserStatus::Left
        } else if self.user.suspended_at.is_some() {
            UserStatus::Suspended
        } else if self.lock_at(now).is_some() {
            UserStatus::Locked
        } else if self.user.invited_at.is_some() {
            UserStatus::Invited
        } else {
            UserStatus::Active
        }
    }

    pub async fn load_pending_email(&mut self, db: &Connection) -> Result<()> {
        for link in verification_links(db, self.user.tenant_id, &[self.user.id]).await? {
            self.note_link(&link);
        }
        Ok(())
    }

    fn note_link(&mut self, link: &one_time_secrets::Model) {
        let address = link.payload.as_str().unwrap_or_default().to_owned();
        self.mailed_address =
            Some(Box::new(MailedAddress { address, expires_at: link.expires_at }));
    }

    /// The address that the account moves to if its link is opened in time.
    pub fn pending_email(&self, now: Timestamp) -> Option<&str> {
        let mailed = self.mailed_address.as_deref().filter(|mailed| now < mailed.expires_at)?;
        (!self.user.has_address(&mailed.address)).then_some(&mailed.address)
    }

    /// Whether this is their address, or the one that they are moving to.
    pub fn gets_mail_at(&self, address: &str, now: Timestamp) -> bool {
        self.user.has_address(address) || self.pending_email(now) == Some(address)
    }

    /// Whether time alone will change what the account holds or shows.
    pub fn changes_with_time(&self, now: Timestamp) -> bool {
        let has_date_ahead = |grant: &grants::Model| {
            let dates = [grant.starts_at, grant.expires_at, grant.review_due_at, grant.paused_at];
            dates.iter().flatten().any(|&date| date > now)
        };
        self.grants.iter().any(has_date_ahead)
            || self.lock_at(now).is_some()
            || self.pending_email(now).is_some()
    }

    /// For the cache. One expired grant of a kind is enough for a refusal to say `expired`, and
    /// someone who covers for colleagues every week would pile up hundreds.
    pub(super) fn drop_repeated_expired_grants(&mut self, now: Timestamp) {
        let kind = |grant: &grants::Model| (grant.role_id, grant.permission_id, grant.unit_id);
        let expiry_order = |grant: &grants::Model| (grant.expires_at, grant.id);

        let mut latest = HashMap::new();
        for grant in self.grants.iter().filter(|grant| !grant.is_live(now)) {
            let kept = latest.entry(kind(grant)).or_insert(expiry_order(grant));
            *kept = expiry_order(grant).max(*kept);
        }

        self.grants
            .retain(|grant| grant.is_live(now) || latest[&kind(grant)] == expiry_order(grant));
        self.grants.shrink_to_fit();
    }

    /// When the lock ends, if the account is locked at `now`.
    pub fn lock_at(&self, now: Timestamp) -> Option<Timestamp> {
        self.locked_until.filter(|&until| now < until)
    }

    pub fn require_not_deleted(&self) -> Result<()> {
        if self.user.deleted_at.is_some() {
            return Err(Code::Conflict.saying("This user is deleted; restore them first"));
        }
        Ok(())
    }
}

async fn verification_links(
    db: &Connection,
    tenant: TenantId,
    users: &[UserId],
) -> Result<Vec<one_time_secrets::Model>> {
    one_time_secrets::unspent(db, tenant, users, Purpose::EmailVerification).await
}
