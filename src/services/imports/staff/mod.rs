//! A staff list from a spreadsheet. The whole file is judged before any of it is written.

mod columns;
mod disabled;
pub mod export;
mod list;
mod plan;
mod report;
mod status;

pub use report::ImportReport;
use std::sync::Arc;

use serde::Deserialize;
use tokio::sync::OwnedMutexGuard;
use utoipa::IntoParams;
use validator::Validate;

use self::{
    list::{Line, StaffList},
    plan::{Planner, Step},
    report::{Faults, ImportAction, ImportedPerson},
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

/// A node's leave to hold a file in memory. Take it before reading one.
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
    let (invite, is_long) = (options.invite, people.len() > MOST_AT_ONCE);
    let mut newness = Vec::new();
    for (done, batch) in people.chunks(BATCH).enumerate() {
        let mut planner = Planner {
            change: &change,
            admin: &admin,
            invite,
            all_are_new: false,
            faults: &mut faults,
            report: &mut report,
        };
        let steps = planner.plan(batch).await?;
        newness.push(steps.iter().all(|step| step.before.is_none()));
        steps.iter().for_each(|step| count(&mut report, step, options.dry_run));
        progress("Checking", done * BATCH + batch.len(), people.len());
        change = if is_long { change.give_way().await? } else { change };
    }
    faults.finish()?;
    new_user::check_room(&change, report.created.into()).await?;
    if options.dry_run || report.created + report.updated == 0 {
        return Ok(report);
    }
    for (done, batch) in people.chunks(BATCH).enumerate() {
        write(&mut change, &admin, batch, invite, newness[done]).await?;
        progress("Importing", done * BATCH + batch.len(), people.len());
        change = if is_long { change.give_way().await? } else { change };
    }
    let event = ImportFinished {
        source: ImportSource::Spreadsheet,
        created: report.created.into(),
        updated: report.updated.into(),
    };
    change.record(event.about(&*change.tenant));
    change.commit().await.map(|()| report)
}

fn count(report: &mut ImportReport, step: &Step, dry_run: bool) {
    *match step.action() {
        Some(ImportAction::Create) => &mut report.created,
        Some(ImportAction::Update) => &mut report.updated,
        None => &mut report.unchanged,
    } += 1;
    if let Some(action) = step.action().filter(|_| dry_run && report.wants_preview()) {
        let roles = step.access.given().iter().map(|grant| match &grant.unit_code {
            Some(unit) => format!("{} ({unit})", grant.name),
            None => grant.name.clone(),
        });
        let (email, name) = (step.user.email.clone(), step.user.name.clone());
        report.preview.push(ImportedPerson {
            row: step.row,
            action,
            email,
            name,
            roles: roles.collect(),
        });
    }
}

/// Plans afresh, since keeping every step of a long list would take far more memory.
async fn write(
    change: &mut Change<'_>,
    admin: &Caller,
    batch: &[Vec<Line>],
    invite: bool,
    all_are_new: bool,
) -> Result<()> {
    let (mut faults, report) = (Faults::default(), &mut ImportReport::default());
    let steps = Planner { change, admin, invite, all_are_new, faults: &mut faults, report }
        .plan(batch)
        .await?;
    faults.finish()?;
    let mut batch_rows = Batch::default();
    for Step { before, user, access, is_invited, .. } in steps {
        match before {
            None => batch_rows.add_user(change, &user),
            Some(before) if before == user => {}
            Some(before) => {
                users::update(&change.tx, &user).await?;
                let has_new_password = before.password_hash != user.password_hash;
                let event = UserUpdated {
                    password_set: Some(has_new_password),
                    before: (&before).into(),
                    after: (&user).into(),
                };
                change.record(event.about(&user));
                if has_new_password {
                    one_time::void(change, user.id, Some(Purpose::Invitation)).await?;
                }
            }
        }
        batch_rows.add_grants(access);
        if is_invited {
            address::invite(change, &user).await?;
        }
    }
    batch_rows.store(change, admin).await
}
