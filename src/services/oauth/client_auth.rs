//! Authenticates the client that calls the token, introspection or revocation endpoint.

use std::{ops::Deref, sync::Arc};

use super::{Params, refusal};
use crate::{
    access::Tenant,
    domain::{ClientId, Digest, Error, Result, Secret, event::Party},
    kernel::{Change, Node, Visitor},
    store::clients::{GrantType, Model},
};

/// An `Authorization: Basic` header, already form-decoded.
pub struct Basic {
    pub id: String,
    pub secret: Secret,
}

/// Proof that a client has shown its secret, or is a public one.
pub struct KnownClient {
    pub(super) visitor: Visitor,
    row: Arc<Model>,
    /// The digest of the secret that it sent.
    secret_digest: Option<Digest>,
}

impl KnownClient {
    pub async fn authenticate(
        node: &Node,
        visitor: Visitor,
        basic: Option<Basic>,
        params: &Params,
    ) -> Result<Self> {
        let mut id = params.optional("client_id")?;
        let mut secret = params.optional("client_secret")?;
        if let Some(basic) = &basic {
            if secret.is_some() || id.is_some_and(|id| id != basic.id) {
                return Err(refusal("invalid_request", "Authenticate the client in one way only"));
            }
            id = Some(&basic.id);
            secret = Some(basic.secret.expose());
        }

        let id = id.and_then(|id| id.parse().ok()).ok_or_else(unknown)?;
        let secret_digest = secret.filter(|secret| !secret.is_empty()).map(Digest::of);
        let row = find(node, &visitor.tenant, id, secret_digest).await?;
        Ok(Self { visitor, row, secret_digest })
    }

    /// Begins a change by this client, and authenticates it again under the lock.
    pub(super) async fn change<'n>(&self, node: &'n Node) -> Result<Change<'n>> {
        let mut change =
            Change::begin(node, self.tenant_id, Arc::clone(&self.visitor.source)).await?;
        self.confirm(&change).await?;
        change.actor = Some(Party::from(&*self.row));
        Ok(change)
    }

    /// Refuses if the client lost its secret or a grant type while it waited for the change.
    async fn confirm(&self, change: &Change<'_>) -> Result<()> {
        let current = find(change.node, &change.tenant, self.id, self.secret_digest).await?;
        for &grant in self.grant_types.iter() {
            require_grant(&current, grant)?;
        }
        Ok(())
    }
}

impl Deref for KnownClient {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.row
    }
}

pub fn require_grant(client: &Model, grant: GrantType) -> Result<()> {
    if !client.grant_types.contains(&grant) {
        return Err(refusal("unauthorized_client", "This client may not use this grant type"));
    }
    Ok(())
}

async fn find(
    node: &Node,
    tenant: &Tenant,
    id: ClientId,
    secret_digest: Option<Digest>,
) -> Result<Arc<Model>> {
    let client = tenant.clients(&node.db).await?.get(&id).ok_or_else(unknown)?;
    let is_authenticated = match secret_digest {
        Some(digest) => client.has_secret(digest, node.now()),
        None => client.is_public(),
    };
    if !is_authenticated || tenant.suspended_at.is_some() {
        return Err(unknown());
    }
    Ok(Arc::clone(client))
}

fn unknown() -> Error {
    refusal("invalid_client", "The client is unknown, or its secret is wrong")
}
