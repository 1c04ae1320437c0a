//! Token revocation (RFC 7009): a client ends a token that was issued to it.

use uuid::Uuid;

use super::{KnownClient, Params, introspection, refusal};
use crate::{
    domain::{Result, UserId},
    kernel::{Change, Node, credentials::ending, events::EndReason},
    store::{
        credentials::{CredentialKind, Selection},
        users,
    },
};

/// A token that is not live needs no ending, and is no error.
pub async fn revoke(node: &Node, client: &KnownClient, params: &Params) -> Result<()> {
    let Some(session) = introspection::find(node, client, params.required("token")?).await? else {
        return Ok(());
    };
    let row = &session.credential.row;
    if row.client_id != Some(client.id) {
        return Err(refusal("invalid_grant", "The token was not issued to this client"));
    }

    let mut change = client.change(node).await?;
    if row.kind == CredentialKind::OauthRefresh {
        end_family(&mut change, row.user_id, row.family_id, EndReason::Revoked).await?;
    } else {
        ending::end(&mut change, &session.account.user, Selection::One(row.id), EndReason::Revoked)
            .await?;
    }
    change.commit().await
}

/// Ends a token family: every token that descends from one authorization code.
pub(super) async fn end_family(
    change: &mut Change<'_>,
    user: UserId,
    family: Option<Uuid>,
    reason: EndReason,
) -> Result<()> {
    let user = users::by_id(&change.tx, change.tenant.id, user).await?;
    if let Some((user, family)) = user.zip(family) {
        ending::end(change, &user, Selection::Family(family), reason).await?;
    }
    Ok(())
}
