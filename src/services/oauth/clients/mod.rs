//! Registering, changing and deleting OAuth clients.

mod shapes;

use std::collections::BTreeSet;

use crate::{
    access::{Account, Allowed, Caller, Tenant, hierarchy},
    domain::{
        ClientId, Code, Digest, Email, Error, Page, Paging, Result, Right, Timestamp, event::Touch,
        needs, secret, text,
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

pub async fn list(node: &Node, admin: &Admin, paging: &Paging) -> Result<Page<OAuthClient>> {
    let Page { data: rows, meta } =
        paging.slice(admin.tenant.clients(&node.db).await?.values(), |row| row.id)?;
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
    Ok(OAuthClient::new(&row, &node.directory.policy(&admin.tenant).await?, &account, admin.now))
}

pub async fn create(node: &Node, admin: &Admin, input: NewClient) -> Result<ClientWithSecret> {
    let client_secret = (!input.public).then(new_secret);
    let row = Model {
        tenant_id: admin.tenant.id,
        id: ClientId::generate(),
        name: input.name.trim().into(),
        grant_types: distinct(input.grant_types),
        redirect_uris: Packed(input.redirect_uris),
        post_logout_redirect_uris: Packed(input.post_logout_redirect_uris),
        is_first_party: input.first_party,
        access_token_alg: input.access_token_alg.unwrap_or(TokenAlgorithm::Es256),
        secret_digest: client_secret.as_ref().map(|secret| Digest::of(secret).to_vec()),
        old_secret_digest: None,
        old_secret_until: None,
        created_at: admin.now,
    };
    shapes::check(&row, !input.roles.is_empty())?;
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
    Ok(ClientWithSecret { client_secret, client: commit(change, &row).await? })
}

pub async fn update(
    node: &Node,
    admin: &Admin,
    id: ClientId,
    patch: ClientPatch,
) -> Result<OAuthClient> {
    let (mut change, admin, before, account) = begin(node, admin, id).await?;
    let mut row = before.clone();
    row.name = text::present(patch.name).unwrap_or(row.name);
    row.grant_types = patch.grant_types.map_or(row.grant_types, distinct);
    row.redirect_uris = patch.redirect_uris.map_or(row.redirect_uris, Packed);
    row.post_logout_redirect_uris =
        patch.post_logout_redirect_uris.map_or(row.post_logout_redirect_uris, Packed);
    row.is_first_party = patch.first_party.unwrap_or(row.is_first_party);
    row.access_token_alg = patch.access_token_alg.unwrap_or(row.access_token_alg);
    shapes::check(&row, patch.roles.as_ref().is_some_and(|roles| !roles.is_empty()))?;
    let leads_elsewhere = row.redirect_uris.iter().any(|uri| !before.redirect_uris.contains(uri));
    if leads_elsewhere || !before.is_first_party {
        may_skip_consent(&admin, &row)?;
    }
    if let Some(roles) = &patch.roles {
        assign::replace(&mut change, &admin, account, roles).await?;
    }
    let acts_alone = |client: &Model| client.grant_types.contains(&GrantType::ClientCredentials);
    if acts_alone(&row) && !acts_alone(&before) {
        // From now on its secret opens all that it holds.
        hierarchy::may_open(
            &admin,
            &change.policy().await?,
            &change.account(row.account_id()).await?,
        )?;
    }
    if row != before {
        store::update(&change.tx, &row).await?;
        users::update(&change.tx, &service_account(&row)).await?;
        if before.grant_types.iter().any(|grant| !row.grant_types.contains(grant)) {
            end_tokens(&change, id).await?;
        }
        if leads_elsewhere {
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
    let (mut change, admin, mut row, account) = begin(node, admin, id).await?;
    // The admin learns the new secret, so this takes what making the client would.
    hierarchy::may_open(&admin, &change.policy().await?, &account)?;
    may_skip_consent(&admin, &row)?;
    if row.is_public() {
        return Err(Code::Conflict.saying("A public client has no secret"));
    }
    let (secret, overlap) = (new_secret(), input.overlap_seconds.map_or(Timestamp::DAY, i64::from));
    row.old_secret_digest = row.secret_digest.replace(Digest::of(&secret).to_vec());
    row.old_secret_until = (overlap > 0).then(|| change.now.plus_seconds(overlap));
    store::update(&change.tx, &row).await?;
    let mut event = ClientSecretRotated { overlap_seconds: overlap }.about(&row);
    if overlap == 0 {
        end_tokens(&change, id).await?;
        event = event.touching(Touch::Everything);
    }
    change.record(event);
    Ok(ClientWithSecret { client_secret: Some(secret), client: commit(change, &row).await? })
}

pub async fn delete(node: &Node, admin: &Admin, id: ClientId) -> Result<()> {
    let (mut change, admin, row, account) = begin(node, admin, id).await?;
    end_tokens(&change, id).await?;
    consents::delete_of_client(&change.tx, change.tenant.id, id).await?;
    let removal = AccountEdit::of(account).with_status(StatusChange::RemoveServiceAccount);
    writer::write_account(&mut change, Authority::Admin(&admin), removal).await?;
    store::delete(&change.tx, &row).await?;
    change.record(ClientDeleted { before: (&row).into() }.about(&row));
    change.commit().await
}

/// A first-party client gets the business permissions of anyone who follows its link, unasked.
fn may_skip_consent(admin: &Caller, client: &Model) -> Result<()> {
    if client.is_first_party { admin.require(Right::ManageGrants) } else { Ok(()) }
}

/// Whoever has a client's secret has its rights, so the admin must outrank it like a user.
async fn begin<'n>(
    node: &'n Node,
    admin: &Admin,
    id: ClientId,
) -> Result<(Change<'n>, Caller, Model, Account)> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    let row = find(node, &change.tenant, id).await?;
    let account = change.account(row.account_id()).await?;
    hierarchy::may_change(&admin, &change.policy().await?, &account)?;
    Ok((change, admin, row, account))
}

async fn commit(change: Change<'_>, row: &Model) -> Result<OAuthClient> {
    let (policy, account) = (change.policy().await?, change.account(row.account_id()).await?);
    let client = OAuthClient::new(row, &policy, &account, change.now);
    change.commit().await.map(|()| client)
}

async fn find(node: &Node, tenant: &Tenant, id: ClientId) -> Result<Model> {
    let row = tenant.clients(&node.db).await?.get(&id);
    row.map(|row| Model::clone(row)).ok_or_else(|| Error::not_found("Client"))
}

/// The change's event must touch everything: these tokens may be any user's.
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

fn distinct(grant_types: Vec<GrantType>) -> Packed<Vec<GrantType>> {
    Packed(BTreeSet::from_iter(grant_types).into_iter().collect())
}

fn new_secret() -> String {
    format!("tcs_{}", secret::random_token())
}
