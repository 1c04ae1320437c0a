//! The client credentials grant.

use super::{
    KnownClient, Params, Tokens, refusal, scopes,
    signing::{self, Issuer},
};
use crate::{
    access::Tenant,
    domain::{Result, UserId},
    kernel::{
        Node, Visitor,
        events::{Payload, TokenIssued},
    },
};

pub(super) async fn issue(node: &Node, client: KnownClient, params: &Params) -> Result<Tokens> {
    let tenant = signing::ensure_access_key(node, &client.visitor.tenant, &client).await?;
    let abilities = match params.optional("scope")? {
        Some(scope) => held_scopes(node, &tenant, client.account_id(), scope).await?,
        None => vec!["*".into()],
    };

    let visitor = Visitor { tenant, ..client.visitor.clone() };
    let issuer = Issuer { node, visitor: &visitor, client: &client, now: node.now() };
    let (tokens, row) = issuer.access_token(client.account_id(), abilities)?;

    // The token is signed before the change, which then runs no statement of its own.
    let mut change = client.change(node).await?;
    change.record(TokenIssued { client: None, scopes: row.abilities.to_vec() }.about(&*client));
    change.add_credential(row);
    change.commit().await?;
    Ok(tokens)
}

async fn held_scopes(
    node: &Node,
    tenant: &Tenant,
    account: UserId,
    scope: &str,
) -> Result<Vec<String>> {
    let policy = node.directory.policy(tenant).await?;
    let now = node.now();
    let account = node.directory.account(tenant, account).await?;
    let grants = account.iter().flat_map(|account| &account.grants);
    let grants = grants.filter(|grant| grant.is_in_force(now));
    let is_held = |name: &String| {
        let Some(slot) = policy.book.slot(name) else { return false };
        grants.clone().any(|grant| policy.confers(grant, slot))
    };

    let wanted = scopes::parse(&policy, scope)?;
    if !wanted.iter().all(is_held) {
        return Err(refusal("invalid_scope", "A scope is not a permission that the client holds"));
    }
    Ok(wanted)
}
