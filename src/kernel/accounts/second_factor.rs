//! The second factor: which codes are right, and what changing it entails.

use crate::{
    adapters::totp,
    domain::{Digest, Result, Secret, SignInMethod, secret},
    kernel::{
        Change,
        events::Payload,
        one_time,
        outbox::mail::{self, Mail},
    },
    store::{Packed, credentials, users},
};

pub const SEALING: &str = "TOTP secret";

const RECOVERY_CODES: usize = 10;

pub enum Match {
    /// A TOTP code, with its time step.
    Step(i64),
    /// A recovery code, with its place in the user's list.
    RecoveryCode(usize),
}

/// Stores a changed second factor, voids the sign-ins that rest on the old one, and tells the user.
pub async fn save(
    change: &mut Change<'_>,
    user: &users::Model,
    event: impl Payload,
    what: &'static str,
) -> Result<()> {
    users::update(&change.tx, user).await?;
    one_time::void_sign_ins(change, user.id).await?;
    if user.totp_secret.is_none() {
        credentials::forget_second_factor(&change.tx, user.tenant_id, user.id).await?;
    }

    change.record(event.about(user));
    mail::queue(change, user, Mail::MfaChanged { change: what }).await
}

/// What kind of code it is, if it is right and unspent. This does not spend it.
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

/// What kind of code it is, if it is right. This spends it, so that it works only once.
pub async fn spend_code(
    change: &Change<'_>,
    user: &mut users::Model,
    code: &Secret,
) -> Result<Option<SignInMethod>> {
    let method = match match_code(change, user, code)? {
        Some(Match::Step(step)) => {
            user.totp_last_step = step;
            SignInMethod::Totp
        }
        Some(Match::RecoveryCode(place)) => {
            user.recovery_codes.remove(place);
            SignInMethod::RecoveryCode
        }
        None => return Ok(None),
    };

    users::update(&change.tx, user).await?;
    Ok(Some(method))
}

pub fn step_of(change: &Change<'_>, sealed: &[u8], code: &Secret) -> Result<Option<i64>> {
    let secret = change.node.vault.open_stored(SEALING, sealed)?;
    totp::step_of(&secret, &normalised(code.expose()), change.now)
}

pub fn renew_codes(user: &mut users::Model) -> Vec<String> {
    let codes: Vec<String> = (0..RECOVERY_CODES).map(|_| secret::random_phrase()).collect();
    user.recovery_codes = Packed(codes.iter().map(|code| code_digest(user, code)).collect());
    codes
}

fn code_digest(user: &users::Model, code: &str) -> String {
    Digest::of(format!("{}:{}", user.id, normalised(code))).to_hex()
}

/// People type `123 456`, and recovery codes in any case.
fn normalised(code: &str) -> String {
    code.replace(|letter: char| letter.is_whitespace() || letter == '-', "").to_lowercase()
}
