//! Reading, exporting, verifying and pruning the event log.

pub mod activity;
pub mod export;
pub mod query;
pub mod retention;
pub mod verify;

use std::sync::Arc;

use crate::{
    access::Caller,
    domain::{Error, Result, event::EventType, text},
    kernel::{Change, Node},
};

/// Logs that an administrative request was refused.
pub async fn record_denial(
    node: &Node,
    caller: &Caller,
    request: &str,
    refusal: &Error,
) -> Result<()> {
    let mut change = Change::begin(node, caller.tenant.id, Arc::clone(&caller.source)).await?;
    change.actor = Some(caller.party());
    let event =
        EventType::AccessDenied.about(&*caller.tenant).with("request", text::clip(request, 300));
    change.record(event.with("message", &refusal.message));
    change.commit().await
}
