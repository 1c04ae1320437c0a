//! Removes every way into an account but its password, to shut out whoever may have taken it over.

use crate::{
    domain::Result,
    kernel::{
        Change,
        credentials::ending,
        events::{EndReason, IdentityUnlinked, MfaReset, Payload},
    },
    store::{self, consents, identities, users},
};

/// Removes the credentials, the second factor, the linked accounts and the consents. The caller
/// replaces the password and stores the user.
pub async fn remove_all(
    change: &mut Change<'_>,
    user: &mut users::Model,
    reason: EndReason,
) -> Result<()> {
    ending::end_all(change, user, None, reason).await?;

    if user.totp_secret.is_some() {
        change.record(MfaReset {}.about(&*user));
    }
    user.forget_second_factor();

    for linked in identities::of_user(&change.tx, user.tenant_id, user.id).await? {
        unlink(change, user, &linked).await?;
    }
    consents::delete_of_user(&change.tx, user.tenant_id, user.id).await
}

pub async fn unlink(
    change: &mut Change<'_>,
    user: &users::Model,
    linked: &identities::Model,
) -> Result<()> {
    change.record(IdentityUnlinked { issuer: linked.issuer.clone() }.about(user));
    store::delete(&change.tx, linked).await
}
