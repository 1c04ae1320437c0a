//! A user's linked accounts.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Profile, begin_change, flow::Linking};
use crate::{
    access::{Allowed, Owner},
    domain::{
        Code, Error, IdentityId, Page, Paging, ProviderId, Result, TenantId, Timestamp, UserId,
        needs,
    },
    kernel::{
        Change, Node, Visitor,
        accounts::ways_in,
        events::{IdentityLinked, Payload},
    },
    services::users::{UserChange, list},
    store::{
        self, credentials,
        identities::{self, Model},
        providers, users,
    },
};

#[derive(Serialize, ToSchema)]
pub struct LinkedAccount {
    pub id: IdentityId,
    pub provider_id: ProviderId,
    #[schema(example = "Google")]
    pub provider_name: String,
    /// The address that the provider gave when the link was made.
    #[schema(required)]
    pub email: Option<String>,
    pub created_at: Timestamp,
}

pub async fn list(node: &Node, owner: &Owner, paging: &Paging) -> Result<Page<LinkedAccount>> {
    page(node, owner.tenant.id, owner.id(), paging).await
}

pub async fn list_of_user(
    node: &Node,
    admin: &Allowed<needs::ReadUsers>,
    user: UserId,
    paging: &Paging,
) -> Result<Page<LinkedAccount>> {
    list::get(node, admin, user).await?;
    page(node, admin.tenant.id, user, paging).await
}

/// Removes one linked account, or all. Unlike the user, an admin may remove the last way in: the
/// account at the provider may be in the wrong hands.
pub async fn unlink_of_user(
    node: &Node,
    admin: &Allowed<needs::ManageUsers>,
    user: UserId,
    only: Option<IdentityId>,
) -> Result<()> {
    let UserChange { mut change, account, .. } = UserChange::begin(node, admin, user).await?;
    let mut linked = identities::of_user(&change.tx, change.tenant.id, user).await?;
    if let Some(id) = only {
        linked.retain(|row| row.id == id);
        if linked.is_empty() {
            return Err(Error::not_found("Linked account"));
        }
    }

    for row in &linked {
        ways_in::unlink(&mut change, &account.user, row).await?;
    }
    change.commit().await
}

async fn page(
    node: &Node,
    tenant: TenantId,
    user: UserId,
    paging: &Paging,
) -> Result<Page<LinkedAccount>> {
    let db = &node.db.reader;
    let providers = providers::all(db, tenant).await?;
    let rows = identities::of_user(db, tenant, user).await?;

    let view = |row: Model| {
        let provider = providers.iter().find(|provider| provider.id == row.provider_id)?;
        Some(LinkedAccount {
            id: row.id,
            provider_id: row.provider_id,
            provider_name: provider.name.clone(),
            email: row.email,
            created_at: row.created_at,
        })
    };
    paging.slice(rows.into_iter().filter_map(view), |linked| linked.id)
}

pub async fn unlink(node: &Node, owner: &Owner, id: IdentityId) -> Result<()> {
    let (mut change, user) = Change::by_owner(node, owner).await?;
    let theirs = identities::of_user(&change.tx, user.tenant_id, user.id).await?;
    let row =
        theirs.iter().find(|row| row.id == id).ok_or_else(|| Error::not_found("Linked account"))?;

    let providers = providers::all(&change.tx, user.tenant_id).await?;
    let works = |link: &Model| {
        providers.iter().any(|provider| provider.id == link.provider_id && provider.is_enabled)
    };
    let has_another = theirs.iter().any(|other| other.id != id && works(other));
    if !has_another && user.password_hash.is_none() {
        return Err(Code::Conflict.saying("This is your only way to sign in; set a password first"));
    }

    ways_in::unlink(&mut change, &user, row).await?;
    change.commit().await
}

/// Links the account that a user went to the provider for, if they are still signed in.
pub(super) async fn link_own(
    node: &Node,
    visitor: &Visitor,
    provider: &providers::Model,
    profile: &Profile,
    Linking { user, credential }: Linking,
) -> Result<()> {
    let (mut change, provider) = begin_change(node, visitor, provider).await?;
    let tenant = provider.tenant_id;
    if credentials::find(&change.tx, tenant, user, credential).await?.is_none() {
        return Err(Code::Unauthenticated.into());
    }
    match identities::find(&change.tx, tenant, &provider.issuer, &profile.subject).await? {
        Some(known) if known.user_id == user => return Ok(()),
        Some(_) => return Err(Code::IdentityTaken.into()),
        None => {}
    }

    let user = change.user(user).await?;
    change.actor = Some((&user).into());
    link(&mut change, &user, &provider, profile).await?;
    change.commit().await
}

pub(super) async fn link(
    change: &mut Change<'_>,
    user: &users::Model,
    provider: &providers::Model,
    profile: &Profile,
) -> Result<()> {
    let event =
        IdentityLinked { issuer: provider.issuer.clone(), subject: profile.subject.clone() };
    change.record(event.about(user));

    let row = Model {
        tenant_id: user.tenant_id,
        id: IdentityId::generate(),
        user_id: user.id,
        provider_id: provider.id,
        digest: identities::digest(&provider.issuer, &profile.subject),
        issuer: provider.issuer.clone(),
        subject: profile.subject.clone(),
        email: profile.email.as_ref().map(|email| email.address.clone()),
        created_at: change.now,
    };
    store::insert(&change.tx, row).await
}
