//! Ending and renewing the credential that is in use.

use super::NewCredential;
use crate::{
    access::Caller,
    domain::{Code, Result},
    kernel::{
        Change, Node,
        accounts::second_factor,
        credentials::issuing,
        events::{Payload, TokenRefreshed, UserLoggedOut},
    },
    store::{
        self,
        credentials::{CredentialKind, Model},
    },
};

pub async fn log_out(node: &Node, caller: &Caller) -> Result<()> {
    let session = caller.require_session()?;
    let (mut change, _) = Change::by(node, caller, session.home.id).await?;
    let row = &session.credential.row;
    store::delete(&change.tx, row).await?;
    change.record(UserLoggedOut { token_id: row.id }.about(&session.account.user));
    change.commit().await
}

/// Of calls that race, the first deletes the credential that the others wait behind.
pub async fn refresh(node: &Node, caller: &Caller) -> Result<NewCredential> {
    let session = caller.require_session()?;
    let old = &session.credential.row;
    if old.client_id.is_some() {
        return Err(Code::Forbidden.saying("An OAuth token is refreshed at the token endpoint"));
    }
    issuing::prepare(node, &session.home).await?;
    let (mut change, _) = Change::by(node, caller, session.home.id).await?;
    let account = change.account(old.user_id).await?;
    second_factor::require_if_due(&change, &account).await?;

    let fresh = issuing::draft(&change, old.user_id, old.kind, &old.name);
    let fresh = Model { abilities: old.abilities.clone(), ..fresh };
    let new = match old.kind {
        CredentialKind::SignIn => fresh,
        _ => Model { expires_at: old.expires_at, ..fresh },
    };
    store::delete(&change.tx, old).await?;
    let issued = issuing::issue(&change, &account, new).await?;
    let event = TokenRefreshed {
        before: Some(old.id),
        after: Some(issued.row.id),
        client: None,
        scopes: None,
    };
    change.record(event.about(&account.user));
    let credential = NewCredential::new(&change.tenant, issued);
    change.commit().await.map(|()| credential)
}
