//! The MFA challenge: a sign-in that waits while the user gives or sets up a second factor.

use std::sync::Arc;

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{Intent, SignedIn, attempt::Attempt};
use crate::{
    access::Tenant,
    domain::{Code, Error, Result, Secret, UserId, event::RequestSource, secret},
    kernel::{
        Change, Node, Visitor,
        accounts::{
            lockout::{self, TriedAccount},
            second_factor,
        },
        credentials::issuing,
        events::{LoginChallenged, Payload},
        one_time::{self, OneTime, Purpose},
    },
    services::sign_in,
    store::users,
};

/// An `mfa_token` is this prefix, the tenant's id, a dot and the secret. So, as with any other
/// credential, a request that carries one need not name its tenant.
pub const PREFIX: &str = "mfa_";

#[derive(Deserialize, Validate, ToSchema)]
pub struct ChallengeAnswer {
    /// From the `MfaRequired` refusal.
    #[validate(custom(function = secret::filled))]
    pub mfa_token: Secret,
    /// A TOTP or recovery code.
    #[validate(custom(function = secret::filled))]
    pub code: Secret,
}

/// A sign-in that waits for its second factor.
pub struct Pending {
    pub visitor: Visitor,
    pub intent: Intent,
    user: UserId,
    secret: OneTime,
}

pub(super) async fn ask_for_code<T>(
    change: Change<'_>,
    user: &users::Model,
    intent: &Intent,
) -> Result<T> {
    pause(change, user, intent, Purpose::MfaChallenge, Code::MfaRequired).await
}

pub(super) async fn ask_to_enrol<T>(
    change: Change<'_>,
    user: &users::Model,
    intent: &Intent,
) -> Result<T> {
    pause(change, user, intent, Purpose::MfaEnrolment, Code::MfaEnrolmentRequired).await
}

async fn pause<T>(
    mut change: Change<'_>,
    user: &users::Model,
    intent: &Intent,
    purpose: Purpose,
    code: Code,
) -> Result<T> {
    let secret = one_time::issue(&change, user.id, purpose, intent).await?;
    let token = format!("{PREFIX}{}.{secret}", change.tenant.id.0.simple());
    let enrolment = purpose == Purpose::MfaEnrolment;
    change.record(LoginChallenged { enrolment }.about(user));
    change.refuse(Error::from(code).with("mfa_token", token)).await
}

impl Pending {
    pub async fn challenge(
        node: &Node,
        named: Option<&Tenant>,
        source: Arc<RequestSource>,
        token: &str,
    ) -> Result<Self> {
        Self::find(node, named, source, token, Purpose::MfaChallenge).await
    }

    pub async fn enrolment(
        node: &Node,
        named: Option<&Tenant>,
        source: Arc<RequestSource>,
        token: &str,
    ) -> Result<Self> {
        Self::find(node, named, source, token, Purpose::MfaEnrolment).await
    }

    async fn find(
        node: &Node,
        named: Option<&Tenant>,
        source: Arc<RequestSource>,
        token: &str,
        purpose: Purpose,
    ) -> Result<Self> {
        let parts = token.strip_prefix(PREFIX).and_then(|rest| rest.split_once('.'));
        let (tenant, secret) = parts.ok_or(Code::MfaTokenInvalid)?;
        let tenant = tenant.parse().ok().filter(|&id| named.is_none_or(|named| named.id == id));
        let tenant = tenant.ok_or(Code::MfaTokenInvalid)?;

        let secret = one_time::find(&node.db.reader, tenant, purpose, secret).await?;
        let secret = secret.filter(|secret| secret.is_usable(node.now()));
        let secret = secret.ok_or(Code::MfaTokenInvalid)?;

        Ok(Self {
            visitor: Visitor { tenant: node.directory.open(tenant).await?, source },
            intent: secret.read()?,
            user: secret.user_id.ok_or(Code::MfaTokenInvalid)?,
            secret,
        })
    }

    /// A change in which the sign-in is still pending, with its user.
    pub async fn resume<'n>(&self, node: &'n Node) -> Result<(Change<'n>, users::Model)> {
        issuing::prepare(node, &self.visitor.tenant).await?;
        let change = Change::by_visitor(node, &self.visitor).await?;
        if !one_time::is_still_usable(&change, &self.secret).await? {
            return Err(Code::MfaTokenInvalid.into());
        }

        let user = change.user(self.user).await?;
        let change = lockout::unless_locked(change, &TriedAccount::from(&user)).await?;
        Ok((change, user))
    }

    pub async fn spend(&self, change: &Change<'_>) -> Result<()> {
        if !one_time::spend(change, &self.secret).await? {
            return Err(Code::MfaTokenInvalid.into());
        }
        Ok(())
    }
}

/// A wrong code leaves the challenge open, and counts toward the lockout.
pub async fn answer(node: &Node, pending: Pending, code: &Secret) -> Result<SignedIn> {
    let attempt = Attempt::admit(node, pending.visitor.clone(), None).await?;
    let (change, user) = pending.resume(node).await?;

    if second_factor::match_code(&change, &user, code)?.is_some() {
        pending.spend(&change).await?;
    } else if user.totp_secret.is_none() {
        return Err(Code::MfaTokenInvalid.into());
    }
    sign_in::conclude_with_code(&attempt, change, user, pending.intent, code).await
}
