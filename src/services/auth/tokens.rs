//! A user's devices and personal tokens.

use sea_orm::{ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::{credentials, last_use, mfa, recent};
use crate::{
    access::{Caller, Owner},
    domain::{
        Error, Page, Paging, Result, Secret, Timestamp, UserId, event::EventType, secret, text,
    },
    services::{Change, Node},
    store::{
        Packed,
        credentials::{Column, CredentialKind, Model, of_user},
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
pub struct Token {
    pub id: i64,
    pub name: String,
    pub kind: CredentialKind,
    pub abilities: Vec<String>,
    #[schema(required)]
    pub ip: Option<String>,
    #[schema(required)]
    pub user_agent: Option<String>,
    pub created_at: Timestamp,
    /// Up to a minute behind.
    #[schema(required)]
    pub last_used_at: Option<Timestamp>,
    #[schema(required)]
    pub expires_at: Option<Timestamp>,
    /// Whether this request was made with it.
    pub current: bool,
}

#[derive(Serialize, ToSchema)]
pub struct CreatedToken {
    /// Shown only now.
    pub token: String,
    #[serde(flatten)]
    pub details: Token,
}

impl Token {
    fn new(row: Model, caller: &Caller) -> Self {
        let current = caller.session().is_some_and(|session| session.credential.row.id == row.id);
        Self {
            id: row.id,
            name: row.name,
            kind: row.kind,
            abilities: row.abilities.0,
            ip: row.ip,
            user_agent: row.user_agent,
            created_at: row.created_at,
            last_used_at: if current { Some(caller.now) } else { row.last_used_at },
            expires_at: row.expires_at,
            current,
        }
    }
}

pub async fn create(node: &Node, owner: &Owner, input: NewToken) -> Result<CreatedToken> {
    if input.expires_at.is_some_and(|expiry| expiry <= owner.now) {
        return Err(Error::invalid("expires_at", "Must be in the future"));
    }
    let (mut change, user) = recent::change(node, owner, input.current_password.as_ref()).await?;
    let account = change.account(user.id).await?;
    mfa::require_if_due(&change, &account).await?;
    let mut row = credentials::draft(&change, user.id, CredentialKind::Personal, &input.name);
    row.expires_at = input.expires_at.or(row.expires_at);
    if let Some(abilities) = input.abilities {
        row.abilities = Packed(abilities.iter().map(|ability| ability.trim().into()).collect());
    }
    let credentials::Issued { token, row } = credentials::issue(&change, &account, row).await?;
    let event = EventType::TokenCreated.about(&user).with("token_id", row.id);
    let event = event.with("abilities", &row.abilities).with("expires_at", row.expires_at);
    change.record(event.with_personal("name", &row.name));
    change.commit().await.map(|()| CreatedToken { token, details: Token::new(row, owner) })
}

pub async fn own(node: &Node, owner: &Owner, paging: &Paging) -> Result<Page<Token>> {
    of(node, owner, owner.id(), paging).await
}

/// The user's live credentials, newest first.
pub(in crate::services) async fn of(
    node: &Node,
    caller: &Caller,
    user: UserId,
    paging: &Paging,
) -> Result<Page<Token>> {
    last_use::flush(node).await?;
    let unexpired =
        Condition::any().add(Column::ExpiresAt.is_null()).add(Column::ExpiresAt.gt(caller.now));
    let wanted = Condition::all()
        .add(unexpired)
        .add_option(paging.cursor::<i64>()?.map(|after| Column::Id.lt(after)));
    let rows = of_user(caller.tenant.id, user).filter(wanted).order_by_desc(Column::Id);
    let rows = rows.limit(paging.rows_to_fetch()).all(&node.db.reader).await?;
    let mut page = paging.page(rows, |row| row.id);
    page.data.retain(|row| {
        let used_at = row.last_used_at.unwrap_or(row.created_at);
        !last_use::has_lapsed(caller.tenant.settings(), row, used_at, caller.now)
    });
    Ok(page.map(|row| Token::new(row, caller)))
}

pub async fn revoke(node: &Node, owner: &Owner, id: i64) -> Result<()> {
    let (mut change, user) = Change::by_owner(node, owner).await?;
    let row = of_user(user.tenant_id, user.id).filter(Column::Id.eq(id)).one(&change.tx).await?;
    let row = row.ok_or_else(|| Error::not_found("Token"))?;
    let with_its_family = Condition::any()
        .add(Column::Id.eq(id))
        .add_option(row.family_id.map(|family| Column::FamilyId.eq(family)));
    let those = Condition::all().add(with_its_family);
    credentials::end_where(&mut change, &user, those, "revoked").await?;
    change.commit().await
}

pub async fn revoke_all(node: &Node, owner: &Owner) -> Result<()> {
    let (mut change, user) = Change::by_owner(node, owner).await?;
    credentials::end_all(&mut change, &user, None, "signed_out_everywhere").await?;
    change.commit().await
}
