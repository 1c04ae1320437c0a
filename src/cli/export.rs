use anyhow::{Context, Result};

use crate::{kernel::Node, services::policy::export};

#[derive(clap::Args)]
pub struct Args {
    /// The tenant's slug; without it, only the catalogue and the shared roles
    #[arg(long)]
    tenant: Option<String>,
}

pub async fn run(node: &Node, args: Args) -> Result<()> {
    let operator = node.command_line(node.directory.platform().await?).into_operator()?;
    let tenant = match args.tenant {
        Some(slug) => Some(node.directory.open_named(&slug).await.context(slug)?),
        None => None,
    };

    let policy = export::export(node, &operator, tenant.as_ref()).await?;
    super::say(policy.trim_end())
}
