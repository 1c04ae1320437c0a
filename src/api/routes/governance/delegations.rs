use crate::{
    access::Caller,
    api::{
        answer::{Answer, Data},
        declare::{Routes, routes},
        extract::{DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{DelegationId, Page, Paging, Result},
    kernel::writer::{Outcome, Preview},
    services::governance::delegations::{
        self,
        create::{self, NewDelegation},
        list::{self, ColleagueSearch, DelegationFilter},
        view::Delegation,
    },
    store::users::Person,
};

pub fn routes() -> Routes {
    routes![list_delegations, find_colleagues; dry_run: create_delegation, end_delegation]
}

/// Name a deputy
///
/// Needs the setting `governance.delegation_max_seconds`. The deputy's grants are never wider than
/// their sources, have no admin permissions, and hold only while the owner's do.
#[utoipa::path(post, path = "/api/v1/access/delegations",
    params(DryRun), request_body = NewDelegation,
    responses((status = 201, body = Data<Delegation>),
        (status = 200, description = "A dry run", body = Data<Preview>)))]
async fn create_delegation(
    node: NodeState,
    caller: Caller,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<NewDelegation>,
) -> Answer<Outcome<Delegation>> {
    create::create(&node, &caller, input, dry_run.mode()).await.map(Data::saved_new)
}

/// The delegations from and to me, newest first
#[utoipa::path(get, path = "/api/v1/access/delegations", params(DelegationFilter, Paging),
    responses((status = 200, body = Page<Delegation>)))]
async fn list_delegations(
    node: NodeState,
    caller: Caller,
    Query(filter): Query<DelegationFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Delegation>> {
    list::list(&node, &caller, &filter, &paging).await
}

/// End a delegation; it stays on record
#[utoipa::path(delete, path = "/api/v1/access/delegations/{id}", params(DryRun),
    responses((status = 200, body = Data<Outcome<Delegation>>)))]
async fn end_delegation(
    node: NodeState,
    caller: Caller,
    Segment(id): Segment<DelegationId>,
    Query(dry_run): Query<DryRun>,
) -> Answer<Outcome<Delegation>> {
    delegations::end(&node, &caller, id, dry_run.mode()).await.map(Data::saved)
}

/// Up to 20 colleagues who could be my deputy
#[utoipa::path(get, path = "/api/v1/access/colleagues", params(ColleagueSearch),
    responses((status = 200, body = Data<Vec<Person>>)))]
async fn find_colleagues(
    node: NodeState,
    caller: Caller,
    Query(search): Query<ColleagueSearch>,
) -> Answer<Vec<Person>> {
    Ok(list::colleagues(&node, &caller, search).await?.into())
}
