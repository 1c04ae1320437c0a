//! Registering, changing and deleting OAuth clients.

mod shapes;

use crate::{
    access::{Account, Allowed, Caller, Tenant, hierarchy},
    domain::{
        ClientId, Code, Digest, Email, Error, Page, Paging, Result, Right, Timestamp, event::Touch,
        needs, secret,
    },
    kernel::{
        Change, Node,
        events::{ClientCreated, ClientDeleted, ClientSecretRotated, ClientUpdated, Payload},
        writer::{self, AccountEdit, Authority, StatusChange},
    },
    services::grants::assign,
    store::{
        self, Packed,
        clients::{GrantType, Model, TokenAlgorithm},
        consents, credentials, users,
    },
};

pub use shapes::{ClientPatch, ClientWithSecret, NewClient, OAuthClient, Overlap};

const MOST_CLIENTS: usize = 1000;

type Admin = Allowed<needs::ManageClients>;

/// An admin's change to one client.
struct ClientChange<'n> {
    change: Change<'n>,
    /// As they stand under the lock.
    admin: Caller,
    row: Model,
    /// The service account that holds the client's grants.
    account: Account,
}

pub async fn list(node: &Node, admin: &Admin, paging: &Paging) -> Result<Page<OAuthClient>> {
    let clients = admin.tenant.clients(&node.db).await?;
    let Page { data: rows, meta } = paging.slice(clients.values(), |row| row.id)?;

    let mut data = Vec::new();
    for row in rows {
        data.push(get(node, admin, row.id).await?);
    }
    Ok(Page { data, meta })
}

pub async fn get(node: &Node, admin: &Admin, id: ClientId) -> Result<OAuthClient> {
    let row = find(node, &admin.tenant, id).await?;
    let account = node.directory.account(&admin.tenant, row.account_id()).await?;
    let account = account.ok_or_else(|| Error::not_found("Client"))?;
    let policy = node.directory.policy(&admin.tenant).await?;
    Ok(OAuthClient::new(&row, &policy, &account, admin.now))
}

pub async fn create(node: &Node, admin: &Admin, input: NewClient) -> Result<ClientWithSecret> {
    let client_secret = (!input.public).then(new_secret);
    let row = Model {
        tenant_id: admin.tenant.id,
        id: ClientId::generate(),
        name: input.name.trim().into(),
        grant_types: shapes::distinct(input.grant_types),
        redirect_uris: Packed(input.redirect_uris),
        post_logout_redirect_uris: Packed(input.post_logout_redirect_uris),
        is_first_party: input.first_party,
        access_token_alg: input.access_token_alg.unwrap_or(TokenAlgorithm::Es256),
        secret_digest: client_secret.as_ref().map(|secret| Digest::of(secret).to_vec()),
        old_secret_digest: None,
        old_secret_until: None,
        created_at: admin.now,
    };
    shapes::check(&row, &input.roles)?;

    let (mut change, admin) = Change::by_admin(node, admin).await?;
    may_skip_consent(&admin, &row)?;
    if change.tenant.clients(&node.db).await?.len() >= MOST_CLIENTS {
        return Err(Code::Conflict.saying(format!("A tenant may have {MOST_CLIENTS} clients")));
    }

    let account = Account::new(service_account(&row));
    users::insert_all(&change.tx, vec![account.user.clone()]).await?;
    store::insert(&change.tx, row.clone()).await?;
    change.record(ClientCreated { after: (&row).into() }.about(&row));
    assign::replace(&mut change, &admin, account, &input.roles).await?;
    let client = commit(change, &row).await?;
    Ok(ClientWithSecret { client_secret, client })
}

pub async fn update(
    node: &Node,
    admin: &Admin,
    id: ClientId,
    mut patch: ClientPatch,
) -> Result<OAuthClient> {
    let ClientChange { mut change, admin, row: before, account } = begin(node, admin, id).await?;
    let roles = patch.roles.take();
    let row = patch.applied_to(before.clone());
    shapes::check(&row, roles.as_deref().unwrap_or_default())?;

    let has_new_uri = row.redirect_uris.iter().any(|uri| !before.redirect_uris.contains(uri));
    if has_new_uri || !before.is_first_party {
        may_skip_consent(&admin, &row)?;
    }
    if let Some(roles) = &roles {
        assign::replace(&mut change, &admin, account, roles).await?;
    }

    let uses_client_credentials =
        |client: &Model| client.grant_types.contains(&GrantType::ClientCredentials);
    if uses_client_credentials(&row) && !uses_client_credentials(&before) {
        // From now on, whoever has its secret gets every permission that it holds.
        let policy = change.policy().await?;
        let account = change.account(row.account_id()).await?;
        hierarchy::may_open(&admin, &policy, &account)?;
    }

    if row != before {
        store::update(&change.tx, &row).await?;
        users::update(&change.tx, &service_account(&row)).await?;
        if before.grant_types.iter().any(|grant| !row.grant_types.contains(grant)) {
            end_tokens(&change, id).await?;
        }
        if has_new_uri {
            consents::delete_of_client(&change.tx, change.tenant.id, id).await?;
        }
        change.record(ClientUpdated { before: (&before).into(), after: (&row).into() }.about(&row));
    }
    commit(change, &row).await
}

pub async fn rotate_secret(
    node: &Node,
    admin: &Admin,
    id: ClientId,
    input: Overlap,
) -> Result<ClientWithSecret> {
    let ClientChange { mut change, admin, mut row, account } = begin(node, admin, id).await?;
    // The admin learns the new secret, so they need the same rights as to create the client.
    hierarchy::may_open(&admin, &change.policy().await?, &account)?;
    may_skip_consent(&admin, &row)?;
    if row.is_public() {
        return Err(Code::Conflict.saying("A public client has no secret"));
    }

    let secret = new_secret();
    let overlap = input.overlap_seconds.map_or(Timestamp::DAY, i64::from);
    row.old_secret_digest = row.secret_digest.replace(Digest::of(&secret).to_vec());
    row.old_secret_until = (overlap > 0).then(|| change.now.plus_seconds(overlap));
    store::update(&change.tx, &row).await?;

    let mut event = ClientSecretRotated { overlap_seconds: overlap }.about(&row);
    if overlap == 0 {
        end_tokens(&change, id).await?;
        event = event.touching(Touch::Everything);
    }
    change.record(event);
    let client = commit(change, &row).await?;
    Ok(ClientWithSecret { client_secret: Some(secret), client })
}

pub async fn delete(node: &Node, admin: &Admin, id: ClientId) -> Result<()> {
    let ClientChange { mut change, admin, row, account } = begin(node, admin, id).await?;
    end_tokens(&change, id).await?;
    consents::delete_of_client(&change.tx, change.tenant.id, id).await?;

    let removal = AccountEdit::of(account).with_status(StatusChange::RemoveServiceAccount);
    writer::write_account(&mut change, Authority::Admin(&admin), removal).await?;
    store::delete(&change.tx, &row).await?;
    change.record(ClientDeleted { before: (&row).into() }.about(&row));
    change.commit().await
}

/// A first-party client gets the business permissions of any user who follows its link, without
/// their consent. So only an admin who manages grants may set one up.
fn may_skip_consent(admin: &Caller, client: &Model) -> Result<()> {
    if client.is_first_party {
        admin.require(Right::ManageGrants)?;
    }
    Ok(())
}

/// Whoever has a client's secret has its rights. So the guard against privilege escalation applies
/// to a client as it does to a user.
async fn begin<'n>(node: &'n Node, admin: &Admin, id: ClientId) -> Result<ClientChange<'n>> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    let row = find(node, &change.tenant, id).await?;
    let account = change.account(row.account_id()).await?;
    hierarchy::may_change(&admin, &change.policy().await?, &account)?;
    Ok(ClientChange { change, admin, row, account })
}

async fn commit(change: Change<'_>, row: &Model) -> Result<OAuthClient> {
    let policy = change.policy().await?;
    let account = change.account(row.account_id()).await?;
    let client = OAuthClient::new(row, &policy, &account, change.now);
    change.commit().await?;
    Ok(client)
}

async fn find(node: &Node, tenant: &Tenant, id: ClientId) -> Result<Model> {
    let row = tenant.clients(&node.db).await?.get(&id);
    row.map(|row| Model::clone(row)).ok_or_else(|| Error::not_found("Client"))
}

/// The change must record an event with `Touch::Everything`, since any user's cached credentials
/// may be among these tokens.
async fn end_tokens(change: &Change<'_>, id: ClientId) -> Result<()> {
    credentials::delete_of_client(&change.tx, change.tenant.id, id).await
}

fn service_account(row: &Model) -> users::Model {
    let no_email = Email { address: String::new(), key: String::new() };
    users::Model {
        id: row.account_id(),
        is_service: true,
        email_key: row.id.to_string(),
        email_verified_at: Some(row.created_at),
        ..users::Model::new(row.tenant_id, &row.name, no_email, row.created_at)
    }
}

fn new_secret() -> String {
    format!("tcs_{}", secret::random_token())
}
