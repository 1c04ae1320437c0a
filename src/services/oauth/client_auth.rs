//! Which client is calling the token, introspection or revocation endpoint.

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
    shown: Option<Digest>,
}

impl KnownClient {
    pub async fn authenticate(
        node: &Node,
        visitor: Visitor,
        basic: Option<Basic>,
        params: &Params,
    ) -> Result<Self> {
        let (id, secret) =
            match (&basic, params.optional("client_id")?, params.optional("client_secret")?) {
                (None, id, secret) => (id, secret),
                (Some(basic), id, None) if id.is_none_or(|id| id == basic.id) => {
                    (Some(basic.id.as_str()), Some(basic.secret.expose()))
                }
                _ => {
                    return Err(refusal(
                        "invalid_request",
                        "Authenticate the client in one way only",
                    ));
                }
            };
        let id = id.and_then(|id| id.parse().ok()).ok_or_else(unknown)?;
        let shown = secret.filter(|secret| !secret.is_empty()).map(Digest::of);
        Ok(Self { row: find(node, &visitor.tenant, id, shown).await?, visitor, shown })
    }

    /// Begins a change in which the client is still what it was.
    pub(super) async fn change<'n>(&self, node: &'n Node) -> Result<Change<'n>> {
        let mut change =
            Change::begin(node, self.tenant_id, Arc::clone(&self.visitor.source)).await?;
        self.confirm(&change).await?;
        change.actor = Some(Party::from(&*self.row));
        Ok(change)
    }

    /// Refuses if the client lost its secret or a grant type while it waited for the change.
    pub(super) async fn confirm(&self, change: &Change<'_>) -> Result<()> {
        let present = find(change.node, &change.tenant, self.id, self.shown).await?;
        self.grant_types.iter().try_for_each(|&grant| require_grant(&present, grant))
    }
}

impl Deref for KnownClient {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.row
    }
}

pub fn require_grant(client: &Model, grant: GrantType) -> Result<()> {
    match client.grant_types.contains(&grant) {
        true => Ok(()),
        false => Err(refusal("unauthorized_client", "This client may not use this grant type")),
    }
}

async fn find(
    node: &Node,
    tenant: &Tenant,
    id: ClientId,
    shown: Option<Digest>,
) -> Result<Arc<Model>> {
    let is_proven = |client: &&Arc<Model>| {
        shown.map_or(client.is_public(), |shown| client.has_secret(shown, node.now()))
    };
    let client = tenant.clients(&node.db).await?.get(&id).filter(is_proven);
    client.filter(|_| tenant.suspended_at.is_none()).cloned().ok_or_else(unknown)
}

fn unknown() -> Error {
    refusal("invalid_client", "The client is unknown, or its secret is wrong")
}
