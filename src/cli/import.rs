use std::{fs::File, io::Read, path::PathBuf, sync::Arc};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::say;
use crate::{
    adapters::sheets::MOST_MIB,
    kernel::Node,
    services::imports::{Progress, laravel, staff},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create and update a tenant's users from a CSV or xlsx file
    Users(UsersArgs),
    /// Bring tenants, users, roles and tokens from a Laravel application's database
    Laravel(laravel::Options),
}

#[derive(clap::Args)]
pub struct UsersArgs {
    /// The staff list
    file: PathBuf,
    /// The tenant to import into
    #[arg(long, value_name = "SLUG")]
    tenant: String,
    /// Report what would happen and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Mail an invitation to everyone in the file who has no password and no invitation
    #[arg(long)]
    invite: bool,
    /// The encoding of a CSV file, where it cannot be told: like windows-1250
    #[arg(long)]
    encoding: Option<String>,
    /// The sheet of a workbook in which several list people
    #[arg(long)]
    sheet: Option<String>,
}

const DRY_RUN: &str = "Dry run: nothing was changed.";

pub async fn run(node: Node, command: Command) -> Result<()> {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {human_pos}/{human_len}")?;
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    let progress = progress_on(bar.clone());

    let lines = match command {
        Command::Users(args) => users(node, args, progress).await,
        Command::Laravel(options) => from_laravel(&node, &options, &progress).await,
    };
    bar.finish_and_clear();

    for line in lines? {
        say(line)?;
    }
    Ok(())
}

/// A bar on a terminal; in a log, a line for every 10,000 people.
fn progress_on(bar: ProgressBar) -> Progress {
    Arc::new(move |doing, done, all| {
        bar.set_message(doing.to_owned());
        bar.set_length(all as u64);
        bar.set_position(done as u64);
        if bar.is_hidden() && done % 10_000 == 0 {
            tracing::info!("{doing}: {done} of {all}");
        }
    })
}

async fn users(node: Node, args: UsersArgs, progress: Progress) -> Result<Vec<String>> {
    let UsersArgs { file: path, tenant, dry_run, invite, encoding, sheet } = args;
    let refusal = || format!("cannot import {}", path.display());

    let mut file = Vec::new();
    let opened = File::open(&path).with_context(refusal)?;
    opened.take((MOST_MIB << 20) as u64 + 1).read_to_end(&mut file).with_context(refusal)?;
    ensure!(file.len() <= MOST_MIB << 20, "{}: a file may be at most {MOST_MIB} MiB", refusal());

    let tenant = node
        .directory
        .open_named(&tenant)
        .await
        .with_context(|| format!("cannot open the tenant {tenant}"))?;
    let admin = node.command_line(tenant).into_operator()?;
    let options = staff::Options { dry_run, invite, encoding, sheet };
    let turn = staff::wait_for_turn(&node).await?;
    let report = staff::import(Arc::new(node), turn, admin, file, options, progress)
        .await
        .with_context(refusal)?;

    let mut lines = Vec::new();
    lines.extend(report.ignored_columns.iter().map(|name| format!("Ignored the column {name}")));
    lines.extend(report.skipped.iter().map(|problem| format!("Skipped {problem}")));
    lines.push(format!(
        "{} created, {} updated, {} unchanged.",
        report.created, report.updated, report.unchanged
    ));
    if dry_run {
        lines.push(DRY_RUN.into());
    }
    Ok(lines)
}

async fn from_laravel(
    node: &Node,
    options: &laravel::Options,
    progress: &Progress,
) -> Result<Vec<String>> {
    let operator = node.command_line(node.directory.platform().await?).into_operator()?;
    let report = laravel::import(node, &operator, options, progress)
        .await
        .context("cannot import from Laravel")?;

    let laravel::Report { tenants, permissions, roles, users, grants, tokens, known, .. } = report;
    let mut lines = Vec::from_iter(report.skipped.iter().map(|item| format!("Skipped {item}")));
    lines.extend(report.notes.iter().map(|note| format!("Note on {note}")));
    lines.push(format!(
        "Imported {tenants} tenants, {permissions} permissions, {roles} roles, {users} users, \
         {grants} grants and {tokens} tokens; {known} were here already, {} skipped.",
        report.skipped.len()
    ));
    if options.dry_run {
        lines.push(DRY_RUN.into());
    }
    Ok(lines)
}
