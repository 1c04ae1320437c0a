use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment, Valid},
    },
    domain::{Page, Paging, Result, needs::ManageCatalogue},
    kernel::writer::{Mode, Outcome},
    services::policy::{
        Author, NameFilter,
        permissions::{self, NewPermission, Permission, PermissionPatch},
    },
};

pub fn routes() -> Routes {
    routes![
        list_shared_permissions,
        create_shared_permission,
        update_shared_permission,
        delete_shared_permission
    ]
}

/// List the vendor's catalogue by name
#[utoipa::path(get, path = "/api/v1/platform/permissions", params(NameFilter, Paging),
    responses((status = 200, body = Page<Permission>)))]
async fn list_shared_permissions(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Query(filter): Query<NameFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Permission>> {
    permissions::list(&node, Author::Vendor(&admin), &filter, &paging).await
}

/// Add a permission to the catalogue of every tenant
#[utoipa::path(post, path = "/api/v1/platform/permissions", request_body = NewPermission,
    responses((status = 201, body = Data<Permission>)))]
async fn create_shared_permission(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Valid(input): Valid<NewPermission>,
) -> Answer<Outcome<Permission>> {
    let outcome = permissions::create(&node, Author::Vendor(&admin), input, Mode::Save).await?;
    Ok(Data::saved_new(outcome))
}

/// Change a shared permission
#[utoipa::path(patch, path = "/api/v1/platform/permissions/{id}", request_body = PermissionPatch,
    responses((status = 200, body = Data<Permission>)))]
async fn update_shared_permission(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Segment(reference): Segment<String>,
    Valid(patch): Valid<PermissionPatch>,
) -> Answer<Outcome<Permission>> {
    let outcome =
        permissions::update(&node, Author::Vendor(&admin), &reference, patch, Mode::Save).await?;
    Ok(Data::saved(outcome))
}

/// Delete a shared permission, from every role and grant too
#[utoipa::path(delete, path = "/api/v1/platform/permissions/{id}",
    responses((status = 200, body = Done)))]
async fn delete_shared_permission(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Segment(reference): Segment<String>,
) -> Result<Done> {
    let outcome =
        permissions::delete(&node, Author::Vendor(&admin), &reference, Mode::Save).await?;
    Ok(Done::saved(outcome, "Permission deleted"))
}
