use axum::{
    extract::State,
    response::{IntoResponse, Response},
};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, download},
        declare::{Routes, routes},
        extract::{NodeState, Query},
    },
    domain::{Page, Paging, Result, event::Event, needs::ReadAudit},
    services::audit::{
        activity::{self, DayActivity, Period},
        export, query,
    },
    store::events,
};

pub fn routes() -> Routes {
    routes![list_events, get_activity]
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct Export {
    /// `csv` or `jsonl` streams all that matches, oldest first. Unfiltered `jsonl` carries the
    /// chain and ends in a signed checkpoint.
    #[param(inline)]
    format: Option<AuditFormat>,
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum AuditFormat {
    Json,
    Csv,
    Jsonl,
}

/// The audit log, newest first
#[utoipa::path(get, path = "/api/v1/admin/audit",
    params(events::Filter, Paging, Export), responses((status = 200,
    content((Page<Event> = "application/json"), (String = "text/csv"), (String = "application/x-ndjson")))))]
async fn list_events(
    State(node): NodeState,
    admin: Allowed<ReadAudit>,
    Query(filter): Query<events::Filter>,
    Query(paging): Query<Paging>,
    Query(Export { format }): Query<Export>,
) -> Result<Response> {
    Ok(match format {
        Some(AuditFormat::Csv) => {
            download("audit.csv", export::as_csv(node, &admin, filter).await?)
        }
        Some(AuditFormat::Jsonl) => {
            download("audit.jsonl", export::as_json_lines(node, &admin, filter).await?)
        }
        _ => query::list(&node, &admin, &filter, &paging).await?.into_response(),
    })
}

/// Sign-ins and failures by day
#[utoipa::path(get, path = "/api/v1/admin/audit/activity", params(Period),
    responses((status = 200, body = Data<Vec<DayActivity>>)))]
async fn get_activity(
    node: NodeState,
    admin: Allowed<ReadAudit>,
    Query(period): Query<Period>,
) -> Answer<Vec<DayActivity>> {
    Ok(activity::by_day(&node, &admin, &period).await?.into())
}
