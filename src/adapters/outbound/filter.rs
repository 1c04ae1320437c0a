//! Which addresses a tenant's URL may lead to.

use std::{
    net::{IpAddr, Ipv4Addr, SocketAddr},
    sync::{Arc, LazyLock},
    time::Duration,
};

use ipnet::IpNet;
use moka::sync::Cache;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use tokio::sync::OnceCell;

use super::Failure;

/// Short, because a network with an egress proxy may drop questions about outside names.
const LOOKUP_BEFORE_PROXY: Duration = Duration::from_secs(2);
const VERDICT_LASTS: Duration = Duration::from_secs(30);
/// Names under these mean something only inside a network.
const PRIVATE_DOMAINS: [&str; 5] = [".localhost", ".local", ".internal", ".home.arpa", ".svc"];

/// IANA's special-purpose ranges, and the one public address that a cloud uses for its metadata.
static NOT_PUBLIC: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    let ranges = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 168.63.129.16/32 169.254.0.0/16 \
        172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 \
        198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 \
        ::/3 2001::/23 2001:db8::/32 2002::/16 3fff::/20 4000::/2 8000::/1";
    ranges.split_whitespace().filter_map(|range| range.parse().ok()).collect()
});

/// Decides which addresses may be reached.
#[derive(Clone)]
pub struct AddressFilter {
    allowed: Arc<[IpNet]>,
    /// A lookup that gets no answer holds a thread for long, so a name gets one at a time.
    verdicts: Cache<String, Arc<OnceCell<bool>>>,
}

impl AddressFilter {
    pub fn allowing(networks: &[IpNet]) -> Self {
        let verdicts = Cache::builder().max_capacity(10_000).time_to_live(VERDICT_LASTS).build();
        Self { allowed: networks.into(), verdicts }
    }

    pub fn permits(&self, address: IpAddr) -> bool {
        let address = embedded_ipv4(address);
        let within = |networks: &[IpNet]| networks.iter().any(|net| net.contains(&address));
        within(&self.allowed) || !within(&NOT_PUBLIC)
    }

    /// Judges a name that a proxy will look up again, and connect to.
    pub async fn permits_through_proxy(&self, name: &str) -> bool {
        let verdict = self.verdicts.get_with_by_ref(name, Arc::default);
        *verdict.get_or_init(|| self.look_up_and_judge(name)).await
    }

    async fn look_up_and_judge(&self, name: &str) -> bool {
        let lookup = tokio::time::timeout(LOOKUP_BEFORE_PROXY, tokio::net::lookup_host((name, 0)));
        let found: Vec<IpAddr> = match lookup.await {
            Ok(Ok(found)) => found.map(|to| to.ip()).collect(),
            _ => Vec::new(),
        };
        self.permits_name(name, &found)
    }

    /// The proxy may choose any of the addresses. Where only the proxy can look up outside names,
    /// there are none, and just the name is left to judge.
    fn permits_name(&self, name: &str, addresses: &[IpAddr]) -> bool {
        if !addresses.is_empty() {
            return addresses.iter().all(|&address| self.permits(address));
        }
        let name = name.trim_end_matches('.');
        name.contains('.') && !PRIVATE_DOMAINS.iter().any(|domain| name.ends_with(domain))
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
            let found = tokio::net::lookup_host((name.as_str(), 0)).await;
            let found = found.map_err(|_| Failure::UnknownHost)?;
            let permitted: Vec<SocketAddr> = found.filter(|to| filter.permits(to.ip())).collect();
            if permitted.is_empty() {
                return Err(Failure::NotPublic.into());
            }
            Ok(Box::new(permitted.into_iter()) as Addrs)
        })
    }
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
    fn before_a_proxy_one_private_address_or_a_private_name_is_refused() {
        let filter = AddressFilter::allowing(&[]);
        let [public, private] = ["1.1.1.1", "10.0.0.1"].map(|address| address.parse().unwrap());

        assert!(filter.permits_name("erp.example.com", &[public]));
        assert!(!filter.permits_name("erp.example.com", &[public, private]));
        assert!(filter.permits_name("erp.example.com", &[]));
        for name in ["intranet", "intranet.", "erp.localhost", "db.corp.internal.", "db.erp.svc"] {
            assert!(!filter.permits_name(name, &[]), "{name}");
        }
    }

    #[tokio::test]
    async fn before_a_proxy_a_name_is_looked_up() {
        let loopback = ["127.0.0.0/8", "::1/128"].map(|network| network.parse().unwrap());

        assert!(!AddressFilter::allowing(&[]).permits_through_proxy("localhost").await);
        assert!(AddressFilter::allowing(&loopback).permits_through_proxy("localhost").await);
    }
}
