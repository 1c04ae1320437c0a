use anyhow::Result;
use tokio_util::sync::CancellationToken;

use super::say;
use crate::{app::App, config::Config, domain::Clock, kernel::Node, services::demo};

#[derive(clap::Args)]
pub struct Args {
    /// Add the tenant `acme` with a small sample ERP, and print its sign-ins
    #[arg(long)]
    demo: bool,
}

pub async fn run(config: Config, args: Args) -> Result<()> {
    // The usual soft limit allows only about a thousand connections.
    if let Err(error) = rlimit::increase_nofile_limit(1 << 20) {
        tracing::warn!(%error, "cannot raise the limit on open files");
    }
    let stop = stop_on_signal()?;
    let app = App::build(config, Clock::System).await?;

    let node = &app.node;
    let url = &node.public_url;
    if let Some(password) = &app.generated_password {
        let email = &node.config.admin_email;
        say(format_args!(
            "Super-admin, shown only now: {email}  {password}  at {url}/t/platform/login\n"
        ))?;
    }
    if args.demo {
        show_demo(node).await?;
    }
    say(format_args!(
        "Tenantry is listening on {}; the API is described at {url}/docs",
        node.config.listen
    ))?;

    app.run(stop).await?;
    tracing::info!("stopped");
    Ok(())
}

async fn show_demo(node: &Node) -> Result<()> {
    let sign_ins = demo::ensure(node).await?;
    let Some(first) = sign_ins.first() else {
        return say("The tenant acme exists already, and its passwords are not known here.\n");
    };

    let url = format!("{}/t/{}", node.public_url, demo::SLUG);
    say(format_args!("Demo tenant: sign in at {url}/login\n"))?;
    for person in &sign_ins {
        say(format_args!("  {:<20} {}  {}", person.email, person.password, person.about))?;
    }

    let body = serde_json::json!({"email": first.email, "password": first.password});
    say(format_args!(
        "\n  curl {url}/api/v1/auth/login -H 'Content-Type: application/json' -d '{body}'\n"
    ))
}

fn stop_on_signal() -> Result<CancellationToken> {
    #[cfg(unix)]
    let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    #[cfg(windows)]
    let mut terminate = tokio::signal::windows::ctrl_close()?;

    let stop = CancellationToken::new();
    let stop_when_dropped = stop.clone().drop_guard();
    tokio::spawn(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = tokio::signal::ctrl_c() => {} }
        tracing::info!("finishing the requests under way");
        drop(stop_when_dropped);
    });
    Ok(stop)
}
