//! Long work, in steps that each hold the tenant's lock only briefly.
//!
//! The request that starts a job also runs it, and answers when it is done. A step commits with
//! the job's progress, so it happens exactly once. If no step comes for ten seconds, any node
//! takes the job over: see `services::jobs`.

mod author;

use serde::{Serialize, de::DeserializeOwned};

pub use self::author::Author;
use super::{
    Change, Node,
    events::{JobFailed, Payload},
};
use crate::{
    domain::{Code, Error, JobId, Result, TenantId, Timestamp, event::Party},
    store::{
        self, Connection, job_parts,
        jobs::{self, JobKind, JobStatus, Model},
    },
};

/// How many people or grants one step writes.
pub const STEP: usize = 500;

const SEALING: &str = "job";
const TAKE_OVER_SECONDS: i64 = 10;

/// A job as this node last saw it.
pub struct Job {
    pub row: Model,
}

pub struct NewJob {
    pub id: JobId,
    pub tenant: TenantId,
    pub kind: JobKind,
    /// What it is about, like a role's name. Never a person.
    pub subject: Option<String>,
    /// 0 if the job has yet to count.
    pub total: usize,
}

impl Job {
    /// Stores the job with the change, which must hold the lock of the job's tenant.
    pub async fn start(change: &Change<'_>, new: NewJob, input: &impl Serialize) -> Result<Self> {
        let row = Model {
            tenant_id: new.tenant,
            id: new.id,
            kind: new.kind,
            status: JobStatus::Running,
            subject: new.subject,
            failure: None,
            done: 0,
            total: new.total as i64,
            sealed: Some(seal(change.node, input)?),
            created_at: change.now,
            due_at: Some(next_due(change.node)),
            finished_at: None,
        };
        store::insert(&change.tx, row.clone()).await?;
        Ok(Self { row })
    }

    /// Takes over up to `most` jobs that nobody is working on.
    pub async fn claim_due(node: &Node, most: u64) -> Result<Vec<Self>> {
        let mut claimed = Vec::new();
        for row in jobs::due(&node.db.reader, node.now(), most).await? {
            if jobs::claim(&node.db.writer, &row, next_due(node)).await? {
                claimed.push(Self { row });
            }
        }
        Ok(claimed)
    }

    pub fn is_running(&self) -> bool {
        self.row.status == JobStatus::Running
    }

    pub fn input<T: DeserializeOwned>(&self, node: &Node) -> Result<T> {
        open(node, self.row.sealed.as_deref().unwrap_or_default())
    }

    /// The row after `count` more items, to amend and pass to `commit_step`.
    pub fn after(&self, node: &Node, count: usize) -> Model {
        let done = self.row.done + count as i64;
        let total = self.row.total.max(done);
        Model { done, total, due_at: Some(next_due(node)), ..self.row.clone() }
    }

    /// The row once all is done.
    pub fn finished(&self, node: &Node) -> Model {
        Model { done: self.row.total, ..self.ended(node, JobStatus::Done) }
    }

    /// Commits the change with the job's progress. If another node has taken a step meanwhile, it
    /// drops the change, learns where the job stands, and returns false.
    pub async fn commit_step(&mut self, change: Change<'_>, after: Model) -> Result<bool> {
        if !jobs::move_on(&change.tx, &self.row, &after).await? {
            self.catch_up(&change.tx).await?;
            return Ok(false);
        }

        let outcome = match after.status {
            JobStatus::Running => None,
            JobStatus::Done => Some("done"),
            JobStatus::Failed => Some("failed"),
        };
        if outcome.is_some() {
            job_parts::delete_of(&change.tx, &after).await?;
        }
        change.commit().await?;

        if let Some(outcome) = outcome {
            metrics::counter!("tenantry_jobs_total", "outcome" => outcome).increment(1);
        }
        self.row = after;
        Ok(true)
    }

    /// Learns of the steps that another node has taken. Fails if there were none.
    pub async fn catch_up(&mut self, db: &Connection) -> Result<()> {
        let current = jobs::find(db, self.row.tenant_id, self.row.id).await?;
        let has_moved = |row: &Model| row.done != self.row.done || row.status != self.row.status;
        self.row = current.filter(has_moved).ok_or_else(|| Error::internal("a job is stuck"))?;
        Ok(())
    }

    /// Ends the job for good. `why` is stored, so it must name no person.
    pub async fn fail(&mut self, node: &Node, why: &str) -> Result<()> {
        let Model { id, kind, done, total, .. } = self.row;
        let mut change = Change::for_upkeep(node, self.row.tenant_id).await?;
        let event = JobFailed { kind, done, total, failure: why.into() };
        change.record(event.about(Party::new("job", id, "Job")));

        let failed = Model { failure: Some(why.into()), ..self.ended(node, JobStatus::Failed) };
        self.commit_step(change, failed).await?;
        Ok(())
    }

    /// What the request that runs the job answers when a step could not be taken now.
    pub fn interrupted(&self) -> Error {
        let message = "The work was interrupted, and goes on by itself; see the list of jobs";
        Code::Unavailable.saying(message).with("job_id", self.row.id)
    }

    fn ended(&self, node: &Node, status: JobStatus) -> Model {
        let finished_at = Some(node.now());
        Model { status, sealed: None, due_at: None, finished_at, ..self.row.clone() }
    }
}

pub fn seal(node: &Node, value: &impl Serialize) -> Result<Vec<u8>> {
    node.vault.seal(SEALING, &serde_json::to_vec(value)?)
}

pub fn open<T: DeserializeOwned>(node: &Node, sealed: &[u8]) -> Result<T> {
    Ok(serde_json::from_slice(&node.vault.open_stored(SEALING, sealed)?)?)
}

fn next_due(node: &Node) -> Timestamp {
    node.now().plus_seconds(TAKE_OVER_SECONDS)
}
