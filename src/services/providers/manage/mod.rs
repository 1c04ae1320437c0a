//! Setting up, changing and removing providers.

mod shapes;

pub use shapes::{NewProvider, ProviderPatch};

use super::SEALING;
use crate::{
    access::{Allowed, BuiltInRole, Caller, hierarchy},
    domain::{Code, Error, Page, Paging, ProviderId, Result, needs, text},
    kernel::{
        Change, Node,
        events::{Payload, Provider, ProviderCreated, ProviderDeleted, ProviderUpdated},
    },
    store::{
        self, Connection, Packed, identities,
        providers::{self, Model},
    },
};

const MOST_PROVIDERS: usize = 20;

type Admin = Allowed<needs::ManageProviders>;

pub async fn list(node: &Node, admin: &Admin, paging: &Paging) -> Result<Page<Provider>> {
    let policy = node.directory.policy(&admin.tenant).await?;
    let rows = providers::all(&node.db.reader, admin.tenant.id).await?;
    let page = paging.slice(rows, |row| row.id)?;
    Ok(page.map(|row| Provider::new(node, &admin.tenant, &policy, &row)))
}

pub async fn get(node: &Node, admin: &Admin, reference: &str) -> Result<Provider> {
    let row = find(&node.db.reader, admin, reference).await?;
    let policy = node.directory.policy(&admin.tenant).await?;
    Ok(Provider::new(node, &admin.tenant, &policy, &row))
}

pub async fn create(node: &Node, admin: &Admin, input: NewProvider) -> Result<Provider> {
    let name = input.name();
    let issuer = input.issuer(node)?;
    let mut change = begin(node, admin).await?;

    let slug = input.slug.or_else(|| text::slug_from(&name));
    let mut row = Model {
        tenant_id: change.tenant.id,
        id: ProviderId::generate(),
        slug: slug.ok_or_else(|| Error::invalid("slug", text::REQUIRED))?,
        kind: input.kind,
        name,
        issuer,
        client_id: String::new(),
        sealed_secret: Vec::new(),
        trusted_domains: Packed::default(),
        default_roles: Packed(vec![BuiltInRole::User.id()]),
        creates_users: input.create_users,
        is_enabled: true,
        created_at: change.now,
    };
    let rest = ProviderPatch {
        client_id: Some(input.client_id),
        client_secret: Some(input.client_secret),
        trusted_domains: Some(input.trusted_domains),
        default_roles: input.default_roles,
        ..ProviderPatch::default()
    };
    apply(&change, &mut row, rest).await?;

    let others = providers::all(&change.tx, row.tenant_id).await?;
    if others.len() >= MOST_PROVIDERS {
        return Err(Code::Conflict.saying(format!("A tenant may have {MOST_PROVIDERS} providers")));
    }
    if others.iter().any(|other| other.slug == row.slug) {
        return Err(Error::invalid("slug", "This slug is already taken"));
    }

    let provider = view(&change, &row).await?;
    change.record(ProviderCreated { after: provider.clone() }.about(&row));
    store::insert(&change.tx, row).await?;
    change.commit().await?;
    Ok(provider)
}

pub async fn update(
    node: &Node,
    admin: &Admin,
    reference: &str,
    patch: ProviderPatch,
) -> Result<Provider> {
    let mut change = begin(node, admin).await?;
    let before = find(&change.tx, admin, reference).await?;
    let mut row = before.clone();
    apply(&change, &mut row, patch).await?;

    let provider = view(&change, &row).await?;
    if row != before {
        let event = ProviderUpdated {
            before: view(&change, &before).await?,
            after: provider.clone(),
            new_secret: row.sealed_secret != before.sealed_secret,
        };
        change.record(event.about(&row));
        store::update(&change.tx, &row).await?;
    }
    change.commit().await?;
    Ok(provider)
}

/// Also deletes the linked accounts. Their users stay.
pub async fn delete(node: &Node, admin: &Admin, reference: &str) -> Result<()> {
    let mut change = begin(node, admin).await?;
    let row = find(&change.tx, admin, reference).await?;

    identities::delete_of_provider(&change.tx, row.tenant_id, row.id).await?;
    store::delete(&change.tx, &row).await?;
    change.record(ProviderDeleted { before: view(&change, &row).await? }.about(&row));
    change.commit().await
}

/// A provider can vouch for anyone, so setting one up takes every right that a user here can hold.
async fn begin<'n>(node: &'n Node, admin: &Admin) -> Result<Change<'n>> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    hierarchy::may_act_as_anyone(&admin, &change.tenant)?;
    Ok(change)
}

async fn apply(change: &Change<'_>, row: &mut Model, patch: ProviderPatch) -> Result<()> {
    if let Some(name) = text::present(patch.name) {
        row.name = name;
    }
    if let Some(client_id) = text::present(patch.client_id) {
        row.client_id = client_id;
    }
    if let Some(secret) = patch.client_secret {
        row.sealed_secret = change.node.vault.seal(SEALING, secret.expose().trim().as_bytes())?;
    }
    if let Some(domains) = patch.trusted_domains {
        row.trusted_domains =
            Packed(domains.iter().filter_map(|domain| text::domain(domain)).collect());
    }
    if let Some(roles) = patch.default_roles {
        let policy = change.policy().await?;
        let roles = policy.find_roles("default_roles", &roles)?;
        row.default_roles = Packed(roles.iter().map(|role| role.id).collect());
    }
    row.creates_users = patch.create_users.unwrap_or(row.creates_users);
    row.is_enabled = patch.enabled.unwrap_or(row.is_enabled);
    Ok(())
}

async fn view(change: &Change<'_>, row: &Model) -> Result<Provider> {
    Ok(Provider::new(change.node, &change.tenant, &change.policy().await?, row))
}

async fn find(db: &Connection, admin: &Caller, reference: &str) -> Result<Model> {
    let row = providers::find(db, admin.tenant.id, reference).await?;
    row.ok_or_else(|| Error::not_found("Provider"))
}
