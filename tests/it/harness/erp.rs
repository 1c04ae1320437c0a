//! The example ERP of `policies/examples/erp.toml`, with no people.
//!
//! Its units: ACME has DE and FR; DE has HAM, with HAM-WH, and MUC; FR has LYO.

use tenantry::{
    domain::Result,
    services::policy::{
        apply::{self, Applied, Options},
        file::PolicyFile,
    },
};

use super::*;

pub async fn erp() -> Tenant {
    let acme = acme().await;
    let example = include_str!("../../../policies/examples/erp.toml");
    acme.app.apply(example, Options::default()).await.expect("the example applies");
    acme
}

/// A grant's limit.
pub fn euros(amount: &str) -> Value {
    json!({"amount": amount, "currency": "EUR"})
}

impl TestApp {
    /// What `tenantry apply --prune` does with a policy file.
    pub async fn apply_and_prune(&self, source: &str) -> Result<Applied> {
        self.apply(source, Options { prune: true, ..Options::default() }).await
    }

    /// What `tenantry apply` does with a policy file.
    pub async fn apply(&self, source: &str, options: Options) -> Result<Applied> {
        let file = PolicyFile::parse(source, None)?;
        self.inside(async move |node| {
            let operator = node.command_line(node.directory.platform().await?).into_operator()?;
            apply::apply(&node, &operator, file, options).await
        })
        .await
    }
}
