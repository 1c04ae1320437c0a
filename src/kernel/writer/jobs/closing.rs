//! Clears up after a tenant is suspended or deleted, which by itself shuts everybody out.

use crate::{
    access::Allowed,
    domain::{JobId, Result, TenantId, needs},
    kernel::{
        Change, Node,
        jobs::{Job, NewJob},
        writer::PERMIT,
    },
    store::{
        self, Connection, access_rows, credentials,
        jobs::{self, JobKind},
        lockouts, one_time_secrets, tenants, users,
    },
};

/// Deletes the credentials and links of a tenant whose new state is `row`, and with the tenant its
/// users too. The tenant's own event stands for theirs. The platform must be locked.
pub async fn close_tenant(
    change: &mut Change<'_>,
    _: &Allowed<needs::ManageTenants>,
    row: &tenants::Model,
) -> Result<()> {
    if clear_some(&change.tx, row).await?.is_all {
        return Ok(());
    }

    let new = NewJob {
        id: JobId::generate(),
        tenant: change.node.directory.platform_id(),
        kind: JobKind::CloseTenant,
        subject: Some(row.slug.clone()),
        total: 0,
    };
    let job = Job::start(change, new, &row.id).await?;
    change.follow_ups.push(job);
    Ok(())
}

pub async fn run(node: &Node, job: &mut Job) -> Result<()> {
    let tenant: TenantId = job.input(node)?;
    let total = job.row.done + count_remaining(&node.db.reader, tenant).await? as i64;

    while job.is_running() {
        let change = Change::for_upkeep(node, tenant).await?;
        let cleared = clear_some(&change.tx, &change.tenant).await?;
        let after = if cleared.is_all {
            let done = total.max(job.row.done);
            jobs::Model { done, total: done, ..job.finished(node) }
        } else {
            let after = job.after(node, cleared.rows as usize);
            jobs::Model { total: total.max(after.done), ..after }
        };
        job.commit_step(change, after).await?;
    }
    Ok(())
}

struct Cleared {
    rows: u64,
    is_all: bool,
}

/// A tenant that was resumed meanwhile has nothing to clear: resuming did the rest.
async fn clear_some(db: &Connection, tenant: &tenants::Model) -> Result<Cleared> {
    let mut counts = Vec::new();
    if tenant.suspended_at.is_some() || tenant.deleted_at.is_some() {
        counts.push(store::delete_some_of::<credentials::Model>(db, tenant.id).await?);
        counts.push(store::delete_some_of::<one_time_secrets::Model>(db, tenant.id).await?);
    }
    if let Some(deleted_at) = tenant.deleted_at {
        counts.push(store::delete_some_of::<lockouts::Model>(db, tenant.id).await?);
        counts.push(access_rows::mark_some_users_deleted(db, PERMIT, tenant.id, deleted_at).await?);
    }

    let is_all = counts.iter().all(|&count| count < store::ROWS_AT_ONCE);
    Ok(Cleared { rows: counts.iter().sum(), is_all })
}

/// Only for showing progress, so it leaves out the small tables.
async fn count_remaining(db: &Connection, tenant: TenantId) -> Result<u64> {
    let credentials = store::count_of::<credentials::Model>(db, tenant).await?;
    let is_deleted = tenants::by_id(db, tenant).await?.is_some_and(|row| row.deleted_at.is_some());
    let people = if is_deleted { users::count_people(db, tenant).await? } else { 0 };
    Ok(credentials + people)
}
