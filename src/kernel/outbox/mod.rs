//! What must leave the service is queued with the change that causes it, and sent afterwards.
//!
//! One dispatcher sends both mail and webhook deliveries, in short rounds that tenants take in turn.

pub mod deliveries;
pub mod dispatcher;
pub mod mail;
mod turns;
