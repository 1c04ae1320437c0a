//! The command line: one file a command.

mod apply;
mod audit;
mod backup;
mod create_admin;
mod doctor;
mod export;
mod health;
mod import;
mod rotate_secret_key;
mod serve;
mod settings;

use std::io::{IsTerminal, Write};

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::{
    api::{self, log_context::WithRequest},
    config::Config,
    domain::Clock,
    kernel::Node,
    services::setup,
};

/// A multi-tenant identity service with the access rules of an ERP
#[derive(Parser)]
#[command(name = "tenantry", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the service
    Serve(serve::Args),
    /// Make a super-admin or a tenant's admin, or rescue one who is shut out
    CreateAdmin(create_admin::Args),
    /// Bring the database's schema up to date
    Migrate,
    /// Print the OpenAPI document
    Openapi,
    /// Bring the catalogue and a tenant in line with a policy file
    Apply(apply::Args),
    /// Print the policy file of the catalogue and a tenant
    Export(export::Args),
    /// Bring users in from a spreadsheet or a Laravel application
    #[command(subcommand)]
    Import(import::Command),
    /// Work with exports of the audit log
    #[command(subcommand)]
    Audit(audit::Command),
    /// Copy the embedded database while it is in use
    Backup(backup::Args),
    /// Change the secret key without signing anyone out
    RotateSecretKey,
    /// Exit with 0 if the service on this machine is ready
    Health,
    /// Try the database, Redis, mail, keys, clock and public URL, and say what to mend
    Doctor,
}

pub async fn run() -> Result<()> {
    let matches = settings::add_flags(Cli::command()).get_matches();
    let config = || settings::read(&matches).inspect(start_logging);
    match Cli::from_arg_matches(&matches)?.command {
        Command::Serve(args) => serve::run(config()?, args).await,
        Command::CreateAdmin(args) => create_admin::run(&open(config()?).await?, args).await,
        Command::Migrate => {
            open(config()?).await?;
            say("The database is up to date.")
        }
        Command::Openapi => say(format_args!("{:#}", api::openapi::document()?)),
        Command::Apply(args) => apply::run(config()?, args).await,
        Command::Export(args) => export::run(&open(config()?).await?, args).await,
        Command::Import(command) => import::run(open(config()?).await?, command).await,
        Command::Audit(command) => audit::run(command),
        Command::Backup(args) => backup::run(&config()?, args).await,
        Command::RotateSecretKey => rotate_secret_key::run(&open(config()?).await?).await,
        // Without logging, which would repeat its findings in other words.
        Command::Doctor => doctor::run(&settings::read(&matches)?).await,
        Command::Health => health::run(&config()?).await,
    }
}

async fn open(config: Config) -> Result<Node> {
    // Most likely the command was run in another directory than the server.
    if config.database_url.is_none() && !config.data_dir.exists() {
        let place = std::path::absolute(&config.data_dir)?;
        tracing::warn!("there was no database in {}, so a new one is made", place.display());
    }
    setup::open(config, Clock::System).await
}

/// Prints a line. Unlike `println!` it does not panic when the reader has gone.
fn say(line: impl std::fmt::Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{line}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Libraries log only warnings, since below that they quote statements and their values.
fn start_logging(config: &Config) {
    let libraries = if config.log_level == "error" { "error" } else { "warn" };
    let logs = tracing_subscriber::fmt()
        .with_env_filter(format!("{libraries},tenantry={}", config.log_level))
        .with_writer(std::io::stderr);
    let format = tracing_subscriber::fmt::format().with_target(false);

    if config.log_as_json {
        let format = format.json().flatten_event(true).with_span_list(false);
        logs.json().event_format(WithRequest { format, is_json: true }).init();
    } else {
        let logs = logs.with_ansi(std::io::stderr().is_terminal());
        logs.event_format(WithRequest { format, is_json: false }).init();
    }
}
