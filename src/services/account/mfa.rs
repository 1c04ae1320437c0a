//! Users set up and remove MFA: an authenticator app, and recovery codes for when it is lost.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::recent;
use crate::{
    access::{self, Owner},
    adapters::totp,
    domain::{Code, Error, Result, Secret, SignInMethod, secret},
    kernel::{
        Change, Node, Visitor,
        accounts::{
            lockout::{self, TriedAccount},
            second_factor,
        },
        events::{
            FailureReason, MfaDisabled, MfaEnabled, MfaEnrolmentStarted, MfaRecoveryCodesRenewed,
            Payload,
        },
    },
    services::sign_in::{
        self, Intent, SecondFactor, SignedIn, attempt::Attempt, challenge::Pending,
    },
    store::{self, users},
};

pub use crate::adapters::totp::TotpEnrolment;

/// Who sets up a second factor: a signed-in user, or one whose sign-in waits for it.
pub enum Enrollee {
    Owner(Owner),
    Pending(Pending),
}

#[derive(Deserialize, Validate, ToSchema)]
pub struct TotpCode {
    #[validate(custom(function = secret::filled))]
    #[schema(example = "123456")]
    pub code: Secret,
}

#[derive(Serialize, ToSchema)]
pub struct RecoveryCodes {
    /// Each works once. They are shown only now.
    pub recovery_codes: Vec<String>,
    /// Present where the enrolment completed a sign-in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sign_in: Option<SignedIn>,
}

/// Nothing changes for the user until the new secret is confirmed.
pub async fn begin_enrolment(
    node: &Node,
    enrollee: &Enrollee,
    current_password: Option<&Secret>,
) -> Result<TotpEnrolment> {
    let (mut change, mut user) = match enrollee {
        Enrollee::Owner(owner) => recent::begin_change(node, owner, current_password).await?,
        Enrollee::Pending(pending) => pending.resume(node).await?,
    };

    let secret = secret::random_bytes::<20>();
    let enrolment = totp::enrolment(&secret, &change.tenant.name, &user.email)?;
    user.totp_pending = Some(node.vault.seal(second_factor::SEALING, &secret)?);
    users::update(&change.tx, &user).await?;
    change.record(MfaEnrolmentStarted {}.about(&user));
    change.commit().await?;
    Ok(enrolment)
}

pub async fn confirm(node: &Node, enrollee: Enrollee, code: &Secret) -> Result<RecoveryCodes> {
    let visitor = match &enrollee {
        Enrollee::Owner(owner) => Visitor::from(&**owner),
        Enrollee::Pending(pending) => pending.visitor.clone(),
    };
    let attempt = Attempt::admit(node, visitor, None).await?;

    let (mut change, mut user) = match &enrollee {
        Enrollee::Owner(owner) => Change::by_owner(node, owner).await?,
        Enrollee::Pending(pending) => pending.resume(node).await?,
    };
    if let Enrollee::Owner(owner) = &enrollee
        && user.totp_secret.is_some()
    {
        owner.require_second_factor()?;
    }

    let new_secret = user.totp_pending.clone();
    let new_secret = new_secret.ok_or_else(|| Code::Conflict.saying("No enrolment was started"))?;
    let Some(step) = second_factor::step_of(&change, &new_secret, code)? else {
        return refuse_wrong_code(&attempt, change, &user).await;
    };

    store::credentials::forget_second_factor(&change.tx, user.tenant_id, user.id).await?;
    user.totp_secret = user.totp_pending.take();
    user.totp_last_step = step;
    let recovery_codes = second_factor::renew_codes(&mut user);
    match &enrollee {
        Enrollee::Pending(pending) => pending.spend(&change).await?,
        Enrollee::Owner(owner) => mark_as_passed(&change, owner).await?,
    }
    second_factor::save(&mut change, &user, MfaEnabled {}, "enabled").await?;

    let sign_in = match enrollee {
        Enrollee::Pending(pending) => finish_sign_in(change, user, pending.intent).await?,
        Enrollee::Owner(_) => {
            change.commit().await?;
            None
        }
    };
    Ok(RecoveryCodes { recovery_codes, sign_in })
}

/// Counts against the IP address only: a typo while enrolling must not lock the account.
async fn refuse_wrong_code<T>(
    attempt: &Attempt<'_>,
    change: Change<'_>,
    user: &users::Model,
) -> Result<T> {
    let tried = TriedAccount::from(user);
    let wrong = Error::invalid("code", Code::MfaCodeInvalid.message());
    let refusal = lockout::turn_away(change, &tried, FailureReason::WrongCode, wrong).await;
    attempt.count_failure().await?;
    refusal
}

/// `None` if the sign-in is refused, as for an expired password. The enrolment is committed all
/// the same, so the recovery codes must be shown. The next sign-in reports the refusal.
async fn finish_sign_in(
    change: Change<'_>,
    user: users::Model,
    intent: Intent,
) -> Result<Option<SignedIn>> {
    match sign_in::conclude(change, user, intent, SecondFactor::JustEnrolled).await {
        Ok(signed_in) => Ok(Some(signed_in)),
        Err(refusal) if refusal.code.status() == 403 => Ok(None),
        Err(failure) => Err(failure),
    }
}

/// The credential that confirms a factor has thereby passed it. The user's others have not.
async fn mark_as_passed(change: &Change<'_>, owner: &Owner) -> Result<()> {
    let credential = change.credential_of(owner).await?;
    let mut proof = credential.proof();
    proof.add_second_factor(SignInMethod::Totp, change.now);
    store::update(&change.tx, &credential.with_proof(proof)).await
}

pub async fn disable(node: &Node, owner: &Owner, current_password: Option<&Secret>) -> Result<()> {
    let (mut change, mut user) = begin_if_enrolled(node, owner, current_password).await?;
    let account = change.account(user.id).await?;
    if access::mfa::is_required(&change.tenant, &change.policy().await?, &account, change.now) {
        return Err(Code::Conflict.saying("This tenant requires a second factor"));
    }

    user.forget_second_factor();
    second_factor::save(&mut change, &user, MfaDisabled {}, "disabled").await?;
    change.commit().await
}

pub async fn renew_recovery_codes(
    node: &Node,
    owner: &Owner,
    current_password: Option<&Secret>,
) -> Result<RecoveryCodes> {
    let (mut change, mut user) = begin_if_enrolled(node, owner, current_password).await?;
    let recovery_codes = second_factor::renew_codes(&mut user);
    second_factor::save(&mut change, &user, MfaRecoveryCodesRenewed {}, "recovery_codes").await?;
    change.commit().await?;
    Ok(RecoveryCodes { recovery_codes, sign_in: None })
}

async fn begin_if_enrolled<'n>(
    node: &'n Node,
    owner: &Owner,
    current_password: Option<&Secret>,
) -> Result<(Change<'n>, users::Model)> {
    let (change, user) = recent::begin_change(node, owner, current_password).await?;
    if user.totp_secret.is_none() {
        return Err(Code::Conflict.saying("No second factor is set up"));
    }
    Ok((change, user))
}
