//! Every setting is also a flag of every command.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Arg, ArgMatches, Command, value_parser};

use crate::config::{Config, SETTINGS, Setting, Sources, variable_name};

const DEFAULT_FILE: &str = "tenantry.toml";

pub fn add_flags(command: Command) -> Command {
    let file = flag("config")
        .value_name("FILE")
        .value_parser(value_parser!(PathBuf))
        .help(format!("File of settings [default: {DEFAULT_FILE}, if there is one]"));
    let mut command = command.arg(file);

    for Setting { name, default, help } in SETTINGS {
        let default = default.map(|default| format!(" [default: {default}]")).unwrap_or_default();
        let help = format!("{help} [env: {}]{default}", variable_name(name));
        command = command.arg(flag(name).value_name("VALUE").help(help));
    }
    command
}

fn flag(name: &'static str) -> Arg {
    Arg::new(name).long(name.replace('_', "-")).global(true).help_heading("Settings")
}

pub fn read(matches: &ArgMatches) -> Result<Config> {
    let mut sources = Sources::default();
    let default_file = Some(Path::new(DEFAULT_FILE)).filter(|file| file.exists());
    let named_file = matches.get_one::<PathBuf>("config").map(PathBuf::as_path);
    if let Some(file) = named_file.or(default_file) {
        sources.add_file(file)?;
    }

    let text = |value: std::ffi::OsString| value.to_string_lossy().into_owned();
    sources.add_variables(std::env::vars_os().map(|(name, value)| (text(name), text(value))))?;

    for Setting { name, .. } in SETTINGS {
        if let Some(value) = matches.get_one::<String>(name) {
            sources.add(name, value, &format!("--{}", name.replace('_', "-")))?;
        }
    }
    Config::read(&sources)
}
