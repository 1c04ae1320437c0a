use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{
        Page, Paging, Result,
        needs::{ManageRoles, ReadRoles},
    },
    kernel::writer::{Outcome, Preview},
    services::policy::{
        Author, NameFilter,
        roles::{self, NewRole, PermissionNames, Role, RoleEdit, RolePatch},
    },
};

pub fn routes() -> Routes {
    routes![
        list_roles, get_role;
        dry_run: create_role, update_role, delete_role, add_role_permissions, remove_role_permission
    ]
}

/// List roles by name: built-in, shared and the tenant's own
#[utoipa::path(get, path = "/api/v1/admin/roles", params(NameFilter, Paging),
    responses((status = 200, body = Page<Role>)))]
async fn list_roles(
    node: NodeState,
    admin: Allowed<ReadRoles>,
    Query(filter): Query<NameFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Role>> {
    roles::list(&node, Author::Tenant(&admin), &filter, &paging).await
}

/// Create a role
#[utoipa::path(post, path = "/api/v1/admin/roles", params(DryRun), request_body = NewRole,
    responses((status = 201, body = Data<Role>),
        (status = 200, description = "A dry run", body = Data<Preview>)))]
async fn create_role(
    node: NodeState,
    admin: Allowed<ManageRoles>,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<NewRole>,
) -> Answer<Outcome<Role>> {
    let outcome = roles::create(&node, Author::Tenant(&admin), input, dry_run.mode()).await?;
    Ok(Data::saved_new(outcome))
}

/// Get a role
#[utoipa::path(get, path = "/api/v1/admin/roles/{id}",
    responses((status = 200, body = Data<Role>)))]
async fn get_role(
    node: NodeState,
    admin: Allowed<ReadRoles>,
    Segment(reference): Segment<String>,
) -> Answer<Role> {
    Ok(roles::get(&node, Author::Tenant(&admin), &reference).await?.into())
}

/// Change a role
///
/// A built-in role takes only business permissions.
#[utoipa::path(patch, path = "/api/v1/admin/roles/{id}", params(DryRun), request_body = RolePatch,
    responses((status = 200, body = Data<Outcome<Role>>)))]
async fn update_role(
    node: NodeState,
    admin: Allowed<ManageRoles>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
    Valid(patch): Valid<RolePatch>,
) -> Answer<Outcome<Role>> {
    let edit = RoleEdit::Patch(patch);
    let outcome =
        roles::update(&node, Author::Tenant(&admin), &reference, edit, dry_run.mode()).await?;
    Ok(Data::saved(outcome))
}

/// Delete a role and end its grants
#[utoipa::path(delete, path = "/api/v1/admin/roles/{id}", params(DryRun),
    responses((status = 200, body = Done)))]
async fn delete_role(
    node: NodeState,
    admin: Allowed<ManageRoles>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
) -> Result<Done> {
    let outcome = roles::delete(&node, Author::Tenant(&admin), &reference, dry_run.mode()).await?;
    Ok(Done::saved(outcome, "Role deleted"))
}

/// Add permissions to a role
#[utoipa::path(post, path = "/api/v1/admin/roles/{id}/permissions",
    params(DryRun), request_body = PermissionNames,
    responses((status = 200, body = Data<Outcome<Role>>)))]
async fn add_role_permissions(
    node: NodeState,
    admin: Allowed<ManageRoles>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
    Valid(names): Valid<PermissionNames>,
) -> Answer<Outcome<Role>> {
    let edit = RoleEdit::Add(names);
    let outcome =
        roles::update(&node, Author::Tenant(&admin), &reference, edit, dry_run.mode()).await?;
    Ok(Data::saved(outcome))
}

/// Take a permission or pattern from a role
#[utoipa::path(delete, path = "/api/v1/admin/roles/{id}/permissions/{name}", params(DryRun),
    responses((status = 200, body = Data<Outcome<Role>>)))]
async fn remove_role_permission(
    node: NodeState,
    admin: Allowed<ManageRoles>,
    Segment((reference, name)): Segment<(String, String)>,
    Query(dry_run): Query<DryRun>,
) -> Answer<Outcome<Role>> {
    let edit = RoleEdit::Remove(name);
    let outcome =
        roles::update(&node, Author::Tenant(&admin), &reference, edit, dry_run.mode()).await?;
    Ok(Data::saved(outcome))
}
