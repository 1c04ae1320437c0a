//! Which of the tenant's users a provider's identity is.

use super::{Profile, flow, identities};
use crate::{
    domain::{Code, Email, Error, Problems, Result, SignInMethod, event::Party, text},
    kernel::{
        Change, Node, Visitor,
        accounts::{
            address,
            lockout::{self, TriedAccount},
            new_user::{self, Details},
        },
        credentials::ending,
        events::{
            EndReason, FailureReason, LoginFailed, Payload, UserInvitationAccepted, UserRegistered,
        },
        rate_limits::Limited,
        writer,
    },
    services::sign_in::{self, Intent, SecondFactor, SignedIn},
    store::{self, providers, users},
};

pub(super) async fn sign_in(
    node: &Node,
    visitor: &Visitor,
    provider: &providers::Model,
    profile: Profile,
) -> Result<SignedIn> {
    let (mut change, provider) = begin(node, visitor, provider).await?;
    let typed = profile.email.as_ref().map_or("", |email| &email.address);
    let user = find_or_admit(&mut change, &provider, &profile).await?;
    let Some(user) = user.filter(|user| user.deleted_at.is_none()) else {
        let (stranger, refusal) = (
            TriedAccount::new(node, change.tenant.id, None, typed),
            Code::IdentityNotLinked.into(),
        );
        return lockout::turn_away(change, &stranger, FailureReason::IdentityNotLinked, refusal)
            .await;
    };
    let change = lockout::unless_locked(change, &TriedAccount::from(&user)).await?;
    let intent = Intent { method: SignInMethod::Provider, device_name: None, cookie: true };
    sign_in::conclude(change, user, intent, SecondFactor::NotGiven).await
}

/// A change in which the provider is still on, with the provider as it now stands.
pub(super) async fn begin<'n>(
    node: &'n Node,
    visitor: &Visitor,
    provider: &providers::Model,
) -> Result<(Change<'n>, providers::Model)> {
    let change = Change::by_visitor(node, visitor).await?;
    let present = flow::enabled(&change.tx, provider.tenant_id, &provider.id.to_string()).await?;
    Ok((change, present.ok_or(Code::ProviderFailed)?))
}

/// Logs why a trip failed, which only an administrator can do something about, and refuses.
pub(super) async fn log_failure<T>(
    node: &Node,
    visitor: &Visitor,
    provider: &providers::Model,
    refusal: Error,
) -> Result<T> {
    // Anyone can provoke this, and must not fill the log with it.
    Limited::ProviderFailure.spend(node, visitor).await?;
    let mut change = Change::by_visitor(node, visitor).await?;
    let event = LoginFailed {
        provider: Some(provider.slug.clone()),
        message: Some(refusal.message.to_string()),
        ..LoginFailed::because(FailureReason::ProviderFailed)
    };
    change.record(event.about(Party::stranger(None)));
    change.refuse(refusal).await
}

async fn find_or_admit(
    change: &mut Change<'_>,
    provider: &providers::Model,
    profile: &Profile,
) -> Result<Option<users::Model>> {
    let tenant = change.tenant.id;
    if let Some(known) =
        store::identities::find(&change.tx, tenant, &provider.issuer, &profile.subject).await?
    {
        return change.user(known.user_id).await.map(Some);
    }
    let Some(email) = profile.email.as_ref().filter(|_| profile.email_is_verified) else {
        return Ok(None);
    };
    let is_trusted =
        provider.trusted_domains.iter().any(|domain| email.key.ends_with(&format!("@{domain}")));
    let is_welcome = provider.creates_users && (is_trusted || provider.trusted_domains.is_empty());
    let user = match users::by_email(&change.tx, tenant, &email.address).await? {
        Some(user) if is_trusted && user.is_active() => claim(change, user).await?,
        // Told that they are suspended, and linked to nothing.
        Some(user) if is_trusted => return Ok(Some(user)),
        None if is_welcome => admit(change, provider, profile, email).await?,
        _ => return Ok(None),
    };
    identities::link(change, &user, provider, profile).await.map(|()| Some(user))
}

/// Whoever made an account without proving its address may not be its owner, and keeps no way in.
async fn claim(change: &mut Change<'_>, mut user: users::Model) -> Result<users::Model> {
    if user.email_verified_at.is_none() {
        user.password_hash = None;
        user.password_version += 1;
        address::hand_to_owner(change, &mut user, EndReason::ClaimedByProvider).await?;
    }
    if user.invited_at.take().is_some() {
        ending::end_all(change, &user, None, EndReason::ClaimedByProvider).await?;
        change.record(UserInvitationAccepted {}.about(&user));
    }
    users::update(&change.tx, &user).await.map(|()| user)
}

async fn admit(
    change: &mut Change<'_>,
    provider: &providers::Model,
    profile: &Profile,
    email: &Email,
) -> Result<users::Model> {
    let fit =
        |name: &Option<String>| text::present(name.as_ref().map(|name| text::clip(name, 255)));
    let (first_name, last_name) = (fit(&profile.first_name), fit(&profile.last_name));
    let name = fit(&profile.name)
        .or(new_user::full_name(&first_name, &last_name))
        .or(Some(email.address.clone()));
    let details =
        Details { email: email.address.clone(), name, first_name, last_name, ..Details::default() };
    let mut user = details.into_user(&change.tenant, change.now, &mut Problems::default());
    user.email_verified_at = Some(change.now);
    change.actor = Some((&user).into());
    new_user::insert(change, &user, UserRegistered {}).await?;
    writer::give_defaults(change, &user, &provider.default_roles).await?;
    Ok(user)
}
