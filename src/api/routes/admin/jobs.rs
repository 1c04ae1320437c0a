use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data},
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment},
    },
    domain::{JobId, Page, Paging, Result, needs::ReadUsers},
    services::jobs::{self, Job, JobFilter},
};

pub fn routes() -> Routes {
    routes![list_jobs, get_job]
}

/// List the long work of the last 30 days, newest first
///
/// A large import, or deleting a role that many hold, is a job. Its own request answers when it is
/// done; ask here meanwhile for its progress.
#[utoipa::path(get, path = "/api/v1/admin/jobs", params(JobFilter, Paging),
    responses((status = 200, body = Page<Job>)))]
async fn list_jobs(
    node: NodeState,
    admin: Allowed<ReadUsers>,
    Query(filter): Query<JobFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Job>> {
    jobs::list(&node, &admin, &filter, &paging).await
}

/// Get a job
#[utoipa::path(get, path = "/api/v1/admin/jobs/{id}", responses((status = 200, body = Data<Job>)))]
async fn get_job(
    node: NodeState,
    admin: Allowed<ReadUsers>,
    Segment(id): Segment<JobId>,
) -> Answer<Job> {
    Ok(jobs::get(&node, &admin, id).await?.into())
}
