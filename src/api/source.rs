//! Where a request comes from. Only a trusted proxy is believed about that.

use std::net::{IpAddr, SocketAddr};

use axum::http::{HeaderMap, header};

use crate::{
    config::Config,
    domain::{event::RequestSource, text},
};

pub fn of(config: &Config, peer: IpAddr, headers: &HeaderMap) -> RequestSource {
    let user_agent = headers.get(header::USER_AGENT);
    RequestSource {
        ip: Some(address(config, peer, headers)),
        user_agent: user_agent
            .map(|agent| text::clip(&String::from_utf8_lossy(agent.as_bytes()), 255)),
    }
}

/// The host that the client asked for, without its port.
pub fn host<'h>(config: &Config, peer: IpAddr, headers: &'h HeaderMap) -> Option<&'h str> {
    let forwarded = if is_trusted(config, peer) { headers.get("x-forwarded-host") } else { None };
    let hosts = forwarded.or(headers.get(header::HOST))?.to_str().ok()?;
    let host = hosts.rsplit(',').next()?.trim();
    Some(host.split_once(':').map_or(host, |(name, _)| name).trim_end_matches('.'))
}

/// The rightmost address that is not a proxy of ours: all left of it is the client's own claim.
fn address(config: &Config, peer: IpAddr, headers: &HeaderMap) -> IpAddr {
    if !is_trusted(config, peer) {
        return peer;
    }

    let lines = headers.get_all("x-forwarded-for").into_iter().rev();
    let entries = lines.flat_map(|line| line.as_bytes().rsplit(|&byte| byte == b','));
    let mut client = peer;
    for hop in entries.map_while(parse) {
        client = hop;
        if !is_trusted(config, hop) {
            break;
        }
    }
    client
}

fn parse(entry: &[u8]) -> Option<IpAddr> {
    let entry = str::from_utf8(entry).ok()?.trim();
    let address: IpAddr = match entry.parse::<SocketAddr>() {
        Ok(with_port) => with_port.ip(),
        Err(_) => entry.trim_matches(['[', ']']).parse().ok()?,
    };
    Some(address.to_canonical())
}

fn is_trusted(config: &Config, address: IpAddr) -> bool {
    config.trusted_proxies.iter().any(|network| network.contains(&address))
}
