use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{
        Page, Paging, Result,
        needs::{ManageUnits, ReadUnits},
    },
    kernel::writer::{Outcome, Preview},
    services::policy::{
        NameFilter,
        units::{self, NewUnit, Unit, UnitPatch},
    },
};

pub fn routes() -> Routes {
    routes![
        list_units, get_unit;
        dry_run: create_unit, update_unit, delete_unit
    ]
}

/// List units by code
#[utoipa::path(get, path = "/api/v1/admin/units", params(NameFilter, Paging),
    responses((status = 200, body = Page<Unit>)))]
async fn list_units(
    node: NodeState,
    admin: Allowed<ReadUnits>,
    Query(filter): Query<NameFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Unit>> {
    units::list(&node, &admin, &filter, &paging).await
}

/// Create a unit
#[utoipa::path(post, path = "/api/v1/admin/units", params(DryRun), request_body = NewUnit,
    responses((status = 201, body = Data<Unit>),
        (status = 200, description = "A dry run", body = Data<Preview>)))]
async fn create_unit(
    node: NodeState,
    admin: Allowed<ManageUnits>,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<NewUnit>,
) -> Answer<Outcome<Unit>> {
    let outcome = units::create(&node, &admin, input, dry_run.mode()).await?;
    Ok(Data::saved_new(outcome))
}

/// Get a unit
#[utoipa::path(get, path = "/api/v1/admin/units/{id}",
    responses((status = 200, body = Data<Unit>)))]
async fn get_unit(
    node: NodeState,
    admin: Allowed<ReadUnits>,
    Segment(reference): Segment<String>,
) -> Answer<Unit> {
    Ok(units::get(&node, &admin, &reference).await?.into())
}

/// Rename or move a unit
#[utoipa::path(patch, path = "/api/v1/admin/units/{id}", params(DryRun), request_body = UnitPatch,
    responses((status = 200, body = Data<Outcome<Unit>>)))]
async fn update_unit(
    node: NodeState,
    admin: Allowed<ManageUnits>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
    Valid(patch): Valid<UnitPatch>,
) -> Answer<Outcome<Unit>> {
    let outcome = units::update(&node, &admin, &reference, patch, dry_run.mode()).await?;
    Ok(Data::saved(outcome))
}

/// Delete a unit that has no children and no live grants
#[utoipa::path(delete, path = "/api/v1/admin/units/{id}", params(DryRun),
    responses((status = 200, body = Done)))]
async fn delete_unit(
    node: NodeState,
    admin: Allowed<ManageUnits>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
) -> Result<Done> {
    let outcome = units::delete(&node, &admin, &reference, dry_run.mode()).await?;
    Ok(Done::saved(outcome, "Unit deleted"))
}
