//! The subject of an access check: the caller, or the user whom they ask about.

use std::sync::Arc;

use crate::{
    access::{Account, Asked, Caller, Decision, Policy, Question, Reason, Session},
    domain::{Error, Result, Right, Timestamp, UserId},
    kernel::Node,
    store::grants,
};

pub enum Subject<'c> {
    /// The caller, within their credential's abilities.
    Own(&'c Session),
    Other(Arc<Account>),
    /// An operator or a visiting super-admin: they administer, and hold no business permission.
    Outsider(&'c Caller),
}

impl<'c> Subject<'c> {
    /// `None` if there is no such user.
    pub async fn find(
        node: &Node,
        caller: &'c Caller,
        user: Option<UserId>,
    ) -> Result<Option<Self>> {
        let Some(other) = user.filter(|&user| !caller.is(user)) else {
            return Ok(Some(caller.local_session().map_or(Self::Outsider(caller), Self::Own)));
        };

        caller.require(Right::CheckAccess)?;
        Ok(node.directory.account(&caller.tenant, other).await?.map(Self::Other))
    }

    pub async fn require(node: &Node, caller: &'c Caller, user: Option<UserId>) -> Result<Self> {
        Self::find(node, caller, user).await?.ok_or_else(|| Error::not_found("User"))
    }

    /// `not_by` are those who prepared the document in question.
    pub fn answer(
        &self,
        policy: &Policy,
        question: &Question,
        not_by: &[UserId],
        now: Timestamp,
    ) -> Decision {
        match policy.resolve(question) {
            Ok(asked) => self.decide(policy, &asked, not_by, now),
            Err(unknown) => unknown.into(),
        }
    }

    pub fn decide(
        &self,
        policy: &Policy,
        asked: &Asked,
        not_by: &[UserId],
        now: Timestamp,
    ) -> Decision {
        match self {
            Self::Own(session) => session.decide(asked, not_by, now),
            Self::Other(account) => policy.decide(account, asked, not_by, now),
            Self::Outsider(caller) => {
                let is_held = asked.slot.right().is_some_and(|right| caller.holds(right));
                Decision::from(if is_held { Reason::Granted } else { Reason::NoGrant })
            }
        }
    }

    pub fn grants(&self) -> &[grants::Model] {
        match self {
            Self::Own(session) => &session.account.grants,
            Self::Other(account) => &account.grants,
            Self::Outsider(_) => &[],
        }
    }
}

/// The policy of the tenant that the caller acts in.
pub async fn policy_for(node: &Node, caller: &Caller) -> Result<Policy> {
    match caller.local_session() {
        Some(session) => Ok(session.policy.clone()),
        None => node.directory.policy(&caller.tenant).await,
    }
}
