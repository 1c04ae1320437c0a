//! The one way to a sign-in. Every route that gives a token or a session ends in `conclude`.

pub mod attempt;
pub mod challenge;
pub mod entrance;
pub mod invitations;
pub mod password;
pub mod password_reset;
pub mod register;
pub mod session;
pub mod strength;
pub mod verification;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::attempt::Attempt;
use crate::{
    access::{Account, Tenant, mfa},
    domain::{Code, Error, Proof, Result, Secret, SignInMethod, Timestamp, text},
    kernel::{
        Change,
        accounts::{
            lockout::{self, TriedAccount},
            passwords, second_factor,
        },
        credentials::issuing,
        events::{FailureReason, Payload, UnlockedBy, UserInvitationAccepted, UserLoggedIn},
        one_time::Handover,
    },
    services::users::view::User,
    store::{credentials::CredentialKind, grants, users},
};

/// What a sign-in is to give, remembered across a challenge.
#[derive(Clone, Serialize, Deserialize)]
pub struct Intent {
    pub method: SignInMethod,
    pub device_name: Option<String>,
    pub cookie: bool,
}

pub enum SecondFactor<'a> {
    NotGiven,
    Code(&'a Secret),
    /// Set up and confirmed in this very change.
    JustEnrolled,
}

#[derive(Serialize, ToSchema)]
pub struct SignedIn {
    #[serde(flatten)]
    pub credential: NewCredential,
    pub user: User,
}

#[derive(Serialize, ToSchema)]
pub struct NewCredential {
    /// Absent where a cookie replaces it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, example = "42|tnt_3q2…")]
    pub token: Option<String>,
    #[serde(skip)]
    pub cookie: Option<SessionCookie>,
    #[schema(required)]
    pub expires_at: Option<Timestamp>,
}

pub struct SessionCookie {
    pub value: String,
    pub max_age_seconds: u32,
}

impl NewCredential {
    pub fn new(tenant: &Tenant, issued: issuing::Issued) -> Self {
        let (value, expires_at) = (issued.token, issued.row.expires_at);
        if issued.row.kind != CredentialKind::Session {
            return Self { token: Some(value), cookie: None, expires_at };
        }
        Self { token: None, cookie: Some(SessionCookie::new(tenant, value)), expires_at }
    }
}

impl SessionCookie {
    /// It outlives a short idle timeout, so that its holder is told that the session expired.
    pub fn new(tenant: &Tenant, value: String) -> Self {
        let week = 7 * Timestamp::DAY as u32;
        Self { value, max_age_seconds: tenant.settings().session.idle_seconds.max(week) }
    }
}

/// A wrong code counts against the address too.
pub(super) async fn conclude_with_code(
    attempt: &Attempt<'_>,
    change: Change<'_>,
    user: users::Model,
    intent: Intent,
    code: &Secret,
) -> Result<SignedIn> {
    let outcome = conclude(change, user, intent, SecondFactor::Code(code)).await;
    if outcome.as_ref().is_err_and(|refusal| refusal.code == Code::MfaCodeInvalid) {
        attempt.count_failure().await?;
    }
    outcome
}

/// Takes a user who has passed a first factor through all that remains. Always commits.
pub async fn conclude(
    mut change: Change<'_>,
    user: users::Model,
    intent: Intent,
    second_factor: SecondFactor<'_>,
) -> Result<SignedIn> {
    let tried = TriedAccount::from(&user);
    if let Some((reason, code)) = obstacle(&change.tenant, &user, intent.method) {
        return lockout::turn_away(change, &tried, reason, code.into()).await;
    }

    let policy = change.policy().await?;
    let mut account = Account::new(user);
    account.grants =
        grants::live_of(&change.tx, change.tenant.id, &[account.user.id], change.now).await?;

    let mut proof = Proof::of_sign_in(intent.method, change.now);
    if account.user.totp_secret.is_some() {
        let method = match second_factor {
            SecondFactor::NotGiven => {
                return challenge::ask_for_code(change, &account.user, &intent).await;
            }
            SecondFactor::Code(code) => {
                second_factor::spend_code(&change, &mut account.user, code).await?
            }
            SecondFactor::JustEnrolled => Some(SignInMethod::Totp),
        };
        let Some(method) = method else {
            return lockout::fail(
                change,
                &tried,
                FailureReason::WrongCode,
                Code::MfaCodeInvalid.into(),
            )
            .await;
        };
        proof.add_second_factor(method, change.now);
    } else if mfa::is_required(&change.tenant, &policy, &account, change.now) {
        return challenge::ask_to_enrol(change, &account.user, &intent).await;
    }
    lockout::lift(&mut change, &account.user, UnlockedBy::SignIn).await?;

    // After the second factor, because the way to a new password is as good as a sign-in.
    if intent.method == SignInMethod::Password && passwords::has_expired(&change, &account.user) {
        return refuse_expired_password(change, &account.user).await;
    }

    change.actor = Some((&account.user).into());
    end_invitation(&mut change, &mut account.user).await?;
    let credential = open_session(&mut change, &account, intent, proof).await?;
    account.load_pending_email(&change.tx).await?;
    let user = User::new(&change.tenant, &policy, &account, change.now);
    change.commit().await?;
    Ok(SignedIn { credential, user })
}

async fn refuse_expired_password<T>(change: Change<'_>, user: &users::Model) -> Result<T> {
    let token = password_reset::issue_token(&change, user, Handover::SignIn).await?;
    let refusal =
        Error::from(Code::PasswordExpired).with("reset_token", token).with("email", &user.email);
    lockout::turn_away(change, &user.into(), FailureReason::PasswordExpired, refusal).await
}

/// Someone who gets in by another way, like a provider, no longer waits to be let in.
async fn end_invitation(change: &mut Change<'_>, user: &mut users::Model) -> Result<()> {
    if user.invited_at.take().is_some() {
        users::update(&change.tx, user).await?;
        change.record(UserInvitationAccepted {}.about(&*user));
    }
    Ok(())
}

fn obstacle(
    tenant: &Tenant,
    user: &users::Model,
    method: SignInMethod,
) -> Option<(FailureReason, Code)> {
    let unverified = tenant.settings().require_verified_email && user.email_verified_at.is_none();
    match user.is_active() {
        false => Some((FailureReason::Suspended, Code::UserSuspended)),
        // A registration's token is good for little until the address is verified.
        true if unverified && method != SignInMethod::Registration => {
            Some((FailureReason::EmailNotVerified, Code::EmailNotVerified))
        }
        true => None,
    }
}

async fn open_session(
    change: &mut Change<'_>,
    account: &Account,
    intent: Intent,
    proof: Proof,
) -> Result<NewCredential> {
    let (kind, unnamed) = match intent.cookie {
        true => (CredentialKind::Session, "Browser session"),
        false => (CredentialKind::SignIn, "Sign-in"),
    };
    let name = text::present(intent.device_name).unwrap_or_else(|| unnamed.into());
    let second_factor = proof.second_factor_at.is_some();
    let row = issuing::draft(change, account.user.id, kind, &name).with_proof(proof);
    let issued = issuing::issue(change, account, row).await?;
    let event = UserLoggedIn {
        method: intent.method,
        second_factor,
        token_id: issued.row.id,
        device: name,
    };
    change.record(event.about(&account.user));
    Ok(NewCredential::new(&change.tenant, issued))
}
