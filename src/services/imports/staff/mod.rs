//! A staff list from a spreadsheet. The whole file is judged before any of it is written.

mod columns;
mod disabled;
pub mod export;
mod list;
mod plan;
mod report;
mod status;

use std::sync::Arc;

use serde::Deserialize;
use tokio::sync::OwnedMutexGuard;
use utoipa::IntoParams;
use validator::Validate;

use self::{
    list::{Line, StaffList},
    plan::{Planner, Step},
    report::Faults,
};
use super::{BATCH, Batch, MOST_AT_ONCE, Progress};
use crate::{
    access::{Allowed, Caller},
    domain::{Error, Result, needs},
    kernel::{
        Change, Node,
        accounts::{address, new_user},
        events::{ImportFinished, ImportSource, Payload, UserUpdated},
        one_time::{self, Purpose},
    },
    store::users,
};

pub use report::ImportReport;

type Admin = Allowed<needs::ManageUsers>;

#[derive(Clone, Default, Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(default)]
pub struct Options {
    /// Changes nothing, and answers what would happen.
    #[param(required = false)]
    pub dry_run: bool,
    /// Mails an invitation to everyone in the file who has no password and no invitation.
    #[param(required = false)]
    pub invite: bool,
    /// Of a CSV file, where it cannot be told: like `windows-1250`.
    pub encoding: Option<String>,
    /// Of a workbook in which several list people.
    pub sheet: Option<String>,
}

/// One file is imported at a time, which bounds the memory that imports take.
#[derive(Default)]
struct ImportTurn(Arc<tokio::sync::Mutex<()>>);

/// Waits until no other import runs on this node. Hold the guard from before the file is read.
pub async fn wait_for_turn(node: &Node) -> OwnedMutexGuard<()> {
    let turn = node.state::<ImportTurn>();
    Arc::clone(&turn.0).lock_owned().await
}

/// Runs to its end even if the caller stops waiting.
pub async fn import(
    node: Arc<Node>,
    admin: Admin,
    file: impl AsRef<[u8]> + Send + 'static,
    options: Options,
    progress: Progress,
) -> Result<ImportReport> {
    let reading = options.clone();
    let list = tokio::task::spawn_blocking(move || list::read(file.as_ref(), &reading));
    let list = list.await.map_err(|_| Error::invalid("file", "The file is damaged"))??;

    let run = async move { run(&node, &admin, list, &options, &progress).await };
    tokio::spawn(run).await.map_err(Error::internal)?
}

async fn run(
    node: &Node,
    admin: &Admin,
    list: StaffList,
    options: &Options,
    progress: &Progress,
) -> Result<ImportReport> {
    let StaffList { people, disabled, ignored_columns, mut faults } = list;
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let mut report = ImportReport { ignored_columns, ..ImportReport::default() };
    disabled::report(&change, &disabled, &mut report).await?;

    let is_long = people.len() > MOST_AT_ONCE;
    let mut checked = Vec::new();
    for (index, batch) in people.chunks(BATCH).enumerate() {
        let mut planner = Planner {
            change: &change,
            admin: &admin,
            invite: options.invite,
            all_are_new: false,
            faults: &mut faults,
            report: &mut report,
        };
        let steps = planner.plan(batch).await?;
        for step in &steps {
            report.count(step);
            report.warn_if_unverified(step);
            if options.dry_run {
                report.add_to_preview(step);
            }
        }
        let all_are_new = steps.iter().all(|step| step.before.is_none());
        checked.push(CheckedBatch { people: batch, all_are_new });

        progress("Checking", index * BATCH + batch.len(), people.len());
        if is_long {
            change = change.give_way().await?;
        }
    }

    faults.finish()?;
    new_user::check_room(&change, report.created.into()).await?;
    if options.dry_run || report.created + report.updated == 0 {
        return Ok(report);
    }

    for (index, batch) in checked.iter().enumerate() {
        write(&mut change, &admin, batch, options).await?;
        progress("Importing", index * BATCH + batch.people.len(), people.len());
        if is_long {
            change = change.give_way().await?;
        }
    }

    let event = ImportFinished {
        source: ImportSource::Spreadsheet,
        created: report.created.into(),
        updated: report.updated.into(),
    };
    change.record(event.about(&*change.tenant));
    change.commit().await?;
    Ok(report)
}

struct CheckedBatch<'a> {
    people: &'a [Vec<Line>],
    all_are_new: bool,
}

/// Plans afresh, since keeping every step of a long list would take far more memory.
async fn write(
    change: &mut Change<'_>,
    admin: &Caller,
    checked: &CheckedBatch<'_>,
    options: &Options,
) -> Result<()> {
    let mut faults = Faults::default();
    let mut planner = Planner {
        change,
        admin,
        invite: options.invite,
        all_are_new: checked.all_are_new,
        faults: &mut faults,
        // The first pass has reported on these people.
        report: &mut ImportReport::default(),
    };
    let steps = planner.plan(checked.people).await?;
    faults.finish()?;

    let mut batch = Batch::default();
    for Step { before, user, access, is_invited, .. } in steps {
        match before {
            None => batch.add_user(change, &user),
            Some(before) if before == user => {}
            Some(before) => update_user(change, &before, &user).await?,
        }
        batch.add_grants(access);
        if is_invited {
            address::invite(change, &user).await?;
        }
    }
    batch.store(change, admin).await
}

async fn update_user(
    change: &mut Change<'_>,
    before: &users::Model,
    user: &users::Model,
) -> Result<()> {
    users::update(&change.tx, user).await?;

    let has_new_password = before.password_hash != user.password_hash;
    let event = UserUpdated {
        password_set: Some(has_new_password),
        before: before.into(),
        after: user.into(),
    };
    change.record(event.about(user));

    if has_new_password {
        one_time::void(change, user.id, Some(Purpose::Invitation)).await?;
    }
    Ok(())
}
