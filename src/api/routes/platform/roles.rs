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
        roles::{self, NewRole, PermissionNames, Role, RoleEdit, RolePatch},
    },
};

pub fn routes() -> Routes {
    routes![
        list_shared_roles,
        create_shared_role,
        get_shared_role,
        update_shared_role,
        delete_shared_role,
        add_shared_role_permissions,
        remove_shared_role_permission
    ]
}

/// List the shared and built-in roles by name
#[utoipa::path(get, path = "/api/v1/platform/roles", params(NameFilter, Paging),
    responses((status = 200, body = Page<Role>)))]
async fn list_shared_roles(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Query(filter): Query<NameFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Role>> {
    roles::list(&node, Author::Vendor(&admin), &filter, &paging).await
}

/// Create a role that every tenant can assign
#[utoipa::path(post, path = "/api/v1/platform/roles", request_body = NewRole,
    responses((status = 201, body = Data<Role>)))]
async fn create_shared_role(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Valid(input): Valid<NewRole>,
) -> Answer<Outcome<Role>> {
    let outcome = roles::create(&node, Author::Vendor(&admin), input, Mode::Save).await?;
    Ok(Data::saved_new(outcome))
}

/// Get a shared role
#[utoipa::path(get, path = "/api/v1/platform/roles/{id}",
    responses((status = 200, body = Data<Role>)))]
async fn get_shared_role(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Segment(reference): Segment<String>,
) -> Answer<Role> {
    Ok(roles::get(&node, Author::Vendor(&admin), &reference).await?.into())
}

/// Change a shared role, in every tenant at once
#[utoipa::path(patch, path = "/api/v1/platform/roles/{id}", request_body = RolePatch,
    responses((status = 200, body = Data<Role>)))]
async fn update_shared_role(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Segment(reference): Segment<String>,
    Valid(patch): Valid<RolePatch>,
) -> Answer<Outcome<Role>> {
    let edit = RoleEdit::Patch(patch);
    let outcome =
        roles::update(&node, Author::Vendor(&admin), &reference, edit, Mode::Save).await?;
    Ok(Data::saved(outcome))
}

/// Delete a shared role and end its grants
#[utoipa::path(delete, path = "/api/v1/platform/roles/{id}",
    responses((status = 200, body = Done)))]
async fn delete_shared_role(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Segment(reference): Segment<String>,
) -> Result<Done> {
    let outcome = roles::delete(&node, Author::Vendor(&admin), &reference, Mode::Save).await?;
    Ok(Done::saved(outcome, "Role deleted"))
}

/// Add permissions to a shared role
#[utoipa::path(post, path = "/api/v1/platform/roles/{id}/permissions",
    request_body = PermissionNames,
    responses((status = 200, body = Data<Role>)))]
async fn add_shared_role_permissions(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Segment(reference): Segment<String>,
    Valid(names): Valid<PermissionNames>,
) -> Answer<Outcome<Role>> {
    let edit = RoleEdit::Add(names);
    let outcome =
        roles::update(&node, Author::Vendor(&admin), &reference, edit, Mode::Save).await?;
    Ok(Data::saved(outcome))
}

/// Take a permission or pattern from a shared role
#[utoipa::path(delete, path = "/api/v1/platform/roles/{id}/permissions/{name}",
    responses((status = 200, body = Data<Role>)))]
async fn remove_shared_role_permission(
    node: NodeState,
    admin: Allowed<ManageCatalogue>,
    Segment((reference, name)): Segment<(String, String)>,
) -> Answer<Outcome<Role>> {
    let edit = RoleEdit::Remove(name);
    let outcome =
        roles::update(&node, Author::Vendor(&admin), &reference, edit, Mode::Save).await?;
    Ok(Data::saved(outcome))
}
