use std::{
    fs::File,
    io::{BufRead, BufReader, Cursor},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

use super::say;
use crate::{
    config::read_text,
    services::{
        audit::verify::{self, Pins},
        reports::evidence,
    },
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check a JSON Lines export or a zip of evidence, with no server, and name the first fault
    Verify {
        file: PathBuf,
        /// The key that must have signed it, as an earlier run printed it
        #[arg(long, allow_hyphen_values = true)]
        key: Option<String>,
        /// An earlier export, or its last line, whose log this one must continue
        #[arg(long, value_name = "FILE")]
        checkpoint: Option<PathBuf>,
    },
}

pub fn run(Command::Verify { file, key, checkpoint }: Command) -> Result<()> {
    let read_earlier = |path: PathBuf| {
        verify::checkpoint_of(open(&path)?)
            .with_context(|| format!("cannot use {}", path.display()))
    };
    let pins = Pins { key, earlier: checkpoint.map(read_earlier).transpose()? };
    let is_zip = open(&file)?.fill_buf().is_ok_and(|start| start.starts_with(b"PK"));
    let key = if is_zip { verify_evidence(&file, &pins)? } else { verify_log(&file, &pins)? };
    say(format_args!("Key: {key}"))?;
    if pins.key.is_none() && pins.earlier.is_none() {
        say("The key came from the file itself: keep it, and pass it as --key next time.")?;
    }
    Ok(())
}

/// Returns the key that signed it.
fn verify_log(file: &Path, pins: &Pins) -> Result<String> {
    let signed = verify::verify(open(file)?, pins);
    let signed = signed.with_context(|| format!("{} does not verify", file.display()))?;
    let end = signed.checkpoint;
    say(format_args!(
        "Verified {} events of tenant {}, up to event {}, exported at {}.",
        end.seq - end.after_seq,
        end.tenant_id,
        end.seq,
        end.at
    ))?;
    Ok(signed.key)
}

/// Returns the key that signed it.
fn verify_evidence(file: &Path, pins: &Pins) -> Result<String> {
    ensure!(
        pins.earlier.is_none(),
        "--checkpoint is for an export of the log; for evidence, use --key"
    );
    let signed = evidence::verify::verify(BufReader::new(File::open(file)?), pins.key.as_deref());
    let signed = signed.with_context(|| format!("{} does not verify", file.display()))?;
    let manifest = signed.manifest;
    say(format_args!(
        "Verified {} files of evidence of tenant {}, from {} to {}, made at {}.",
        manifest.files.len(),
        manifest.tenant_id,
        manifest.from,
        manifest.to,
        manifest.made_at
    ))?;
    Ok(signed.key)
}

/// Streams the file, unless a shell has turned it into UTF-16.
fn open(path: &Path) -> Result<Box<dyn BufRead>> {
    let unreadable = || format!("cannot read {}", path.display());
    let mut file = BufReader::new(File::open(path).with_context(unreadable)?);
    Ok(match file.fill_buf().with_context(unreadable)? {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Box::new(Cursor::new(read_text(path)?)),
        _ => Box::new(file),
    })
}
