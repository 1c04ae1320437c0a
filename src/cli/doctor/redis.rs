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
            let advice = "Check the host, port and password in TENANTRY_REDIS_URL, and that Redis \
                is running, is no replica and has memory left.";
            Examined { finding: Finding::failure(error, advice), clock: None }
        }
    }
}
