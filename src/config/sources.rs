//! Where a setting comes from: a flag, else the environment, else the file, else its default.

use std::{collections::BTreeMap, path::Path};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::{SETTINGS, Setting, read_text, variable_name};

/// The text of each setting that was given. Add the weakest source first.
#[derive(Clone, Default)]
pub struct Sources(BTreeMap<String, Given>);

#[derive(Clone)]
struct Given {
    text: String,
    /// How the operator wrote the name, for messages.
    spelling: String,
}

impl Sources {
    pub fn add_file(&mut self, path: &Path) -> Result<()> {
        let shown = path.display();
        let text = read_text(path)?;

        // The parser's own report quotes the line, which may hold a secret.
        let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = text.get(..offset).unwrap_or_default().matches('\n').count() + 1;
            anyhow!("{shown}, line {line}: {}", error.message())
        })?;

        for (name, value) in &table {
            self.add(name, &as_text(value), &format!("{name} in {shown}"))?;
        }
        Ok(())
    }

    pub fn add_variables(
        &mut self,
        variables: impl Iterator<Item = (String, String)>,
    ) -> Result<()> {
        for (variable, text) in variables {
            match SETTINGS.iter().find(|setting| variable_name(setting.name) == variable) {
                Some(setting) => self.add(setting.name, &text, &variable)?,
                None if is_service_link(&variable, &text) => {}
                None if variable.starts_with("TENANTRY_") => bail!("unknown setting {variable}"),
                None => {}
            }
        }
        Ok(())
    }

    /// An empty text counts as not given.
    pub fn add(&mut self, name: &str, text: &str, spelling: &str) -> Result<()> {
        ensure!(Setting::named(name).is_some(), "unknown setting {spelling}");
        if !text.is_empty() {
            self.0.insert(name.into(), Given { text: text.into(), spelling: spelling.into() });
        }
        Ok(())
    }

    pub(super) fn optional<T>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(given) = self.0.get(name) else {
            let default = Setting::named(name).and_then(|setting| setting.default);
            return default.map(parse).transpose();
        };

        let value =
            parse(&given.text).with_context(|| format!("bad setting {}", given.spelling))?;
        Ok(Some(value))
    }

    pub(super) fn required<T>(&self, name: &str, parse: impl Fn(&str) -> Result<T>) -> Result<T> {
        self.optional(name, parse)?.with_context(|| format!("{} is not set", variable_name(name)))
    }
}

/// Whether Kubernetes set this variable for a Service whose name starts with `tenantry`, like
/// `TENANTRY_PORT=tcp://10.0.0.7:80` or `TENANTRY_DB_SERVICE_HOST=10.0.0.8`.
fn is_service_link(variable: &str, text: &str) -> bool {
    let words: Vec<&str> = variable.split('_').collect();
    let names_service = |pair: &[&str]| matches!(pair, ["SERVICE", "HOST" | "PORT"]);
    let names_port = |three: &[&str]| matches!(three, ["PORT", number, "TCP" | "UDP" | "SCTP"] if number.parse::<u16>().is_ok());
    // `TENANTRY_PORT=9000` is somebody's guess at a setting, and must not pass in silence.
    let is_address = ["tcp://", "udp://", "sctp://"].iter().any(|scheme| text.starts_with(scheme));

    words.windows(2).any(names_service)
        || words.windows(3).any(names_port)
        || (variable.ends_with("_PORT") && is_address)
}

fn as_text(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Array(items) => items.iter().map(as_text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}
