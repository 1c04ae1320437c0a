use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::say;
use crate::{config::Config, kernel::keyring, store::Database};

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the copy; it must not exist
    file: PathBuf,
}

/// Does not migrate, so that a new release can back up before it upgrades.
pub async fn run(config: &Config, Args { file }: Args) -> Result<()> {
    ensure!(!file.exists(), "{} exists already", file.display());
    Database::back_up(config, &file).await?;

    say(format_args!("Wrote {}.", file.display()))?;
    if config.secret_key.is_some() {
        return say("It opens only with the present TENANTRY_SECRET_KEY.");
    }
    let key_file = keyring::key_file(config);
    say(format_args!("It opens only with {}: keep a copy of that too.", key_file.display()))
}
