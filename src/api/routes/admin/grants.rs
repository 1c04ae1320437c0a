use axum::{
    extract::State,
    response::{IntoResponse, Response},
};

use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, download},
        declare::{Routes, routes},
        extract::{CsvFormat, DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{
        GrantId, Page, Paging, Result, UserId,
        needs::{DelegateAccess, ReadUsers},
    },
    kernel::writer::{Outcome, Preview},
    services::{
        grants::{
            assign::{self, RoleNames},
            change::{self, GrantEnding, GrantPatch},
            create::{self, NewGrant},
            list::{self, GrantFilter},
            view::Grant,
        },
        users::view::User,
    },
};

pub fn routes() -> Routes {
    routes![
        list_grants;
        dry_run: create_grant, change_grant, end_grant, assign_roles, unassign_role
    ]
}

/// List grants, oldest first, ended ones too
///
/// With `format=csv`: who holds what now, for an access review.
#[utoipa::path(get, path = "/api/v1/admin/grants", params(GrantFilter, Paging, CsvFormat),
    responses((status = 200, content((Page<Grant> = "application/json"), (String = "text/csv")))))]
async fn list_grants(
    State(node): NodeState,
    admin: Allowed<ReadUsers>,
    Query(filter): Query<GrantFilter>,
    Query(paging): Query<Paging>,
    Query(csv): Query<CsvFormat>,
) -> Result<Response> {
    if csv.is_wanted() {
        let chunks = list::export(node, &admin, &filter).await?;
        return Ok(download("access-review.csv", chunks));
    }
    Ok(list::list(&node, &admin, &filter, &paging).await?.into_response())
}

/// Give a user a role or a permission, with conditions
#[utoipa::path(post, path = "/api/v1/admin/grants", params(DryRun), request_body = NewGrant,
    responses((status = 201, body = Data<Grant>),
        (status = 200, description = "A dry run", body = Data<Preview>)))]
async fn create_grant(
    node: NodeState,
    admin: Allowed<DelegateAccess>,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<NewGrant>,
) -> Answer<Outcome<Grant>> {
    let outcome = create::create(&node, &admin, input, dry_run.mode()).await?;
    Ok(Data::saved_new(outcome))
}

/// Change a grant, now or from a later time
///
/// Ends the grant at that instant, and answers its successor, which has `replaces`.
#[utoipa::path(patch, path = "/api/v1/admin/grants/{id}", params(DryRun), request_body = GrantPatch,
    responses((status = 200, body = Data<Outcome<Grant>>)))]
async fn change_grant(
    node: NodeState,
    admin: Allowed<DelegateAccess>,
    Segment(id): Segment<GrantId>,
    Query(dry_run): Query<DryRun>,
    Valid(patch): Valid<GrantPatch>,
) -> Answer<Outcome<Grant>> {
    change::replace(&node, &admin, id, patch, dry_run.mode()).await.map(Data::saved)
}

/// End a grant; it stays on record
///
/// The `reason` may come in a JSON body in place of the query.
#[utoipa::path(delete, path = "/api/v1/admin/grants/{id}", params(DryRun, GrantEnding),
    request_body = Option<GrantEnding>,
    responses((status = 200, body = Data<Outcome<Grant>>)))]
async fn end_grant(
    node: NodeState,
    admin: Allowed<DelegateAccess>,
    Segment(id): Segment<GrantId>,
    Query(dry_run): Query<DryRun>,
    Query(in_query): Query<GrantEnding>,
    in_body: Result<Valid<GrantEnding>>,
) -> Answer<Outcome<Grant>> {
    let in_body = match in_body {
        Ok(Valid(ending)) => ending.reason,
        Err(error) if error.details.iter().any(|problem| problem.field == "reason") => {
            return Err(error);
        }
        // Clients of release 0.1.0 may send any body here.
        Err(_) => None,
    };
    let ending = GrantEnding { reason: in_body.or(in_query.reason) };
    change::end(&node, &admin, id, ending, dry_run.mode()).await.map(Data::saved)
}

/// Give a user roles for the whole tenant
#[utoipa::path(post, path = "/api/v1/admin/users/{id}/roles",
    params(DryRun), request_body = RoleNames,
    responses((status = 200, body = Data<Outcome<User>>)))]
async fn assign_roles(
    node: NodeState,
    admin: Allowed<DelegateAccess>,
    Segment(id): Segment<UserId>,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<RoleNames>,
) -> Answer<Outcome<User>> {
    let outcome = assign::assign(&node, &admin, id, input, dry_run.mode()).await?;
    Ok(Data::saved(outcome))
}

/// End a user's tenant-wide grants of a role
#[utoipa::path(delete, path = "/api/v1/admin/users/{id}/roles/{role}", params(DryRun),
    responses((status = 200, body = Data<Outcome<User>>)))]
async fn unassign_role(
    node: NodeState,
    admin: Allowed<DelegateAccess>,
    Segment((id, role)): Segment<(UserId, String)>,
    Query(dry_run): Query<DryRun>,
) -> Answer<Outcome<User>> {
    let outcome = assign::unassign(&node, &admin, id, &role, dry_run.mode()).await?;
    Ok(Data::saved(outcome))
}
