//! Builds the running service from its settings.

use std::{net::SocketAddr, sync::Arc, time::Duration};

use anyhow::{Context, Result};
use axum::{Router, routing::get};
use metrics_exporter_prometheus::PrometheusBuilder;
use tokio::net::{TcpListener, TcpSocket};
use tokio_util::sync::CancellationToken;

use crate::{
    api::{self, Front, server::Tls},
    config::Config,
    domain::{Clock, event::EventType},
    kernel::Node,
    services::setup,
    worker,
};

const BACKLOG: u32 = 8192;
const LATENCY_BUCKETS: [f64; 9] = [0.0005, 0.002, 0.01, 0.05, 0.1, 0.3, 1.0, 3.0, 10.0];

pub struct App {
    pub node: Arc<Node>,
    /// The first super-admin's password, if this start generated it.
    pub generated_password: Option<String>,
    listener: TcpListener,
    tls: Option<Tls>,
}

impl App {
    /// Binds first, so that a port in use fails before a password is generated and lost.
    pub async fn build(mut config: Config, clock: Clock) -> Result<Self> {
        let listener = listen(config.listen, "TENANTRY_LISTEN")?;
        config.listen = listener.local_addr()?;
        let tls = match &config.tls {
            Some(files) => Some(Tls::load(files).await?),
            None => None,
        };
        if let Some(address) = config.metrics_listen {
            serve_metrics(listen(address, "TENANTRY_METRICS_LISTEN")?)?;
        }

        let node = Arc::new(setup::open(config, clock).await?);
        let generated_password = setup::seed_admin(&node).await?;
        Ok(Self { node, generated_password, listener, tls })
    }

    /// Serves HTTP and runs the background jobs until `stop`.
    pub async fn run(self, stop: CancellationToken) -> Result<()> {
        let node = Arc::clone(&self.node);
        let stop_jobs = CancellationToken::new();
        let jobs = tokio::spawn(worker::run(Arc::clone(&node), stop_jobs.clone()));
        self.serve(stop).await;

        stop_jobs.cancel();
        jobs.await?;
        // A database that is away must not hold up the exit.
        let _ = tokio::time::timeout(Duration::from_secs(2), node.db.close()).await;
        Ok(())
    }

    /// Serves HTTP alone.
    pub async fn serve(self, stop: CancellationToken) {
        api::server::serve(self.listener, self.tls, Front::new(self.node), stop).await;
    }
}

fn listen(address: SocketAddr, setting: &str) -> Result<TcpListener> {
    let bind = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(BACKLOG)
    };
    bind().with_context(|| format!("cannot listen on {address} ({setting})"))
}

fn serve_metrics(listener: TcpListener) -> Result<()> {
    let recorder = PrometheusBuilder::new().set_buckets(&LATENCY_BUCKETS)?.install_recorder()?;
    start_counters();

    let upkeep = recorder.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            upkeep.run_upkeep();
        }
    });

    let routes = Router::new().route("/metrics", get(async move || recorder.render()));
    tokio::spawn(axum::serve(listener, routes).into_future());
    Ok(())
}

/// Prometheus sees no increase in a series whose first value is 1.
fn start_counters() {
    for name in [
        "tenantry_changes_total",
        "tenantry_commits_total",
        "tenantry_database_failures_total",
        "tenantry_hash_queue_refusals_total",
    ] {
        metrics::counter!(name).increment(0);
    }
    for outcome in ["done", "failed"] {
        metrics::counter!("tenantry_jobs_total", "outcome" => outcome).increment(0);
    }
    for kind in [EventType::LoginFailed, EventType::AccountLocked] {
        metrics::counter!("tenantry_events_total", "type" => kind.name()).increment(0);
    }
    metrics::gauge!("tenantry_hash_queue_length").set(0);
}
