//! Keeps rate-limited sign-ins from flooding the audit log: the first from a network is logged at
//! once, and the rest as one count when the limit's window ends.

use std::{collections::HashMap, net::IpAddr, sync::Arc};

use parking_lot::Mutex;

use super::{
    Change, Node, Visitor,
    events::{FailureReason, LoginFailed, Payload},
    rate_limits,
};
use crate::domain::{
    Code, Quota, Result, TenantId, Timestamp,
    event::{Party, RequestSource},
};

#[derive(Default)]
pub struct Floods(Mutex<HashMap<Key, Flood>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    tenant: TenantId,
    network: IpAddr,
}

struct Flood {
    source: Arc<RequestSource>,
    unlogged: u64,
    ends_at: Timestamp,
}

impl Floods {
    /// Counts an attempt, and returns how many of its flood wait to be logged: none for the first.
    fn count(&self, key: Key, first: Flood) -> u64 {
        let mut floods = self.0.lock();
        floods.entry(key).and_modify(|flood| flood.unlogged += 1).or_insert(first).unlogged
    }

    /// Keeps a count that could not be logged, adding it to any flood that has begun since.
    fn put_back(&self, key: Key, flood: Flood) {
        let mut floods = self.0.lock();
        floods.entry(key).and_modify(|newer| newer.unlogged += flood.unlogged).or_insert(flood);
    }
}

/// Notes a sign-in that a rate limit refused.
pub async fn note(
    node: &Node,
    visitor: &Visitor,
    attempted: Option<&str>,
    quota: Quota,
) -> Result<()> {
    let key = Key { tenant: visitor.tenant.id, network: rate_limits::network(&visitor.source) };
    let first = Flood {
        source: Arc::clone(&visitor.source),
        unlogged: 0,
        ends_at: node.now().plus_seconds(quota.reset_seconds as i64),
    };

    if node.floods.count(key, first) > 0 {
        return Ok(());
    }
    log(node, key.tenant, Arc::clone(&visitor.source), attempted, 1).await
}

/// Logs the counts of the floods whose window is over by `time`.
pub async fn flush(node: &Node, time: Timestamp) -> Result<()> {
    let over: Vec<_> = node.floods.0.lock().extract_if(|_, flood| flood.ends_at <= time).collect();

    let mut outcome = Ok(());
    for (key, flood) in over.into_iter().filter(|(_, flood)| flood.unlogged > 0) {
        let logged = log(node, key.tenant, Arc::clone(&flood.source), None, flood.unlogged).await;
        // A deleted tenant's count goes with it; any other waits for the next round.
        if logged.as_ref().is_err_and(|error| error.code != Code::TenantNotFound) {
            node.floods.put_back(key, flood);
            outcome = logged;
        }
    }
    outcome
}

async fn log(
    node: &Node,
    tenant: TenantId,
    source: Arc<RequestSource>,
    attempted: Option<&str>,
    count: u64,
) -> Result<()> {
    let mut change = Change::begin(node, tenant, source).await?;
    let event =
        LoginFailed { count: Some(count), ..LoginFailed::because(FailureReason::RateLimited) };
    change.record(event.about(Party::stranger(attempted)));
    change.commit().await
}
