//! Whether Redis can be reached and takes a write.

use secrecy::ExposeSecret;

use super::{
    clock::Reading,
    finding::{Finding, in_time},
};
use crate::{
    adapters::redis::Redis,
    config::Config,
    domain::{Clock, Timestamp},
};

pub struct Examined {
    pub finding: Finding,
    pub clock: Option<Reading>,
}

pub async fn check(config: &Config) -> Examined {
    let Some(url) = &config.redis_url else {
        let finding = Finding::skipped("none is set, and a single node needs none");
        return Examined { finding, clock: None };
    };

    let asked_at = Clock::System.now();
    let diagnosed = in_time(Redis::diagnose(url.expose_secret())).await;
    let answered_at = Clock::System.now();

    match diagnosed {
        Ok(time) => Examined {
            finding: Finding::ok("reachable and writable"),
            clock: time.map(|time| Reading { asked_at, theirs: Timestamp(time), answered_at }),
        },
        Err(error) => {
            let advice = advice_for(&format!("{error:#}"));
            Examined { finding: Finding::failure(error, advice), clock: None }
        }
    }
}

fn advice_for(failure: &str) -> &'static str {
    const BY_SIGN: [(&str, &str); 6] = [
        ("URL is not usable", "Correct TENANTRY_REDIS_URL."),
        ("NOAUTH", "Give the password, after a colon: redis://:password@host."),
        ("unknown command", "That port is no sentinel. They usually listen on 26379."),
        ("OOM", "Redis is full. Give it more memory, or an eviction policy."),
        ("read only", "That is a replica. Name the primary, or the sentinels."),
        ("timed out", "Check the firewall, and that the URL has rediss:// only for a TLS port."),
    ];
    match BY_SIGN.iter().find(|(sign, _)| failure.contains(sign)) {
        Some((_, advice)) => advice,
        None => {
            "Check that Redis is running, and the host, port and password in TENANTRY_REDIS_URL."
        }
    }
}
