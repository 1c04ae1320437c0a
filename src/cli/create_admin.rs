use anyhow::{Context, Result, ensure};

use super::say;
use crate::{domain::secret, kernel::Node, services::setup, store::tenants::PLATFORM_SLUG};

#[derive(clap::Args)]
pub struct Args {
    #[arg(long)]
    email: String,
    #[arg(long, default_value = "Administrator")]
    name: String,
    /// Without it one is generated and printed. `-` reads it from standard input
    #[arg(long)]
    password: Option<String>,
    /// The tenant's slug; the platform's admin is a super-admin
    #[arg(long, default_value = PLATFORM_SLUG)]
    tenant: String,
    /// For a user who exists: set the password, lift lock, suspension and deletion, remove the
    /// second factor, end all credentials, and give the admin role
    #[arg(long)]
    rescue: bool,
}

pub async fn run(node: &Node, args: Args) -> Result<()> {
    let tenant = node.directory.open_named(&args.tenant).await.context(args.tenant.clone())?;
    let password = match args.password.as_deref() {
        Some("-") => std::io::stdin().lines().next().context("no password on standard input")??,
        Some(given) => given.to_owned(),
        None => secret::random_phrase(),
    };

    let role = tenant.admin_role().name();
    let email = &args.email;
    if args.rescue {
        setup::rescue_admin(node, tenant, email, password.as_str().into()).await?;
    } else {
        ensure!(
            !setup::has_user(node, &tenant, email).await?,
            "{email} exists already; --rescue lets them back in"
        );
        setup::create_admin(node, tenant, &args.name, email, password.as_str().into()).await?;
    }

    say(format_args!("{email} is {role} of {}.", args.tenant))?;
    if args.password.is_none() {
        say(format_args!("Password, shown only now: {password}"))?;
    }
    Ok(())
}
