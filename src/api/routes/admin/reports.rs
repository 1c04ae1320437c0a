use axum::{
    extract::State,
    response::{IntoResponse, Response},
};
use utoipa::ToSchema;

use crate::{
    access::Allowed,
    api::{
        answer::download,
        declare::{Routes, routes},
        extract::{CsvFormat, ExactQuery, NodeState, Query},
    },
    domain::{Page, Paging, Result, needs::ReviewAccess},
    services::reports::{
        access::{self, AccessFilter, AccessRow},
        evidence::{self, EvidencePeriod},
    },
};

pub fn routes() -> Routes {
    routes![report_access, download_evidence]
}

/// A zip file.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
struct Evidence(());

/// Who could, at one time or over a period?
///
/// The answer is what a check would have said then. Unlike in a check, what is left out means any.
#[utoipa::path(get, path = "/api/v1/admin/reports/access", params(AccessFilter, Paging, CsvFormat),
    responses((status = 200,
        content((Page<AccessRow> = "application/json"), (String = "text/csv")))))]
async fn report_access(
    State(node): NodeState,
    admin: Allowed<ReviewAccess>,
    ExactQuery(filter): ExactQuery<AccessFilter>,
    Query(paging): Query<Paging>,
    Query(csv): Query<CsvFormat>,
) -> Result<Response> {
    if csv.is_wanted() {
        return Ok(download("access-report.csv", access::export(node, &admin, &filter).await?));
    }
    Ok(access::list(&node, &admin, &filter, &paging).await?.into_response())
}

/// The evidence for an auditor
///
/// A summary and CSV files, with a signed manifest that `tenantry audit verify` checks offline.
#[utoipa::path(get, path = "/api/v1/admin/reports/evidence", params(EvidencePeriod),
    responses((status = 200, body = Evidence, content_type = "application/zip")))]
async fn download_evidence(
    State(node): NodeState,
    admin: Allowed<ReviewAccess>,
    Query(period): Query<EvidencePeriod>,
) -> Result<Response> {
    Ok(download("evidence.zip", evidence::export(node, &admin, &period).await?))
}
