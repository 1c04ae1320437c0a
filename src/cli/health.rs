//! For a container's health check, where the image has no curl.

use std::{net::Ipv4Addr, time::Duration};

use anyhow::{Context, Result};

use crate::config::Config;

pub async fn run(config: &Config) -> Result<()> {
    let mut address = config.listen;
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }

    // The certificate is for the public name, and this asks the own machine for nothing secret.
    let client = reqwest::Client::builder().tls_danger_accept_invalid_certs(true);
    let client = client.no_proxy().timeout(Duration::from_secs(5)).build()?;
    let answer = client.get(format!("{}://{address}/readyz", config.scheme())).send().await;
    answer.and_then(reqwest::Response::error_for_status).context("the service is not ready")?;
    super::say("ready")
}
