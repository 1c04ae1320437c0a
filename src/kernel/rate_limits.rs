//! Rate limits, by tenant and IP address.

use std::net::{IpAddr, Ipv6Addr};

use super::{Node, Visitor};
use crate::domain::{
    Code, Error, Quota, Result, TenantId, event::RequestSource, settings::RateLimit,
};

/// What is counted. A variant's name is part of its counter's key in Redis.
#[derive(Clone, Copy, Debug)]
pub enum Limited {
    /// Shared by every route that checks a password or a code.
    Login,
    /// The operator's limit on failures, which spans all tenants.
    LoginAnywhere,
    Register,
    Forgot,
    Resend,
    PasswordCheck,
    ProviderFailure,
}

/// Where the visitor stands, with how many attempts the window has seen.
pub struct Standing {
    pub quota: Quota,
    pub count: u32,
}

impl Limited {
    /// Adds `amount` attempts. Zero only looks.
    pub async fn add(self, node: &Node, visitor: &Visitor, amount: u32) -> Standing {
        let RateLimit { attempts, window_seconds } = self.limit(node, visitor);
        let now = node.now();
        let tenant = match self {
            Self::LoginAnywhere => TenantId::SHARED,
            _ => visitor.tenant.id,
        };

        let key = format!("{self:?}:{tenant}:{}", network(&visitor.source));
        let window = node.counters.add(&key, amount, window_seconds, now).await;

        let quota = Quota {
            limit: attempts,
            remaining: attempts.saturating_sub(window.count),
            reset_seconds: now.seconds_until(window.ends_at).max(1),
        };
        Standing { quota, count: window.count }
    }

    /// Counts an attempt, and refuses it if it is one too many.
    pub async fn spend(self, node: &Node, visitor: &Visitor) -> Result<()> {
        let Standing { quota, count } = self.add(node, visitor, 1).await;
        if count > quota.limit { Err(too_many(quota)) } else { Ok(()) }
    }

    /// Refuses if no attempt is left, without counting one.
    pub async fn require_room(self, node: &Node, visitor: &Visitor) -> Result<()> {
        let quota = self.add(node, visitor, 0).await.quota;
        if quota.remaining == 0 { Err(too_many(quota)) } else { Ok(()) }
    }

    fn limit(self, node: &Node, visitor: &Visitor) -> RateLimit {
        let limits = &visitor.tenant.settings().rate_limit;
        let per_minute = |attempts| RateLimit { attempts, window_seconds: 60 };
        match self {
            Self::Login => RateLimit {
                attempts: limits.login.attempts,
                window_seconds: limits.login.window_seconds,
            },
            Self::LoginAnywhere => per_minute(node.config.address_failures_per_minute),
            Self::Register => limits.register,
            Self::Forgot | Self::Resend => limits.forgot,
            Self::PasswordCheck => per_minute(120),
            Self::ProviderFailure => per_minute(30),
        }
    }
}

/// What attempts are counted by: an IPv4 address, or an IPv6 /64, which one party commonly has.
pub fn network(source: &RequestSource) -> IpAddr {
    match source.ip {
        Some(IpAddr::V6(address)) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        Some(address) => address,
        None => Ipv6Addr::UNSPECIFIED.into(),
    }
}

fn too_many(quota: Quota) -> Error {
    let message = format!("Too many attempts, try again in {} seconds", quota.reset_seconds);
    Code::TooManyAttempts.saying(message).with_quota(quota)
}
