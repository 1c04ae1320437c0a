use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment, Valid},
    },
    domain::{Page, Paging, Result, needs::ManageProviders},
    kernel::events::Provider,
    services::providers::manage::{self, NewProvider, ProviderPatch},
};

type Admin = Allowed<ManageProviders>;

pub fn routes() -> Routes {
    routes![list_providers, create_provider, get_provider, update_provider, delete_provider]
}

/// List the providers that people sign in through
#[utoipa::path(get, path = "/api/v1/admin/providers", params(Paging),
    responses((status = 200, body = Page<Provider>)))]
async fn list_providers(
    node: NodeState,
    admin: Admin,
    Query(paging): Query<Paging>,
) -> Result<Page<Provider>> {
    manage::list(&node, &admin, &paging).await
}

/// Set up a provider
///
/// A provider can vouch for any user, so changing one needs every `iam.*` permission.
#[utoipa::path(post, path = "/api/v1/admin/providers", request_body = NewProvider,
    responses((status = 201, body = Data<Provider>)))]
async fn create_provider(
    node: NodeState,
    admin: Admin,
    Valid(input): Valid<NewProvider>,
) -> Answer<Provider> {
    manage::create(&node, &admin, input).await.map(Data::created)
}

/// Get a provider
#[utoipa::path(get, path = "/api/v1/admin/providers/{id}",
    responses((status = 200, body = Data<Provider>)))]
async fn get_provider(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<String>,
) -> Answer<Provider> {
    Ok(manage::get(&node, &admin, &id).await?.into())
}

/// Change a provider
#[utoipa::path(patch, path = "/api/v1/admin/providers/{id}", request_body = ProviderPatch,
    responses((status = 200, body = Data<Provider>)))]
async fn update_provider(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<String>,
    Valid(patch): Valid<ProviderPatch>,
) -> Answer<Provider> {
    Ok(manage::update(&node, &admin, &id, patch).await?.into())
}

/// Remove a provider and the links to it
#[utoipa::path(delete, path = "/api/v1/admin/providers/{id}",
    responses((status = 200, body = Done)))]
async fn delete_provider(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<String>,
) -> Result<Done> {
    manage::delete(&node, &admin, &id).await?;
    Ok(Done::saying("Provider removed"))
}
