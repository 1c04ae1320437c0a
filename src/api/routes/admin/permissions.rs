use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{
        Page, Paging, Result,
        needs::{ManagePermissions, ReadRoles},
    },
    kernel::writer::{Outcome, Preview},
    services::policy::{
        Author, NameFilter,
        permissions::{self, NewPermission, Permission, PermissionPatch},
    },
};

pub fn routes() -> Routes {
    routes![
        list_permissions;
        dry_run: create_permission, update_permission, delete_permission
    ]
}

/// List permissions by name: built-in, shared and the tenant's own
#[utoipa::path(get, path = "/api/v1/admin/permissions", params(NameFilter, Paging),
    responses((status = 200, body = Page<Permission>)))]
async fn list_permissions(
    node: NodeState,
    admin: Allowed<ReadRoles>,
    Query(filter): Query<NameFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Permission>> {
    permissions::list(&node, Author::Tenant(&admin), &filter, &paging).await
}

/// Create a permission
#[utoipa::path(post, path = "/api/v1/admin/permissions",
    params(DryRun), request_body = NewPermission,
    responses((status = 201, body = Data<Permission>),
        (status = 200, description = "A dry run", body = Data<Preview>)))]
async fn create_permission(
    node: NodeState,
    admin: Allowed<ManagePermissions>,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<NewPermission>,
) -> Answer<Outcome<Permission>> {
    let outcome = permissions::create(&node, Author::Tenant(&admin), input, dry_run.mode()).await?;
    Ok(Data::saved_new(outcome))
}

/// Change a permission
#[utoipa::path(patch, path = "/api/v1/admin/permissions/{id}",
    params(DryRun), request_body = PermissionPatch,
    responses((status = 200, body = Data<Outcome<Permission>>)))]
async fn update_permission(
    node: NodeState,
    admin: Allowed<ManagePermissions>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
    Valid(patch): Valid<PermissionPatch>,
) -> Answer<Outcome<Permission>> {
    let outcome =
        permissions::update(&node, Author::Tenant(&admin), &reference, patch, dry_run.mode())
            .await?;
    Ok(Data::saved(outcome))
}

/// Delete a permission, from every role and grant too
#[utoipa::path(delete, path = "/api/v1/admin/permissions/{id}", params(DryRun),
    responses((status = 200, body = Done)))]
async fn delete_permission(
    node: NodeState,
    admin: Allowed<ManagePermissions>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
) -> Result<Done> {
    let outcome =
        permissions::delete(&node, Author::Tenant(&admin), &reference, dry_run.mode()).await?;
    Ok(Done::saved(outcome, "Permission deleted"))
}
