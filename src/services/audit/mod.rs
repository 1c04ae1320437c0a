//! Reading, exporting, verifying and pruning the event log.

pub mod activity;
pub mod export;
pub mod query;
pub mod retention;
pub mod verify;

use std::sync::Arc;

use crate::{
    access::Caller,
    domain::{Error, Result, text},
    kernel::{
        Change, Node,
        events::{AccessDenied, Payload},
    },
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
        AccessDenied { request: text::clip(request, 300), message: refusal.message.to_string() };
    change.record(event.about(&*caller.tenant));
    change.commit().await
}
