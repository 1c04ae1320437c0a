//! What the Redis URL says: which servers to ask, and how to sign in to them.

use anyhow::{Context, Result, anyhow, ensure};
use redis::{ConnectionAddr, ConnectionInfo, IntoConnectionInfo, RedisConnectionInfo};
use url::form_urlencoded;

const ENCODING: &str = "write it as redis://:password@host:6379, with the password percent-encoded";
const KNOWN_PARAMETERS: [&str; 3] = ["sentinel_username", "sentinel_password", "protocol"];
const SENTINEL_PORT: u16 = 26379;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Server {
    pub host: String,
    pub port: u16,
}

pub struct Address {
    /// The server itself, some nodes of a cluster, or the sentinels.
    pub seeds: Vec<Server>,
    pub sentinel: Option<Sentinel>,
    /// For the server that holds the data, but for its host and port.
    template: ConnectionInfo,
}

pub struct Sentinel {
    pub master_name: String,
    login: RedisConnectionInfo,
}

impl Address {
    /// No message repeats the URL, which may hold passwords.
    pub fn parse(url: &str) -> Result<Self> {
        let (scheme, rest) = url.split_once("://").context("it has no scheme")?;
        let scheme = scheme.to_lowercase();
        let (transport, kind) = scheme.split_once('+').unwrap_or((&scheme, ""));

        let (authority, tail) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        let (login, hosts) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));

        let mut sentinel = None;
        let mut tail = tail;
        if kind == "sentinel" {
            let named = tail.trim_start_matches('/');
            let (name, rest) = named.split_at(named.find(['/', '?', '#']).unwrap_or(named.len()));
            ensure!(!name.is_empty(), "it must name the master, as in redis+sentinel://host/name");
            sentinel = Some(Sentinel { master_name: name.into(), login: sentinel_login(rest) });
            tail = rest;
        }

        check_parameters(transport, tail)?;

        let mut seeds = Vec::new();
        let mut template = None;
        for host in hosts.split(',') {
            let info = format!("{transport}://{login}{host}{tail}").into_connection_info();
            let info = info.map_err(|error| anyhow!("{}; {ENCODING}", error.category()))?;
            let mut seed = Server::of(&info).context("it must name a host")?;
            if sentinel.is_some() && !host.ends_with(&format!(":{}", seed.port)) {
                seed.port = SENTINEL_PORT;
            }
            seeds.push(seed);
            template = Some(info);
        }
        Ok(Self { seeds, sentinel, template: template.context("it must name a host")? })
    }

    pub fn has_tls(&self) -> bool {
        matches!(self.template.addr(), ConnectionAddr::TcpTls { .. })
    }

    pub fn of_data(&self, server: &Server) -> ConnectionInfo {
        let mut address = self.template.addr().clone();
        if let ConnectionAddr::Tcp(host, port) | ConnectionAddr::TcpTls { host, port, .. } =
            &mut address
        {
            host.clone_from(&server.host);
            *port = server.port;
        }
        self.template.clone().set_addr(address)
    }

    /// Of a server that is asked where the data is.
    pub fn of_witness(&self, server: &Server) -> ConnectionInfo {
        match &self.sentinel {
            Some(sentinel) => self.of_data(server).set_redis_settings(sentinel.login.clone()),
            None => self.of_data(server),
        }
    }
}

impl Server {
    fn of(info: &ConnectionInfo) -> Option<Self> {
        match info.addr() {
            ConnectionAddr::Tcp(host, port) | ConnectionAddr::TcpTls { host, port, .. } => {
                Some(Self { host: host.clone(), port: *port })
            }
            _ => None,
        }
    }
}

/// Other clients ask for TLS with a parameter. Ignoring it would send the password in the clear.
fn check_parameters(transport: &str, tail: &str) -> Result<()> {
    for (name, value) in parameters(tail) {
        let is_demand = ["ssl", "tls"].contains(&name.to_lowercase().as_str())
            && !["false", "0"].contains(&value.to_lowercase().as_str());
        ensure!(!is_demand || transport == "rediss", "for TLS write rediss://, and drop ?{name}");
        if !KNOWN_PARAMETERS.contains(&&*name) {
            tracing::warn!(%name, "ignoring a parameter of the Redis URL");
        }
    }
    Ok(())
}

fn parameters(tail: &str) -> form_urlencoded::Parse<'_> {
    let without_fragment = tail.split('#').next().unwrap_or_default();
    let query = without_fragment.split_once('?').map_or("", |(_, query)| query);
    form_urlencoded::parse(query.as_bytes())
}

fn sentinel_login(tail: &str) -> RedisConnectionInfo {
    let mut login = RedisConnectionInfo::default();
    for (name, value) in parameters(tail) {
        match &*name {
            "sentinel_username" => login = login.set_username(value),
            "sentinel_password" => login = login.set_password(value),
            _ => {}
        }
    }
    login
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sentinels_and_the_master_each_get_their_own_password() {
        let url = "rediss+sentinel://ann:p%40ss@one,[::1]:5000/erp/2?sentinel_password=other";
        let address = Address::parse(url).unwrap();

        let seeds: Vec<_> = address.seeds.iter().map(|seed| (&*seed.host, seed.port)).collect();
        assert_eq!(seeds, [("one", 26379), ("::1", 5000)]);
        assert_eq!(address.sentinel.as_ref().unwrap().master_name, "erp");
        assert!(address.has_tls());

        let data = address.of_data(&address.seeds[0]).redis_settings().clone();
        assert_eq!((data.username(), data.password(), data.db()), (Some("ann"), Some("p@ss"), 2));
        let witness = address.of_witness(&address.seeds[0]).redis_settings().clone();
        assert_eq!(
            (witness.username(), witness.password(), witness.db()),
            (None, Some("other"), 0)
        );
    }

    #[test]
    fn a_bad_url_is_refused_without_its_password() {
        for url in [
            "redis+sentinel://:hush@one",
            "redis://:hush@one:port",
            "redis://:hush@one,",
            "redis://:hush@one?ssl=true",
        ] {
            let refusal = Address::parse(url).err().unwrap().to_string();
            assert!(!refusal.contains("hush"), "{refusal}");
        }
    }
}
