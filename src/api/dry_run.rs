//! A write that has no dry run must refuse `dry_run`, not ignore it and write.

use axum::{
    http::{Method, Uri},
    routing::MethodFilter,
};

use crate::domain::{Error, Result};

/// The method and path template of each route that declares a dry run.
#[derive(Default)]
pub struct DryRuns(Vec<(MethodFilter, String)>);

impl DryRuns {
    pub fn add(&mut self, method: MethodFilter, template: &str) {
        self.0.push((method, template.into()));
    }

    pub fn check(&self, method: &Method, uri: &Uri) -> Result<()> {
        let mut pairs = uri.query().into_iter().flat_map(|query| query.split('&'));
        let asks_for_one = pairs.any(|pair| pair.starts_with("dry_run") && pair != "dry_run=false");
        if method.is_safe() || !asks_for_one {
            return Ok(());
        }

        let method = MethodFilter::try_from(method.clone()).ok();
        let has_one =
            self.0.iter().any(|(own, template)| Some(*own) == method && fits(template, uri.path()));
        if has_one { Ok(()) } else { Err(Error::invalid("dry_run", "This route has no dry run")) }
    }
}

fn fits(template: &str, path: &str) -> bool {
    let mut segments = template.split('/').zip(path.split('/'));
    template.split('/').count() == path.split('/').count()
        && segments.all(|(wanted, given)| wanted == given || wanted.starts_with('{'))
}
