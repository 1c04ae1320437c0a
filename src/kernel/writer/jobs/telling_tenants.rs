//! Logs the vendor's edit in each tenant that it touches, and ends the grants of what is gone.

use serde::{Deserialize, Serialize};

use super::ending_grants;
use crate::{
    domain::{
        JobId, Result, TenantId,
        event::{NewEvent, Touch},
    },
    kernel::{
        Change, Node,
        jobs::{Author, Job, NewJob, STEP},
    },
    store::{grants::Sources, jobs::JobKind},
};

/// A step holds the locks of all its tenants until it commits.
const TENANTS_PER_STEP: usize = 20;

#[derive(Serialize, Deserialize)]
pub struct SharedEdit {
    pub tenants: Vec<TenantId>,
    pub events: Vec<NewEvent>,
    pub deleted: Sources,
}

#[derive(Serialize, Deserialize)]
struct Input {
    author: Author,
    edit: SharedEdit,
}

/// In the change itself if the tenants are few, or else in a job after it. The platform must be
/// locked.
pub async fn tell_all(change: &mut Change<'_>, edit: SharedEdit) -> Result<()> {
    if edit.tenants.len() <= TENANTS_PER_STEP {
        return tell(change, &edit, &edit.tenants).await;
    }

    let new = NewJob {
        id: JobId::generate(),
        tenant: change.node.directory.platform_id(),
        kind: JobKind::SharedEdit,
        subject: edit.events.first().and_then(|event| event.subject.name.clone()),
        total: edit.tenants.len(),
    };
    let job = Job::start(change, new, &Input { author: Author::of(change), edit }).await?;
    change.follow_ups.push(job);
    Ok(())
}

pub async fn run(node: &Node, job: &mut Job) -> Result<()> {
    let Input { author, edit } = job.input(node)?;
    let per_step = (STEP / edit.events.len().max(1)).clamp(1, TENANTS_PER_STEP);

    while job.is_running() {
        let mut change = Change::for_step(node, job.row.tenant_id).await?;
        author.act_in(&mut change).await?;

        let untold = edit.tenants.get(job.row.done as usize..).unwrap_or_default();
        let tenants = untold.chunks(per_step).next().unwrap_or_default();
        tell(&mut change, &edit, tenants).await?;

        let is_last = tenants.len() == untold.len();
        let after = if is_last { job.finished(node) } else { job.after(node, tenants.len()) };
        job.commit_step(change, after).await?;
    }
    Ok(())
}

async fn tell(change: &mut Change<'_>, edit: &SharedEdit, tenants: &[TenantId]) -> Result<()> {
    for &tenant in tenants {
        if !change.lock_also(tenant).await? {
            continue;
        }
        // The platform's log has the events already, and its stamp makes every cache stale.
        if tenant != change.node.directory.platform_id() {
            for event in &edit.events {
                change.record_in(tenant, event.clone().touching(Touch::Nothing))?;
            }
        }
        ending_grants::end_all(change, tenant, &edit.deleted).await?;
    }
    Ok(())
}
