//! The subject of an access check: the caller, or the user whom they ask about.

use std::sync::Arc;

use crate::{
    access::{Account, Asked, Caller, Policy, Question, Reason, Session},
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

    pub fn answer(&self, policy: &Policy, question: &Question, now: Timestamp) -> Reason {
        match policy.resolve(question) {
            Ok(asked) => self.decide(policy, &asked, now),
            Err(unknown) => unknown,
        }
    }

    pub fn decide(&self, policy: &Policy, asked: &Asked, now: Timestamp) -> Reason {
        match self {
            Self::Own(session) => session.decide(asked, now),
            Self::Other(account) => policy.decide(account, asked, now),
            Self::Outsider(caller) => {
                let is_held = asked.slot.right().is_some_and(|right| caller.holds(right));
                if is_held { Reason::Granted } else { Reason::NoGrant }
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
