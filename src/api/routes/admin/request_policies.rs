use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Parsed, Query, Segment},
    },
    domain::{
        Page, Paging, Result,
        needs::{DelegateAccess, ReadRoles},
    },
    services::policy::request_policies::{self, NewRequestPolicy, RequestPolicy},
};

pub fn routes() -> Routes {
    routes![list_request_policies, get_request_policy, put_request_policy, delete_request_policy]
}

/// List the roles that can be asked for
#[utoipa::path(get, path = "/api/v1/admin/request-policies", params(Paging),
    responses((status = 200, body = Page<RequestPolicy>)))]
async fn list_request_policies(
    node: NodeState,
    admin: Allowed<ReadRoles>,
    Query(paging): Query<Paging>,
) -> Result<Page<RequestPolicy>> {
    request_policies::list(&node, &admin, &paging).await
}

/// Who decides requests for a role
#[utoipa::path(get, path = "/api/v1/admin/request-policies/{role}",
    responses((status = 200, body = Data<RequestPolicy>)))]
async fn get_request_policy(
    node: NodeState,
    admin: Allowed<ReadRoles>,
    Segment(role): Segment<String>,
) -> Answer<RequestPolicy> {
    Ok(request_policies::get(&node, &admin, &role).await?.into())
}

/// Let people ask for a role
///
/// The caller must be able to grant that role anywhere.
#[utoipa::path(put, path = "/api/v1/admin/request-policies/{role}", request_body = NewRequestPolicy,
    responses((status = 200, body = Data<RequestPolicy>)))]
async fn put_request_policy(
    node: NodeState,
    admin: Allowed<DelegateAccess>,
    Segment(role): Segment<String>,
    Parsed(input): Parsed<NewRequestPolicy>,
) -> Answer<RequestPolicy> {
    Ok(request_policies::put(&node, &admin, &role, input).await?.into())
}

/// Stop requests for a role
#[utoipa::path(delete, path = "/api/v1/admin/request-policies/{role}",
    responses((status = 200, body = Done)))]
async fn delete_request_policy(
    node: NodeState,
    admin: Allowed<DelegateAccess>,
    Segment(role): Segment<String>,
) -> Result<Done> {
    request_policies::delete(&node, &admin, &role).await?;
    Ok(Done::saying("This role can no longer be asked for"))
}
