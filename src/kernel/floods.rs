//! A flood of rate-limited attempts is logged as its first and then a count.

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
pub struct Floods(Mutex<HashMap<(TenantId, IpAddr), Flood>>);

struct Flood {
    source: Arc<RequestSource>,
    unlogged: u64,
    ends_at: Timestamp,
}

pub async fn note(
    node: &Node,
    visitor: &Visitor,
    attempted: Option<&str>,
    quota: Quota,
) -> Result<()> {
    let key = (visitor.tenant.id, rate_limits::network(&visitor.source));
    let first = Flood {
        source: Arc::clone(&visitor.source),
        unlogged: 0,
        ends_at: node.now().plus_seconds(quota.reset_seconds as i64),
    };
    let later = node
        .floods
        .0
        .lock()
        .entry(key)
        .and_modify(|flood| flood.unlogged += 1)
        .or_insert(first)
        .unlogged;
    match later {
        0 => log(node, key.0, Arc::clone(&visitor.source), attempted, 1).await,
        _ => Ok(()),
    }
}

/// Logs the counts of the floods whose window is over by `time`.
pub async fn flush(node: &Node, time: Timestamp) -> Result<()> {
    let over: Vec<_> = node.floods.0.lock().extract_if(|_, flood| flood.ends_at <= time).collect();
    let mut outcome = Ok(());
    for (key, flood) in over.into_iter().filter(|(_, flood)| flood.unlogged > 0) {
        let logged = log(node, key.0, Arc::clone(&flood.source), None, flood.unlogged).await;
        // A deleted tenant's count goes with it; any other waits for the next round.
        if logged.as_ref().is_err_and(|error| error.code != Code::TenantNotFound) {
            let mut floods = node.floods.0.lock();
            floods.entry(key).and_modify(|newer| newer.unlogged += flood.unlogged).or_insert(flood);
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
