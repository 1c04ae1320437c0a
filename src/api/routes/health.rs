use serde::Serialize;
use utoipa::ToSchema;

use crate::api::{
    answer::{Answer, Data},
    declare::{Routes, routes},
    extract::NodeState,
};

pub fn routes() -> Routes {
    routes![check_alive, check_ready]
}

#[derive(Serialize, ToSchema)]
struct Health {
    #[schema(example = "ok")]
    status: &'static str,
}

/// Whether the process is alive
#[utoipa::path(get, path = "/healthz", security(()),
    responses((status = 200, body = Data<Health>)))]
async fn check_alive() -> Data<Health> {
    Health { status: "ok" }.into()
}

/// Whether the database is reachable
#[utoipa::path(get, path = "/readyz", security(()), responses((status = 200, body = Data<Health>)))]
async fn check_ready(node: NodeState) -> Answer<Health> {
    node.db.ping().await?;
    Ok(Health { status: "ok" }.into())
}
