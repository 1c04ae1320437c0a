//! What a user has allowed each client.

use std::collections::{BTreeSet, HashMap};

use serde::Serialize;
use utoipa::ToSchema;

use super::scopes::{self, Scope};
use crate::{
    access::{Owner, Tenant},
    domain::{ClientId, Error, Page, Paging, Result, Right, Timestamp, UserId, event::Party},
    kernel::{
        Change, Node,
        credentials::ending,
        events::{ConsentGiven, ConsentWithdrawn, EndReason, Payload},
        one_time::{self, Purpose},
    },
    store::{
        self, Connection, Packed, clients,
        consents::{self, Model},
        credentials::{self, Selection},
        users,
    },
};

#[derive(Serialize, ToSchema)]
pub struct Consent {
    pub client_id: ClientId,
    #[schema(example = "Expense scanner")]
    pub client_name: String,
    pub scopes: Vec<Scope>,
    pub granted_at: Timestamp,
}

/// Even a first-party client needs consent for `iam.*` and `platform.*` scopes. Otherwise the admin
/// who registered it could borrow the rights of a user who holds more.
pub(super) async fn is_needed(
    change: &Change<'_>,
    user: UserId,
    client: &clients::Model,
    wanted: &[String],
) -> Result<bool> {
    let consent = consents::find(&change.tx, client.tenant_id, user, client.id).await?;
    let given = consent.map(|consent| consent.scopes.0).unwrap_or_default();
    let mut missing = wanted.iter().filter(|scope| !given.contains(scope));
    Ok(missing.any(|scope| !client.is_first_party || Right::reserves(scope)))
}

pub(super) async fn give(
    change: &mut Change<'_>,
    user: &users::Model,
    client: &clients::Model,
    scopes: &[String],
) -> Result<()> {
    let earlier = consents::find(&change.tx, user.tenant_id, user.id, client.id).await?;
    let all = earlier.iter().flat_map(|earlier| earlier.scopes.iter()).chain(scopes);
    let row = Model {
        tenant_id: user.tenant_id,
        user_id: user.id,
        client_id: client.id,
        scopes: Packed(BTreeSet::from_iter(all).into_iter().cloned().collect()),
        granted_at: change.now,
    };

    change.record(ConsentGiven { client: client.into(), scopes: row.scopes.to_vec() }.about(user));
    match earlier {
        Some(_) => store::update(&change.tx, &row).await,
        None => store::insert(&change.tx, row).await,
    }
}

pub async fn list(node: &Node, owner: &Owner, paging: &Paging) -> Result<Page<Consent>> {
    let clients = owner.tenant.clients(&node.db).await?;
    let view = |row: Model| {
        Some(Consent {
            client_id: row.client_id,
            client_name: clients.get(&row.client_id)?.name.clone(),
            scopes: scopes::describe(&owner.session.policy, &row.scopes),
            granted_at: row.granted_at,
        })
    };

    let theirs = in_effect(node, &node.db.reader, &owner.tenant, owner.id()).await?;
    paging.slice(theirs.into_values().filter_map(view), |consent| consent.client_id)
}

/// The user's consents, with what third parties' live tokens still allow. A new redirect URI
/// voids the consents but not the tokens, and the user must be able to see and end those.
async fn in_effect(
    node: &Node,
    db: &Connection,
    tenant: &Tenant,
    user: UserId,
) -> Result<HashMap<ClientId, Model>> {
    let clients = tenant.clients(&node.db).await?;
    let given = consents::of_user(db, tenant.id, user).await?;
    let mut by_client: HashMap<ClientId, Model> =
        given.into_iter().map(|row| (row.client_id, row)).collect();

    for token in credentials::issued_to_clients(db, tenant.id, user, node.now()).await? {
        let client = token.client_id.and_then(|id| clients.get(&id));
        let Some(client) = client.filter(|client| !client.is_first_party) else { continue };
        let consent = by_client.entry(client.id).or_insert_with(|| Model {
            tenant_id: tenant.id,
            user_id: user,
            client_id: client.id,
            scopes: Packed::default(),
            granted_at: token.created_at,
        });
        consent.scopes.extend(token.abilities.0);
        consent.scopes.sort();
        consent.scopes.dedup();
    }
    Ok(by_client)
}

/// Ends the client's tokens too.
pub async fn withdraw(node: &Node, owner: &Owner, client: ClientId) -> Result<()> {
    let (mut change, user) = Change::by_owner(node, owner).await?;
    let theirs = in_effect(node, &change.tx, &change.tenant, user.id).await?;
    let consent = theirs.get(&client).ok_or_else(|| Error::not_found("Consent"))?;

    store::delete(&change.tx, consent).await?;
    let party = change.tenant.clients(&node.db).await?.get(&client).map(|row| Party::from(&**row));
    change.record(ConsentWithdrawn { client: party }.about(&user));
    one_time::void(&change, user.id, Some(Purpose::AuthorizationCode)).await?;
    ending::end(&mut change, &user, Selection::OfClient(client), EndReason::ConsentWithdrawn)
        .await?;
    change.commit().await
}
