//! Who is asking, and the proofs that services demand of them.

use std::{ops::Deref, sync::Arc};

use super::{Session, Tenant};
use crate::domain::{
    Code, Error, Result, Right, Rights, Timestamp, UserId,
    event::{Party, RequestSource},
};

#[derive(Clone)]
pub struct Caller {
    /// Where they act: for a super-admin, not always their own tenant.
    pub tenant: Tenant,
    pub source: Arc<RequestSource>,
    pub principal: Principal,
    pub now: Timestamp,
}

#[derive(Clone)]
pub enum Principal {
    User(Session),
    Operator(Operator),
}

/// Those who run the installation, and hold every right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    AdminToken,
    CommandLine,
}

impl Operator {
    fn party(self) -> Party {
        match self {
            Self::AdminToken => Party::new("admin_token", "admin-token-user", "Admin token"),
            Self::CommandLine => Party::new("command_line", "command-line", "Command line"),
        }
    }

    /// The name of the actor with this id, if it is an operator or the system itself.
    pub fn name_of(id: &str) -> Option<String> {
        let all = [Self::AdminToken.party(), Self::CommandLine.party(), Party::system()];
        all.into_iter().find(|party| party.id.as_deref() == Some(id))?.name
    }
}

impl Caller {
    pub fn session(&self) -> Option<&Session> {
        match &self.principal {
            Principal::User(session) => Some(session),
            Principal::Operator(_) => None,
        }
    }

    /// Their session, if they are a user of the tenant that they act in.
    pub fn local_session(&self) -> Option<&Session> {
        self.session().filter(|session| session.home.id == self.tenant.id)
    }

    /// Their session, if they are a person of this tenant whose credential is not narrowed.
    pub fn person(&self) -> Option<&Session> {
        let is_person = |session: &&Session| {
            session.credential.is_unrestricted() && !session.account.user.is_service
        };
        self.local_session().filter(is_person)
    }

    /// For what people do in their own name, like asking for access or approving it.
    pub fn require_person(&self) -> Result<&Session> {
        let refusal =
            || Code::Forbidden.saying("This needs the full sign-in of a person in this tenant");
        let session = self.person().ok_or_else(refusal)?;
        session.require_second_factor(self.now)?;
        Ok(session)
    }

    pub fn require_session(&self) -> Result<&Session> {
        self.session().ok_or_else(|| Code::Forbidden.saying("The admin token has no account"))
    }

    pub fn is(&self, user: UserId) -> bool {
        self.local_session().is_some_and(|session| session.account.user.id == user)
    }

    pub fn party(&self) -> Party {
        match &self.principal {
            Principal::User(session) => Party::from(&session.account.user),
            Principal::Operator(operator) => operator.party(),
        }
    }

    pub fn holds(&self, right: Right) -> bool {
        self.session().is_none_or(|session| session.holds(right, None, self.now))
    }

    /// Like `holds`, but the right to pass on access counts even where it is for one unit.
    pub fn holds_somewhere(&self, right: Right) -> bool {
        let in_a_unit = |session: &Session| {
            session.account.grants.iter().any(|grant| session.holds(right, grant.unit_id, self.now))
        };
        self.holds(right) || self.local_session().is_some_and(in_a_unit)
    }

    pub fn rights(&self) -> Rights {
        Right::ALL.iter().copied().filter(|&right| self.holds(right)).collect()
    }

    pub fn require(&self, right: Right) -> Result<()> {
        if !self.holds_somewhere(right) {
            return Err(lacking(right));
        }
        self.require_second_factor()
    }

    pub fn require_second_factor(&self) -> Result<()> {
        self.session().map_or(Ok(()), |session| session.require_second_factor(self.now))
    }

    pub fn require_verified(&self) -> Result<()> {
        let is_verified = self.session().is_none_or(Session::is_verified);
        if is_verified { Ok(()) } else { Err(Code::EmailNotVerified.into()) }
    }

    /// The only way to an `Owner`.
    pub fn owner(mut self) -> Result<Owner> {
        let session = self.require_session()?.clone();
        if !session.credential.is_unrestricted() || session.account.user.is_service {
            return Err(Code::Forbidden.saying("This token's abilities do not cover the account"));
        }
        self.tenant = session.home.clone();
        Ok(Owner { caller: self, session })
    }
}

pub(super) fn lacking(right: Right) -> Error {
    Code::Forbidden.saying(format!("This needs the permission {}", right.name()))
}

/// Proof that the caller is a person whose credential may manage their own account.
pub struct Owner {
    caller: Caller,
    pub session: Session,
}

impl Owner {
    pub fn id(&self) -> UserId {
        self.session.account.user.id
    }
}

impl Deref for Owner {
    type Target = Caller;

    fn deref(&self) -> &Caller {
        &self.caller
    }
}
