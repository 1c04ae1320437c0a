//! The second factor: an authenticator app, and recovery codes for when it is lost.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::{
    attempt::Attempt,
    challenge::Pending,
    lockout::{self, Suspect},
    recent,
    sign_in::{self, SecondFactor, SignedIn},
};
use crate::{
    access::{Account, Owner, Policy, Tenant, hierarchy::Rank},
    adapters::totp,
    domain::{
        Code, Digest, Error, Result, Secret, Timestamp, event::EventType, secret,
        settings::MfaRequirement,
    },
    services::{
        Change, Guest, Node,
        letters::{self, Mail},
        one_time::{self, Purpose},
    },
    store::{self, Packed, users},
};

pub use crate::adapters::totp::TotpEnrolment;

const SEALING: &str = "TOTP secret";
const RECOVERY_CODES: usize = 10;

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

pub(super) enum Match {
    Step(i64),
    RecoveryCode(usize),
}

pub fn is_required(tenant: &Tenant, policy: &Policy, account: &Account, now: Timestamp) -> bool {
    match tenant.settings().mfa.required {
        MfaRequirement::None => false,
        MfaRequirement::Admins => Rank::of_account(policy, account, now) > Rank::User,
        MfaRequirement::All => !account.user.is_service,
    }
}

/// A credential from before the requirement runs out; it begets no other.
pub async fn require_if_due(change: &Change<'_>, account: &Account) -> Result<()> {
    let required = is_required(&change.tenant, &change.policy().await?, account, change.now);
    match required && account.user.totp_secret.is_none() {
        true => Err(Code::MfaEnrolmentRequired.into()),
        false => Ok(()),
    }
}

/// Nothing changes for the user until the new secret is confirmed.
pub async fn begin_enrolment(
    node: &Node,
    enrollee: &Enrollee,
    current_password: Option<&Secret>,
) -> Result<TotpEnrolment> {
    let (mut change, mut user) = match enrollee {
        Enrollee::Owner(owner) => recent::change(node, owner, current_password).await?,
        Enrollee::Pending(pending) => pending.resume(node).await?,
    };
    let secret = secret::random_bytes::<20>();
    let enrolment = totp::enrolment(&secret, &change.tenant.name, &user.email)?;
    user.totp_pending = Some(node.vault.seal(SEALING, &secret)?);
    store::update(&change.tx, &user).await?;
    change.record(EventType::MfaEnrolmentStarted.about(&user));
    change.commit().await.map(|()| enrolment)
}

pub async fn confirm(node: &Node, enrollee: Enrollee, code: &Secret) -> Result<RecoveryCodes> {
    let guest = match &enrollee {
        Enrollee::Owner(owner) => Guest::from(&**owner),
        Enrollee::Pending(pending) => pending.guest.clone(),
    };
    let attempt = Attempt::admit(node, guest, None).await?;
    let (mut change, mut user) = match &enrollee {
        Enrollee::Owner(owner) => Change::by_owner(node, owner).await?,
        Enrollee::Pending(pending) => pending.resume(node).await?,
    };
    let pending = user.totp_pending.clone();
    let pending = pending.ok_or_else(|| Code::Conflict.saying("No enrolment was started"))?;
    let Some(step) = step_of(&change, &pending, code)? else {
        // It counts against the address only: a slip while enrolling locks nobody out.
        let wrong = Error::invalid("code", Code::MfaCodeInvalid.message());
        let refusal = lockout::turn_away(change, &Suspect::from(&user), "wrong_code", wrong).await;
        return attempt.count_failure().await.and(refusal);
    };
    (user.totp_secret, user.totp_last_step) = (user.totp_pending.take(), step);
    let recovery_codes = renew_codes(&mut user);
    if let Enrollee::Pending(pending) = &enrollee {
        pending.spend(&change).await?;
    }
    save(&mut change, &user, EventType::MfaEnabled, "enabled").await?;
    let Enrollee::Pending(Pending { intent, .. }) = enrollee else {
        return change.commit().await.map(|()| RecoveryCodes { recovery_codes, sign_in: None });
    };
    match sign_in::conclude(change, user, intent, SecondFactor::JustEnrolled).await {
        Ok(signed_in) => Ok(RecoveryCodes { recovery_codes, sign_in: Some(signed_in) }),
        // The enrolment stands, so the codes must be shown. The next sign-in meets the obstacle.
        Err(refusal) if refusal.code.status() == 403 => {
            Ok(RecoveryCodes { recovery_codes, sign_in: None })
        }
        Err(failure) => Err(failure),
    }
}

pub async fn disable(node: &Node, owner: &Owner, current_password: Option<&Secret>) -> Result<()> {
    let (mut change, mut user) = change_enrolled(node, owner, current_password).await?;
    let account = change.account(user.id).await?;
    if is_required(&change.tenant, &change.policy().await?, &account, change.now) {
        return Err(Code::Conflict.saying("This tenant requires a second factor"));
    }
    user.forget_second_factor();
    save(&mut change, &user, EventType::MfaDisabled, "disabled").await?;
    change.commit().await
}

pub async fn renew_recovery_codes(
    node: &Node,
    owner: &Owner,
    current_password: Option<&Secret>,
) -> Result<RecoveryCodes> {
    let (mut change, mut user) = change_enrolled(node, owner, current_password).await?;
    let recovery_codes = renew_codes(&mut user);
    save(&mut change, &user, EventType::MfaRecoveryCodesRenewed, "recovery_codes").await?;
    change.commit().await.map(|()| RecoveryCodes { recovery_codes, sign_in: None })
}

/// Stores a changed second factor, voids the sign-ins that wait for the old one, and tells the user.
pub(in crate::services) async fn save(
    change: &mut Change<'_>,
    user: &users::Model,
    event: EventType,
    what: &'static str,
) -> Result<()> {
    store::update(&change.tx, user).await?;
    for purpose in [Purpose::MfaChallenge, Purpose::MfaEnrolment] {
        one_time::void(change, user.id, Some(purpose)).await?;
    }
    change.record(event.about(user));
    letters::queue(change, user, Mail::MfaChanged { change: what }).await
}

pub(super) fn match_code(
    change: &Change<'_>,
    user: &users::Model,
    code: &Secret,
) -> Result<Option<Match>> {
    let Some(sealed) = &user.totp_secret else { return Ok(None) };
    let step = step_of(change, sealed, code)?.filter(|&step| step > user.totp_last_step);
    let digest = code_digest(user, code.expose());
    let place = user.recovery_codes.iter().position(|stored| secret::same(stored, &digest));
    Ok(step.map(Match::Step).or(place.map(Match::RecoveryCode)))
}

/// Whether the code is right. If so, it never is again.
pub(super) async fn spend_code(
    change: &Change<'_>,
    user: &mut users::Model,
    code: &Secret,
) -> Result<bool> {
    match match_code(change, user, code)? {
        Some(Match::Step(step)) => user.totp_last_step = step,
        Some(Match::RecoveryCode(place)) => drop(user.recovery_codes.remove(place)),
        None => return Ok(false),
    }
    store::update(&change.tx, &*user).await.map(|()| true)
}

async fn change_enrolled<'n>(
    node: &'n Node,
    owner: &Owner,
    current_password: Option<&Secret>,
) -> Result<(Change<'n>, users::Model)> {
    let (change, user) = recent::change(node, owner, current_password).await?;
    match user.totp_secret {
        Some(_) => Ok((change, user)),
        None => Err(Code::Conflict.saying("No second factor is set up")),
    }
}

fn step_of(change: &Change<'_>, sealed: &[u8], code: &Secret) -> Result<Option<i64>> {
    let secret = change.node.vault.open_stored(SEALING, sealed)?;
    totp::step_of(&secret, &bare(code.expose()), change.now)
}

fn renew_codes(user: &mut users::Model) -> Vec<String> {
    let codes: Vec<String> = (0..RECOVERY_CODES).map(|_| secret::random_phrase()).collect();
    user.recovery_codes = Packed(codes.iter().map(|code| code_digest(user, code)).collect());
    codes
}

fn code_digest(user: &users::Model, code: &str) -> String {
    Digest::of(format!("{}:{}", user.id, bare(code))).to_hex()
}

/// People type `123 456`, and recovery codes in any case.
fn bare(code: &str) -> String {
    code.replace(|letter: char| letter.is_whitespace() || letter == '-', "").to_lowercase()
}
