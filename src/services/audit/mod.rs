//! Reading, exporting, verifying and pruning the event log.

pub mod activity;
pub mod denials;
pub mod export;
pub mod query;
pub mod retention;
pub mod verify;
