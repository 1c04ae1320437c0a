use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment, Valid},
    },
    domain::{ClientId, Page, Paging, Result, needs::ManageClients},
    services::oauth::clients::{
        self, ClientPatch, ClientWithSecret, NewClient, OAuthClient, Overlap,
    },
};

type Admin = Allowed<ManageClients>;

pub fn routes() -> Routes {
    routes![
        list_clients,
        create_client,
        get_client,
        update_client,
        delete_client,
        rotate_client_secret
    ]
}

/// List OAuth clients
#[utoipa::path(get, path = "/api/v1/admin/clients", params(Paging),
    responses((status = 200, body = Page<OAuthClient>)))]
async fn list_clients(
    node: NodeState,
    admin: Admin,
    Query(paging): Query<Paging>,
) -> Result<Page<OAuthClient>> {
    clients::list(&node, &admin, &paging).await
}

/// Register an OAuth client
///
/// With `client_credentials` it is a service account, which holds grants like a user.
#[utoipa::path(post, path = "/api/v1/admin/clients", request_body = NewClient,
    responses((status = 201, body = Data<ClientWithSecret>)))]
async fn create_client(
    node: NodeState,
    admin: Admin,
    Valid(input): Valid<NewClient>,
) -> Answer<ClientWithSecret> {
    clients::create(&node, &admin, input).await.map(Data::created)
}

/// Get a client
#[utoipa::path(get, path = "/api/v1/admin/clients/{id}",
    responses((status = 200, body = Data<OAuthClient>)))]
async fn get_client(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<ClientId>,
) -> Answer<OAuthClient> {
    Ok(clients::get(&node, &admin, id).await?.into())
}

/// Change a client
#[utoipa::path(patch, path = "/api/v1/admin/clients/{id}", request_body = ClientPatch,
    responses((status = 200, body = Data<OAuthClient>)))]
async fn update_client(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<ClientId>,
    Valid(patch): Valid<ClientPatch>,
) -> Answer<OAuthClient> {
    Ok(clients::update(&node, &admin, id, patch).await?.into())
}

/// Delete a client, ending its tokens and grants
#[utoipa::path(delete, path = "/api/v1/admin/clients/{id}", responses((status = 200, body = Done)))]
async fn delete_client(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<ClientId>,
) -> Result<Done> {
    clients::delete(&node, &admin, id).await?;
    Ok(Done::saying("Client deleted"))
}

/// Give a client a new secret
#[utoipa::path(post, path = "/api/v1/admin/clients/{id}/secret", request_body = Overlap,
    responses((status = 200, body = Data<ClientWithSecret>)))]
async fn rotate_client_secret(
    node: NodeState,
    admin: Admin,
    Segment(id): Segment<ClientId>,
    Valid(input): Valid<Overlap>,
) -> Answer<ClientWithSecret> {
    Ok(clients::rotate_secret(&node, &admin, id, input).await?.into())
}
