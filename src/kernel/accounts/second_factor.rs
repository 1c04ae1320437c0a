//! The second factor: who needs one, and which codes are right.

use crate::{
    access::{Account, Policy, Tenant, hierarchy::Rank},
    adapters::totp,
    domain::{Code, Digest, Result, Secret, Timestamp, secret, settings::MfaRequirement},
    kernel::{
        Change,
        events::Payload,
        one_time::{self, Purpose},
        outbox::mail::{self, Mail},
    },
    store::{Packed, users},
};

pub const SEALING: &str = "TOTP secret";

pub enum Match {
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

/// Stores a changed second factor, voids the sign-ins that wait for the old one, and tells the user.
pub async fn save(
    change: &mut Change<'_>,
    user: &users::Model,
    event: impl Payload,
    what: &'static str,
) -> Result<()> {
    users::update(&change.tx, user).await?;
    for purpose in [Purpose::MfaChallenge, Purpose::MfaEnrolment] {
        one_time::void(change, user.id, Some(purpose)).await?;
    }
    change.record(event.about(user));
    mail::queue(change, user, Mail::MfaChanged { change: what }).await
}

pub fn match_code(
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
pub async fn spend_code(
    change: &Change<'_>,
    user: &mut users::Model,
    code: &Secret,
) -> Result<bool> {
    match match_code(change, user, code)? {
        Some(Match::Step(step)) => user.totp_last_step = step,
        Some(Match::RecoveryCode(place)) => drop(user.recovery_codes.remove(place)),
        None => return Ok(false),
    }
    users::update(&change.tx, &*user).await.map(|()| true)
}

pub fn step_of(change: &Change<'_>, sealed: &[u8], code: &Secret) -> Result<Option<i64>> {
    let secret = change.node.vault.open_stored(SEALING, sealed)?;
    totp::step_of(&secret, &bare(code.expose()), change.now)
}

pub fn renew_codes(user: &mut users::Model) -> Vec<String> {
    let codes: Vec<String> = (0..RECOVERY_CODES).map(|_| secret::random_phrase()).collect();
    user.recovery_codes = Packed(codes.iter().map(|code| code_digest(user, code)).collect());
    codes
}

const RECOVERY_CODES: usize = 10;

fn code_digest(user: &users::Model, code: &str) -> String {
    Digest::of(format!("{}:{}", user.id, bare(code))).to_hex()
}

/// People type `123 456`, and recovery codes in any case.
fn bare(code: &str) -> String {
    code.replace(|letter: char| letter.is_whitespace() || letter == '-', "").to_lowercase()
}
