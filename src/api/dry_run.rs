//! A write that has no dry run must refuse `dry_run`, not ignore it and write. So must any write
//! where it is misspelt.

use axum::{
    http::{Method, Uri},
    routing::MethodFilter,
};
use url::form_urlencoded;

use crate::domain::{Error, Result};

/// The method and path template of each route that declares a dry run.
#[derive(Default)]
pub struct DryRuns(Vec<(MethodFilter, String)>);

impl DryRuns {
    pub fn add(&mut self, method: MethodFilter, template: &str) {
        self.0.push((method, template.into()));
    }

    pub fn check(&self, method: &Method, uri: &Uri) -> Result<()> {
        let Some(query) = uri.query().filter(|_| !method.is_safe()) else { return Ok(()) };

        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            if !means_dry_run(&name) || value == "false" {
                continue;
            }
            if !self.has(method, uri.path()) {
                return Err(Error::invalid("dry_run", "This route has no dry run"));
            }
            if name != "dry_run" {
                return Err(Error::invalid(name, "Unknown parameter; did you mean dry_run?"));
            }
        }
        Ok(())
    }

    fn has(&self, method: &Method, path: &str) -> bool {
        let method = MethodFilter::try_from(method.clone()).ok();
        self.0.iter().any(|(own, template)| Some(*own) == method && fits(template, path))
    }
}

fn means_dry_run(name: &str) -> bool {
    name.to_lowercase().replace(['_', '-'], "").starts_with("dryrun")
}

fn fits(template: &str, path: &str) -> bool {
    let mut segments = template.split('/').zip(path.split('/'));
    template.split('/').count() == path.split('/').count()
        && segments.all(|(wanted, given)| wanted == given || wanted.starts_with('{'))
}
