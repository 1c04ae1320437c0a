//! Signs in the user whom a provider's identity belongs to, linking or creating them if need be.

use super::{Profile, begin_change, identities};
use crate::{
    domain::{Code, Email, Problems, Result, SignInMethod, text},
    kernel::{
        Change, Node, Visitor,
        accounts::{
            address,
            lockout::{self, TriedAccount},
            new_user::{self, Details},
        },
        credentials::ending,
        events::{EndReason, FailureReason, Payload, UserInvitationAccepted, UserRegistered},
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
    let (mut change, provider) = begin_change(node, visitor, provider).await?;
    let user = find_or_link(&mut change, &provider, &profile).await?;
    let Some(user) = user.filter(|user| user.deleted_at.is_none()) else {
        let address = profile.email.as_ref().map_or("", |email| &email.address);
        let stranger = TriedAccount::new(node, change.tenant.id, None, address);
        let reason = FailureReason::IdentityNotLinked;
        return lockout::turn_away(change, &stranger, reason, Code::IdentityNotLinked.into()).await;
    };

    let change = lockout::unless_locked(change, &TriedAccount::from(&user)).await?;
    let intent = Intent { method: SignInMethod::Provider, device_name: None, cookie: true };
    sign_in::conclude(change, user, intent, SecondFactor::NotGiven).await
}

/// The user whom the identity is linked to. At its first sign-in, links it to the user with the
/// same verified address or to a new user, as far as the provider's settings allow.
async fn find_or_link(
    change: &mut Change<'_>,
    provider: &providers::Model,
    profile: &Profile,
) -> Result<Option<users::Model>> {
    let tenant = change.tenant.id;
    let linked =
        store::identities::find(&change.tx, tenant, &provider.issuer, &profile.subject).await?;
    if let Some(linked) = linked {
        return Ok(Some(change.user(linked.user_id).await?));
    }

    let Some(email) = profile.email.as_ref().filter(|_| profile.email_is_verified) else {
        return Ok(None);
    };
    let is_trusted =
        provider.trusted_domains.iter().any(|domain| email.key.ends_with(&format!("@{domain}")));
    let may_create = provider.creates_users && (is_trusted || provider.trusted_domains.is_empty());

    let user = match users::by_email(&change.tx, tenant, &email.address).await? {
        Some(user) if is_trusted && user.is_active(change.now) => claim(change, user).await?,
        // An inactive user is not linked. The sign-in goes on, and refuses them.
        Some(user) if is_trusted => return Ok(Some(user)),
        None if may_create => create_user(change, provider, profile, email).await?,
        _ => return Ok(None),
    };
    identities::link(change, &user, provider, profile).await?;
    Ok(Some(user))
}

/// Guards against account pre-hijacking: whoever made an account without verifying its address may
/// not be its owner, so they lose every way to sign in.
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
    users::update(&change.tx, &user).await?;
    Ok(user)
}

async fn create_user(
    change: &mut Change<'_>,
    provider: &providers::Model,
    profile: &Profile,
    email: &Email,
) -> Result<users::Model> {
    let storable =
        |name: &Option<String>| text::present(name.as_ref().map(|name| text::clip(name, 255)));
    let first_name = storable(&profile.first_name);
    let last_name = storable(&profile.last_name);
    let name = storable(&profile.name)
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
