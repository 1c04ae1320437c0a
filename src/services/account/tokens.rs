//! A user's devices and personal tokens.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::recent;
use crate::{
    access::{Owner, mfa},
    domain::{Error, Page, Paging, Result, Secret, Timestamp, secret, text},
    kernel::{
        Change, Node,
        credentials::{ending, issuing},
        events::{EndReason, Payload, TokenCreated},
    },
    services::users::devices::{self, Token},
    store::{
        Packed,
        credentials::{self, CredentialKind, Selection},
    },
};

#[derive(Deserialize, Validate, ToSchema)]
pub struct NewToken {
    #[validate(custom(function = text::name))]
    #[schema(example = "Nightly export")]
    pub name: String,
    /// Permission names or patterns. The token never allows more than its owner holds.
    #[validate(custom(function = text::references), length(max = 1000))]
    #[schema(default = json!(["*"]), example = json!(["invoices.read"]))]
    pub abilities: Option<Vec<String>>,
    /// By default, in 30 days.
    pub expires_at: Option<Timestamp>,
    /// Needed unless the sign-in was within 10 minutes.
    #[validate(custom(function = secret::bounded))]
    pub current_password: Option<Secret>,
}

#[derive(Serialize, ToSchema)]
pub struct CreatedToken {
    /// Shown only now.
    pub token: String,
    #[serde(flatten)]
    pub details: Token,
}

pub async fn create(node: &Node, owner: &Owner, input: NewToken) -> Result<CreatedToken> {
    if input.expires_at.is_some_and(|expiry| expiry <= owner.now) {
        return Err(Error::invalid("expires_at", "Must be in the future"));
    }

    let (mut change, user) =
        recent::begin_change(node, owner, input.current_password.as_ref()).await?;
    let account = change.account(user.id).await?;
    let in_use = change.credential_of(owner).await?;
    mfa::require_passed(&change.tenant, &change.policy().await?, &account, &in_use, change.now)?;

    let mut row = issuing::draft(&change, user.id, CredentialKind::Personal, &input.name)
        .with_proof(in_use.proof().handed_on());
    row.expires_at = input.expires_at.or(row.expires_at);
    if let Some(abilities) = input.abilities {
        row.abilities = Packed(abilities.iter().map(|ability| ability.trim().into()).collect());
    }
    let issuing::Issued { token, row } = issuing::issue(&change, &account, row).await?;

    let event = TokenCreated {
        abilities: row.abilities.to_vec(),
        token_id: Some(row.id),
        expires_at: row.expires_at,
        imported: None,
        name: Some(row.name.clone()),
    };
    change.record(event.about(&user));
    change.commit().await?;
    Ok(CreatedToken { token, details: Token::new(row, owner) })
}

pub async fn own(node: &Node, owner: &Owner, paging: &Paging) -> Result<Page<Token>> {
    devices::list(node, owner, owner.id(), paging).await
}

pub async fn revoke(node: &Node, owner: &Owner, id: i64) -> Result<()> {
    let (mut change, user) = Change::by_owner(node, owner).await?;
    let row = credentials::find(&change.tx, user.tenant_id, user.id, id).await?;
    let row = row.ok_or_else(|| Error::not_found("Token"))?;

    let with_its_family = row.family_id.map_or(Selection::One(id), Selection::Family);
    ending::end(&mut change, &user, with_its_family, EndReason::Revoked).await?;
    change.commit().await
}

pub async fn revoke_all(node: &Node, owner: &Owner) -> Result<()> {
    let (mut change, user) = Change::by_owner(node, owner).await?;
    ending::end_all(&mut change, &user, None, EndReason::SignedOutEverywhere).await?;
    change.commit().await
}
