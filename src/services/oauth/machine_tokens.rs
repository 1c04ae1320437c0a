//! The client credentials grant. Tokens that are asked for while a commit is under way share the
//! next one, so each is durable and logged before it is answered without costing a disk flush.

use std::{collections::HashMap, sync::Arc};

use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::{
    KnownClient, Params, Tokens, refusal, scopes,
    signing::{self, Issuer},
};
use crate::{
    access::Tenant,
    domain::{Error, Result, TenantId, UserId},
    kernel::{
        Change, Node, Visitor,
        events::{Payload, TokenIssued},
    },
    store::credentials,
};

/// The tokens that wait for their tenant's next commit.
#[derive(Default)]
pub struct Unstored(Mutex<HashMap<TenantId, Vec<Waiting>>>);

struct Waiting {
    client: KnownClient,
    row: credentials::Model,
    /// Whether the client was still in good standing when its turn came.
    verdict: Result<()>,
    reply: oneshot::Sender<Result<()>>,
}

pub(super) async fn issue(
    node: &Arc<Node>,
    client: KnownClient,
    params: &Params,
) -> Result<Tokens> {
    let tenant = signing::ensure_keys(node, &client.visitor.tenant, &client, false).await?;
    let abilities = match params.optional("scope")? {
        Some(scope) => held_scopes(node, &tenant, client.account_id(), scope).await?,
        None => vec!["*".into()],
    };
    let visitor = Visitor { tenant, ..client.visitor.clone() };
    let issuer = Issuer { node, visitor: &visitor, client: &client, now: node.now() };
    let (tokens, row) = issuer.access_token(client.account_id(), abilities)?;

    let (tenant, (reply, stored)) = (visitor.tenant.id, oneshot::channel());
    let is_first = {
        let unstored = node.state::<Unstored>();
        let mut unstored = unstored.0.lock();
        let queue = unstored.entry(tenant).or_default();
        queue.push(Waiting { client, row, verdict: Ok(()), reply });
        queue.len() == 1
    };
    if is_first {
        // A task, because the others must not depend on this request staying connected.
        tokio::spawn(store_waiting(Arc::clone(node), tenant));
    }
    stored.await.map_err(Error::internal)?.map(|()| tokens)
}

async fn held_scopes(
    node: &Node,
    tenant: &Tenant,
    account: UserId,
    scope: &str,
) -> Result<Vec<String>> {
    let (policy, now) = (node.directory.policy(tenant).await?, node.now());
    let account = node.directory.account(tenant, account).await?;
    let grants = account.iter().flat_map(|account| &account.grants);
    let grants = grants.filter(|grant| grant.is_in_force(now));
    let is_held = |name: &String| {
        policy
            .book
            .slot(name)
            .is_some_and(|slot| grants.clone().any(|grant| policy.confers(grant, slot)))
    };
    let wanted = Some(scopes::parse(&policy, scope)?).filter(|wanted| wanted.iter().all(is_held));
    wanted.ok_or_else(|| {
        refusal("invalid_scope", "A scope is not a permission that the client holds")
    })
}

async fn store_waiting(node: Arc<Node>, tenant: TenantId) {
    let change = Change::begin(&node, tenant, Arc::default()).await;
    let mut waiting = node.state::<Unstored>().0.lock().remove(&tenant).unwrap_or_default();
    let stored = async { store(change?, &mut waiting).await }.await;
    for Waiting { verdict, reply, .. } in waiting {
        // A client that has hung up needs no answer.
        let _ = reply.send(stored.clone().and(verdict));
    }
}

async fn store(mut change: Change<'_>, waiting: &mut [Waiting]) -> Result<()> {
    let mut rows = Vec::with_capacity(waiting.len());
    for Waiting { client, row, verdict, .. } in waiting {
        *verdict = client.confirm(&change).await;
        if verdict.is_ok() {
            change.actor = Some((&**client).into());
            change.source = Arc::clone(&client.visitor.source);
            change.record(
                TokenIssued { client: None, scopes: row.abilities.to_vec() }.about(&**client),
            );
            rows.push(row.clone());
        }
    }
    credentials::create_all(&change.tx, rows).await?;
    change.commit().await
}
