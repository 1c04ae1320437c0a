//! What must leave the service is queued with the change that causes it, and sent afterwards.

pub mod deliveries;
pub mod mail;
