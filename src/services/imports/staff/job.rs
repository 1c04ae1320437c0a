//! Writes a long list as a job, one batch a step.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Admin,
    writing::{self, CheckedBatch, Tally},
};
use crate::{
    access::{Caller, Credential, Operator, Principal},
    domain::{Code, Error, JobId, Result, Right},
    kernel::{
        Change, Node,
        credentials::authenticate,
        jobs::{self, Author, Job, NewJob},
    },
    store::{self, credentials, job_parts, jobs::JobKind},
};

#[derive(Serialize, Deserialize)]
struct Input {
    author: Author,
    /// As it was at the start, so that signing out does not stop the import. `None` for an operator.
    credential: Option<credentials::Model>,
    /// A new password is how a stolen account is taken back, so it does stop the import.
    password_version: i64,
    is_command_line: bool,
    invite: bool,
    written: Tally,
}

/// Stores the list, after which the import goes on whatever becomes of this node.
pub(super) async fn start(
    node: &Node,
    admin: &Admin,
    batches: Vec<CheckedBatch>,
    invite: bool,
) -> Result<Job> {
    let id = JobId::generate();
    let tenant = admin.tenant.id;
    let mut total = 0;
    for batch in batches {
        let sealed = jobs::seal(node, &batch)?;
        let place = total as i64;
        let created_at = node.now();
        let part = job_parts::Model { tenant_id: tenant, job_id: id, place, sealed, created_at };
        store::insert(&node.db.writer, part).await?;
        total += batch.people.len();
    }

    let (change, admin) = Change::by_admin(node, admin).await?;
    let input = Input {
        author: Author::of(&change),
        credential: admin.session().map(|session| session.credential.row.clone()),
        password_version: admin
            .session()
            .map_or(0, |session| session.account.user.password_version),
        is_command_line: matches!(admin.principal, Principal::Operator(Operator::CommandLine)),
        invite,
        written: Tally::default(),
    };
    let new = NewJob { id, tenant, kind: JobKind::ImportUsers, subject: None, total };
    let job = Job::start(&change, new, &input).await?;
    change.commit().await?;
    Ok(job)
}

/// Runs the job to its end. Returns what was written, unless another node took the last step.
pub async fn run(
    node: &Node,
    job: &mut Job,
    progress: &(dyn Fn(&Job) + Sync),
) -> Result<Option<Tally>> {
    let mut written = None;
    while job.is_running() {
        match take_step(node, job).await {
            Ok(tally) => written = tally,
            Err(error) if error.code == Code::Unavailable => return Err(job.interrupted()),
            Err(error) => return Err(give_up(node, job, error).await?),
        }
        progress(job);
    }

    match &job.row.failure {
        Some(why) => Err(Code::Conflict.saying(why.clone()).with("job_id", job.row.id)),
        None => Ok(written),
    }
}

async fn take_step(node: &Node, job: &mut Job) -> Result<Option<Tally>> {
    let Some(part) = job_parts::next_of(&node.db.reader, &job.row).await? else {
        // Another node has taken this step.
        job.catch_up(&node.db.reader).await?;
        return Ok(None);
    };
    let mut batch: CheckedBatch = jobs::open(node, &part.sealed)?;

    match write_part(node, job, &part, &batch).await {
        // One of these people has been made since the check.
        Err(error) if error.code == Code::AlreadyTaken && batch.all_are_new => {
            batch.all_are_new = false;
            write_part(node, job, &part, &batch).await
        }
        outcome => outcome,
    }
}

async fn write_part(
    node: &Node,
    job: &mut Job,
    part: &job_parts::Model,
    batch: &CheckedBatch,
) -> Result<Option<Tally>> {
    let mut input: Input = job.input(node)?;
    let mut change = Change::for_step(node, job.row.tenant_id).await?;
    input.author.act_in(&mut change).await?;
    let admin = input.admin_now(&change).await?;

    let tally = writing::write(&mut change, &admin, batch, input.invite).await?;
    input.written = input.written.plus(tally);
    store::delete(&change.tx, part).await?;

    let mut after = job.after(node, batch.people.len());
    if after.done < after.total {
        after.sealed = Some(jobs::seal(node, &input)?);
    } else {
        input.written.record_end(&mut change);
        after = job.finished(node);
    }
    let is_stored = job.commit_step(change, after).await?;
    Ok(is_stored.then_some(input.written))
}

/// Returns the error for whoever waits.
async fn give_up(node: &Node, job: &mut Job, error: Error) -> Result<Error> {
    let cause = match error.code {
        Code::Unauthenticated | Code::Forbidden => "whoever started it may no longer do this",
        Code::UserLimitReached => "the tenant has as many users as it may have",
        Code::TenantNotFound => "the tenant was deleted",
        Code::InternalError => "something went wrong on our side",
        _ => "users, roles or units have changed since the file was checked",
    };
    let why = format!(
        "The import stopped because {cause}. Those imported so far stay; import the file again"
    );
    job.fail(node, &why).await?;
    Ok(error.saying(why).with("job_id", job.row.id))
}

impl Input {
    /// Whoever started the import, with the access that they have now.
    async fn admin_now(&self, change: &Change<'_>) -> Result<Caller> {
        let node = change.node;
        let principal = match &self.credential {
            Some(row) => {
                let home = node.directory.open_at(row.tenant_id, 0).await?;
                let credential = Arc::new(Credential::new(row.clone()));
                let session = authenticate::session_of(node, home, credential, node.now()).await?;
                if session.account.user.password_version != self.password_version {
                    return Err(Code::Unauthenticated.into());
                }
                Principal::User(session)
            }
            None if self.is_command_line => Principal::Operator(Operator::CommandLine),
            None => Principal::Operator(Operator::AdminToken),
        };

        let source = Arc::clone(&change.source);
        let admin = Caller { tenant: change.tenant.clone(), source, principal, now: change.now };
        admin.require(Right::ManageUsers)?;
        if admin.local_session().is_none() {
            admin.require(Right::EnterTenants)?;
        }
        Ok(admin)
    }
}
