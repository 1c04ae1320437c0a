//! One try at a password or a code, under the address's limit and the account's lock.
//!
//! Both are judged before the hash, which is cheap, and again after it, which is atomic. So
//! parallel guesses get no extra verdicts, and parallel honest sign-ins all succeed.

use crate::{
    adapters::password::Verdict,
    domain::{Error, Result, Secret, settings::Counted, text},
    kernel::{
        Change, Node, Visitor,
        accounts::lockout::{self, TriedAccount},
        events::FailureReason,
        floods,
        rate_limits::Limited,
    },
    store::{lockouts, users},
};

pub struct Attempt<'n> {
    pub node: &'n Node,
    pub visitor: Visitor,
    /// The email or username as it was typed.
    name: Option<String>,
}

impl<'n> Attempt<'n> {
    /// Comes before any lookup or hash.
    pub async fn admit(node: &'n Node, visitor: Visitor, name: Option<&str>) -> Result<Self> {
        visitor.tenant.require_active()?;
        let attempt = Self { node, visitor, name: text::present(name) };
        let within_limit = match attempt.counted() {
            Counted::All => Limited::Login.spend(node, &attempt.visitor).await,
            Counted::Failures => Limited::Login.require_room(node, &attempt.visitor).await,
        };
        attempt.log_refusal(within_limit).await?;
        attempt
            .log_refusal(Limited::LoginAnywhere.require_room(node, &attempt.visitor).await)
            .await?;
        Ok(attempt)
    }

    /// Returns an open change and the user as they are in it, if the password is theirs.
    /// Otherwise counts the failure and refuses with `wrong`.
    pub async fn check_password(
        &self,
        user: Option<users::Model>,
        password: &Secret,
        wrong: Error,
    ) -> Result<(Change<'n>, users::Model)> {
        let (node, tenant) = (self.node, self.visitor.tenant.id);
        let tried = TriedAccount::new(
            node,
            tenant,
            user.as_ref(),
            self.name.as_deref().unwrap_or_default(),
        );
        let lock = lockouts::find(&node.db.reader, tenant, &tried.account).await?;
        let locked = lock.and_then(|lock| lock.locked_until).filter(|&until| node.now() < until);
        if let Some(until) = locked {
            self.count_failure().await?;
            let change = Change::by_visitor(node, &self.visitor).await?;
            return lockout::refuse_as_locked(change, &tried, until).await;
        }

        // An imported hash may be of the empty password, which lets nobody in.
        let stored = user.as_ref().and_then(|user| user.password_hash.clone());
        let stored = stored.filter(|_| !password.expose().is_empty());
        let verdict = node.hasher.verify(tenant, password, stored).await?;
        match verdict {
            Verdict::Right { .. } => self.require_room().await?,
            Verdict::Wrong => self.count_failure().await?,
        }

        let change = Change::by_visitor(node, &self.visitor).await?;
        let change = lockout::unless_locked(change, &tried).await?;
        let (Verdict::Right { upgrade }, Some(checked)) = (verdict, &user) else {
            let reason = if user.is_some() {
                FailureReason::WrongPassword
            } else {
                FailureReason::UnknownUser
            };
            return lockout::fail(change, &tried, reason, wrong).await;
        };
        // The password may have been reset, or the user deleted, during the hash.
        let present = users::by_id(&change.tx, tenant, checked.id).await?;
        let unchanged = |present: &users::Model| {
            present.password_version == checked.password_version && present.deleted_at.is_none()
        };
        let Some(mut present) = present.filter(unchanged) else {
            return lockout::fail(change, &tried, FailureReason::WrongPassword, wrong).await;
        };
        if upgrade.is_some() {
            present.password_hash = upgrade;
            users::update(&change.tx, &present).await?;
        }
        Ok((change, present))
    }

    /// Counts a failure against the address. One too many gets no verdict.
    pub async fn count_failure(&self) -> Result<()> {
        if self.counted() == Counted::Failures {
            self.log_refusal(Limited::Login.spend(self.node, &self.visitor).await).await?;
        }
        self.log_refusal(Limited::LoginAnywhere.spend(self.node, &self.visitor).await).await
    }

    async fn require_room(&self) -> Result<()> {
        if self.counted() == Counted::Failures {
            self.log_refusal(Limited::Login.require_room(self.node, &self.visitor).await).await?;
        }
        self.log_refusal(Limited::LoginAnywhere.require_room(self.node, &self.visitor).await).await
    }

    fn counted(&self) -> Counted {
        self.visitor.tenant.settings().rate_limit.login.count
    }

    async fn log_refusal(&self, outcome: Result<()>) -> Result<()> {
        if let Some(quota) = outcome.as_ref().err().and_then(|refusal| refusal.quota) {
            floods::note(self.node, &self.visitor, self.name.as_deref(), quota).await?;
        }
        outcome
    }
}
