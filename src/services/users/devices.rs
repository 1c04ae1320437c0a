//! A user's live credentials, as they and their admins see them.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    access::Caller,
    domain::{Page, Paging, Result, SignInMethod, Timestamp, UserId},
    kernel::{Node, credentials::last_use},
    store::credentials::{self, CredentialKind, Model},
};

#[derive(Serialize, ToSchema)]
pub struct Token {
    pub id: i64,
    pub name: String,
    pub kind: CredentialKind,
    pub abilities: Vec<String>,
    /// What the user proved to get it, or to get the credential that it was made from.
    pub methods: Vec<SignInMethod>,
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

impl Token {
    pub fn new(row: Model, caller: &Caller) -> Self {
        let current = caller.session().is_some_and(|session| session.credential.row.id == row.id);
        Self {
            id: row.id,
            name: row.name,
            kind: row.kind,
            abilities: row.abilities.0,
            methods: row.methods.0,
            ip: row.ip,
            user_agent: row.user_agent,
            created_at: row.created_at,
            last_used_at: if current { Some(caller.now) } else { row.last_used_at },
            expires_at: row.expires_at,
            current,
        }
    }
}

/// The user's live credentials, newest first.
pub(crate) async fn list(
    node: &Node,
    caller: &Caller,
    user: UserId,
    paging: &Paging,
) -> Result<Page<Token>> {
    last_use::flush(node).await?;
    let rows =
        credentials::page(&node.db.reader, caller.tenant.id, user, paging, caller.now).await?;

    let mut page = paging.page(rows, |row| row.id);
    page.data.retain(|row| {
        let used_at = row.last_used_at.unwrap_or(row.created_at);
        !last_use::has_lapsed(caller.tenant.settings(), row, used_at, caller.now)
    });
    Ok(page.map(|row| Token::new(row, caller)))
}
