//! The only HTTP client for URLs that a tenant supplied. Against server-side request forgery
//! (SSRF) it follows no redirect, uses no proxy, is bounded in time and size, and connects only to
//! public IP addresses or those that the operator allows.
//!
//! A host name is judged by the very addresses that are then connected to, which defeats DNS
//! rebinding.

use std::{
    error::Error,
    net::{IpAddr, Ipv4Addr, SocketAddr},
    sync::{Arc, LazyLock, OnceLock},
    time::Duration,
};

use ipnet::IpNet;
use reqwest::{
    Client, Method, RequestBuilder,
    dns::{Addrs, Name, Resolve, Resolving},
    redirect,
};
use serde::de::DeserializeOwned;
use url::{Host, Url};

const TIME_LIMIT: Duration = Duration::from_secs(10);
const MOST_BYTES: usize = 1 << 20;

/// IANA's special-purpose ranges, and the one public address that a cloud uses for its metadata.
static NOT_PUBLIC: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    let ranges = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 168.63.129.16/32 169.254.0.0/16 \
        172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 \
        198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 \
        ::/3 2001::/23 2001:db8::/32 2002::/16 3fff::/20 4000::/2 8000::/1";
    ranges.split_whitespace().filter_map(|range| range.parse().ok()).collect()
});

/// What went wrong, in words that the tenant may read.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("The address is private, and the operator has not allowed it")]
    NotPublic,
    #[error("The URL is not an http or https URL")]
    BadUrl,
    #[error("No answer within 10 seconds")]
    TimedOut,
    #[error("Cannot connect")]
    Unreachable,
    #[error("The answer has status {0}")]
    Status(u16),
    #[error("The answer is larger than 1 MiB")]
    TooLarge,
    #[error("The answer is not the JSON that was expected")]
    Unreadable,
}

/// Decides which addresses may be reached.
#[derive(Clone)]
pub struct AddressFilter(Arc<[IpNet]>);

impl AddressFilter {
    pub fn allowing(networks: &[IpNet]) -> Self {
        Self(networks.into())
    }

    pub fn permits(&self, address: IpAddr) -> bool {
        let address = embedded_ipv4(address);
        let within = |networks: &[IpNet]| networks.iter().any(|net| net.contains(&address));
        within(&self.0) || !within(&NOT_PUBLIC)
    }
}

/// The IPv4 address inside a mapped or NAT64 one. Any other address stays as it is.
fn embedded_ipv4(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(long) if long.segments()[..6] == [0x64, 0xff9b, 0, 0, 0, 0] => {
            Ipv4Addr::from_bits(long.to_bits() as u32).into()
        }
        other => other,
    }
}

impl Resolve for AddressFilter {
    fn resolve(&self, name: Name) -> Resolving {
        let filter = self.clone();
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            let permitted: Vec<SocketAddr> = found.filter(|to| filter.permits(to.ip())).collect();
            if permitted.is_empty() {
                return Err(Failure::NotPublic.into());
            }
            Ok(Box::new(permitted.into_iter()) as Addrs)
        })
    }
}

pub struct Outbound {
    filter: AddressFilter,
    /// Built on first use: most nodes never need the root certificates that it loads.
    client: OnceLock<Option<Client>>,
}

impl Outbound {
    pub fn new(allowed: &[IpNet]) -> Self {
        Self { filter: AddressFilter::allowing(allowed), client: OnceLock::new() }
    }

    /// Judges what can be judged without a lookup.
    pub fn check(&self, url: &str) -> Result<Url, Failure> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or(Failure::BadUrl)?;
        let permitted = match url.host().ok_or(Failure::BadUrl)? {
            Host::Ipv4(address) => self.filter.permits(address.into()),
            Host::Ipv6(address) => self.filter.permits(address.into()),
            Host::Domain("localhost") => self.filter.permits(Ipv4Addr::LOCALHOST.into()),
            Host::Domain(_) => true,
        };
        if permitted { Ok(url) } else { Err(Failure::NotPublic) }
    }

    pub fn request(&self, method: Method, url: &str) -> Result<RequestBuilder, Failure> {
        let url = self.check(url)?;
        Ok(self.client()?.request(method, url))
    }

    fn client(&self) -> Result<&Client, Failure> {
        let client = self.client.get_or_init(|| {
            let builder = Client::builder()
                .dns_resolver(self.filter.clone())
                .redirect(redirect::Policy::none())
                .no_proxy()
                .timeout(TIME_LIMIT)
                .user_agent(concat!("Tenantry/", env!("CARGO_PKG_VERSION")));
            builder.build().inspect_err(|error| tracing::error!(%error, "no HTTP client")).ok()
        });
        client.as_ref().ok_or(Failure::Unreachable)
    }
}

/// The status of a success. The body is not read.
pub async fn status_of(request: RequestBuilder) -> Result<u16, Failure> {
    let response = send(request).await?;
    Ok(response.status().as_u16())
}

pub async fn json_of<T: DeserializeOwned>(request: RequestBuilder) -> Result<T, Failure> {
    let mut response = send(request.header("accept", "application/json")).await?;
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(failure)? {
        body.extend_from_slice(&chunk);
        if body.len() > MOST_BYTES {
            return Err(Failure::TooLarge);
        }
    }
    serde_json::from_slice(&body).map_err(|_| Failure::Unreadable)
}

async fn send(request: RequestBuilder) -> Result<reqwest::Response, Failure> {
    let response = request.send().await.map_err(failure)?;
    if !response.status().is_success() {
        return Err(Failure::Status(response.status().as_u16()));
    }
    Ok(response)
}

/// reqwest's own words quote the URL, which may hold a secret.
fn failure(error: reqwest::Error) -> Failure {
    let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
    let otherwise = if error.is_timeout() { Failure::TimedOut } else { Failure::Unreachable };
    causes.find_map(|cause| cause.downcast_ref().copied()).unwrap_or(otherwise)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn permits(allowed: &[&str], address: &str) -> bool {
        let allowed: Vec<IpNet> = allowed.iter().map(|net| net.parse().unwrap()).collect();
        AddressFilter::allowing(&allowed).permits(address.parse().unwrap())
    }

    #[test]
    fn only_public_addresses_are_permitted() {
        let private = "0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 127.255.0.9 168.63.129.16 \
            169.254.169.254 172.16.0.1 172.31.255.255 192.0.0.8 192.168.1.1 198.19.0.1 224.0.0.1 \
            255.255.255.255 :: ::1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 \
            64:ff9b:1::1 2001::1 2001:db8::1 2002:7f00:1:: fc00::1 fd00:ec2::254 fe80::1 ff02::1";
        for address in private.split_whitespace() {
            assert!(!permits(&[], address), "{address}");
        }
        let public = "1.1.1.1 100.128.0.1 172.32.0.1 223.255.255.255 ::ffff:1.1.1.1 \
            64:ff9b::101:101 2606:4700::1111 2001:4860::1";
        for address in public.split_whitespace() {
            assert!(permits(&[], address), "{address}");
        }
    }

    #[test]
    fn the_operator_opens_just_the_networks_that_they_name() {
        assert!(permits(&["10.1.0.0/16"], "10.1.2.3"));
        assert!(permits(&["10.1.0.0/16"], "::ffff:10.1.2.3"));
        assert!(!permits(&["10.1.0.0/16"], "10.2.0.1"));
        assert!(!permits(&["127.0.0.0/8"], "::1"));
    }

    #[test]
    fn every_spelling_of_an_address_in_a_url_is_judged() {
        let outbound = Outbound::new(&[]);
        for host in ["2130706433", "0x7f.1", "0177.0.0.1", "127.1", "[::ffff:7f00:1]", "LOCALHOST"]
        {
            assert_eq!(
                outbound.check(&format!("http://{host}/")),
                Err(Failure::NotPublic),
                "{host}"
            );
        }
        assert_eq!(outbound.check("file:///etc/hostname"), Err(Failure::BadUrl));
        assert!(outbound.check("https://erp.example.com/hook").is_ok());
    }

    /// `localhost` is the one name that resolves everywhere, so this goes round `check`.
    #[tokio::test]
    async fn a_name_is_judged_by_the_addresses_that_it_resolves_to() {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://localhost:{}/", listener.local_addr().unwrap().port());
        let receiver = axum::Router::new().fallback(async || "heard");
        tokio::spawn(axum::serve(listener, receiver).into_future());
        let status = async |allowed: &[IpNet]| {
            status_of(Outbound::new(allowed).client().unwrap().get(&url)).await
        };
        assert_eq!(status(&[]).await, Err(Failure::NotPublic));
        assert_eq!(status(&["127.0.0.1/32".parse().unwrap()]).await, Ok(200));
    }
}
