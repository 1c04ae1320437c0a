use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data},
        declare::{Routes, routes},
        extract::{NodeState, Parsed, Query, Segment, Valid},
    },
    domain::{Page, Paging, Result, needs::ManageTenants},
    kernel::events::TenantView,
    services::tenants::{
        create::{self, NewTenant},
        lifecycle::{self, TenantPatch},
        overview::{self, TenantOverview},
        view::{self, TenantFilter},
    },
};

pub fn routes() -> Routes {
    routes![
        list_tenants,
        create_tenant,
        get_tenant,
        get_tenant_overview,
        update_tenant,
        delete_tenant,
        suspend_tenant,
        resume_tenant
    ]
}

/// List tenants, oldest first
#[utoipa::path(get, path = "/api/v1/platform/tenants", params(TenantFilter, Paging),
    responses((status = 200, body = Page<TenantView>)))]
async fn list_tenants(
    node: NodeState,
    admin: Allowed<ManageTenants>,
    Query(filter): Query<TenantFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<TenantView>> {
    view::list(&node, &admin, &filter, &paging).await
}

/// Create a tenant, with its first admin
#[utoipa::path(post, path = "/api/v1/platform/tenants", request_body = NewTenant,
    responses((status = 201, body = Data<TenantView>)))]
async fn create_tenant(
    node: NodeState,
    admin: Allowed<ManageTenants>,
    Parsed(input): Parsed<NewTenant>,
) -> Answer<TenantView> {
    create::create(&node, &admin, input).await.map(Data::created)
}

/// Get a tenant
#[utoipa::path(get, path = "/api/v1/platform/tenants/{id}",
    responses((status = 200, body = Data<TenantView>)))]
async fn get_tenant(
    node: NodeState,
    admin: Allowed<ManageTenants>,
    Segment(reference): Segment<String>,
) -> Answer<TenantView> {
    Ok(view::get(&node, &admin, &reference).await?.into())
}

/// A tenant's size, admins and activity
#[utoipa::path(get, path = "/api/v1/platform/tenants/{id}/overview",
    responses((status = 200, body = Data<TenantOverview>)))]
async fn get_tenant_overview(
    node: NodeState,
    admin: Allowed<ManageTenants>,
    Segment(reference): Segment<String>,
) -> Answer<TenantOverview> {
    Ok(overview::get(&node, &admin, &reference).await?.into())
}

/// Change a tenant
#[utoipa::path(patch, path = "/api/v1/platform/tenants/{id}", request_body = TenantPatch,
    responses((status = 200, body = Data<TenantView>)))]
async fn update_tenant(
    node: NodeState,
    admin: Allowed<ManageTenants>,
    Segment(reference): Segment<String>,
    Valid(patch): Valid<TenantPatch>,
) -> Answer<TenantView> {
    Ok(lifecycle::update(&node, &admin, &reference, patch).await?.into())
}

/// Delete a tenant and its users
///
/// Its data stays in the database, and its slug stays taken.
#[utoipa::path(delete, path = "/api/v1/platform/tenants/{id}",
    responses((status = 200, body = Data<TenantView>)))]
async fn delete_tenant(
    node: NodeState,
    admin: Allowed<ManageTenants>,
    Segment(reference): Segment<String>,
) -> Answer<TenantView> {
    Ok(lifecycle::delete(&node, &admin, &reference).await?.into())
}

/// Suspend a tenant and end every credential in it
#[utoipa::path(post, path = "/api/v1/platform/tenants/{id}/suspend",
    responses((status = 200, body = Data<TenantView>)))]
async fn suspend_tenant(
    node: NodeState,
    admin: Allowed<ManageTenants>,
    Segment(reference): Segment<String>,
) -> Answer<TenantView> {
    Ok(lifecycle::suspend(&node, &admin, &reference).await?.into())
}

/// Resume a tenant; no credential comes back
#[utoipa::path(post, path = "/api/v1/platform/tenants/{id}/resume",
    responses((status = 200, body = Data<TenantView>)))]
async fn resume_tenant(
    node: NodeState,
    admin: Allowed<ManageTenants>,
    Segment(reference): Segment<String>,
) -> Answer<TenantView> {
    Ok(lifecycle::resume(&node, &admin, &reference).await?.into())
}
