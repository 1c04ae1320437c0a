//! A write that has no dry run must refuse `dry_run`, not ignore it and write.

use std::sync::LazyLock;

use axum::http::{Method, Uri};
use serde_json::json;

use super::routes;
use crate::domain::{Error, Result};

/// The method and path template of each write that declares the parameter.
static OFFERED: LazyLock<Vec<(Method, String)>> = LazyLock::new(|| {
    let mut found = Vec::new();
    for (path, item) in routes::all().describe().paths.paths {
        let writes =
            [(Method::POST, item.post), (Method::PATCH, item.patch), (Method::DELETE, item.delete)];
        for (method, operation) in writes {
            let mut parameters =
                operation.iter().flat_map(|operation| &operation.parameters).flatten();
            if parameters.any(|parameter| json!(parameter)["name"] == "dry_run") {
                found.push((method, path.clone()));
            }
        }
    }
    found
});

pub fn check(method: &Method, uri: &Uri) -> Result<()> {
    let mut pairs = uri.query().into_iter().flat_map(|query| query.split('&'));
    if method.is_safe() || !pairs.any(|pair| pair.starts_with("dry_run") && pair != "dry_run=false")
    {
        return Ok(());
    }
    let fits = |template: &str| {
        let (wanted, given) = (template.split('/'), uri.path().split('/'));
        wanted.clone().count() == given.clone().count()
            && wanted.zip(given).all(|(wanted, given)| wanted == given || wanted.starts_with('{'))
    };
    match OFFERED.iter().any(|(theirs, template)| theirs == method && fits(template)) {
        true => Ok(()),
        false => Err(Error::invalid("dry_run", "This route has no dry run")),
    }
}
