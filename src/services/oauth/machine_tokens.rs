//! The client credentials grant, with group commit: tokens that are asked for while a commit is
//! under way share the next one. So each is durable and logged before it is answered, without a
//! disk flush of its own.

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
pub struct CommitQueues(Mutex<HashMap<TenantId, Vec<Waiting>>>);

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
    let tenant = signing::ensure_access_key(node, &client.visitor.tenant, &client).await?;
    let abilities = match params.optional("scope")? {
        Some(scope) => held_scopes(node, &tenant, client.account_id(), scope).await?,
        None => vec!["*".into()],
    };

    let visitor = Visitor { tenant, ..client.visitor.clone() };
    let issuer = Issuer { node, visitor: &visitor, client: &client, now: node.now() };
    let (tokens, row) = issuer.access_token(client.account_id(), abilities)?;

    let (reply, stored) = oneshot::channel();
    enqueue(node, visitor.tenant.id, Waiting { client, row, verdict: Ok(()), reply });
    stored.await.map_err(Error::internal)??;
    Ok(tokens)
}

/// The first token in a tenant's queue starts the commit that stores them all.
fn enqueue(node: &Arc<Node>, tenant: TenantId, waiting: Waiting) {
    let is_first = {
        let queues = node.state::<CommitQueues>();
        let mut queues = queues.0.lock();
        let queue = queues.entry(tenant).or_default();
        queue.push(waiting);
        queue.len() == 1
    };
    if is_first {
        // A task, because the others must not depend on this request staying connected.
        tokio::spawn(store_waiting(Arc::clone(node), tenant));
    }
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

async fn store_waiting(node: Arc<Node>, tenant: TenantId) {
    // The queue is taken only once the lock is won, so it fills while this waits.
    let change = Change::begin(&node, tenant, Arc::default()).await;
    let mut waiting = node.state::<CommitQueues>().0.lock().remove(&tenant).unwrap_or_default();
    let stored = match change {
        Ok(change) => store(change, &mut waiting).await,
        Err(error) => Err(error),
    };

    for Waiting { verdict, reply, .. } in waiting {
        let outcome = match &stored {
            Ok(()) => verdict,
            Err(error) => Err(error.clone()),
        };
        // A client that has hung up needs no answer.
        let _ = reply.send(outcome);
    }
}

async fn store(mut change: Change<'_>, waiting: &mut [Waiting]) -> Result<()> {
    let mut rows = Vec::with_capacity(waiting.len());
    for Waiting { client, row, verdict, .. } in waiting {
        *verdict = client.confirm(&change).await;
        if verdict.is_ok() {
            change.actor = Some((&**client).into());
            change.source = Arc::clone(&client.visitor.source);
            let event = TokenIssued { client: None, scopes: row.abilities.to_vec() };
            change.record(event.about(&**client));
            rows.push(row.clone());
        }
    }

    credentials::create_all(&change.tx, rows).await?;
    change.commit().await
}
