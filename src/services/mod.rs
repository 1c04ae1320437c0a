//! What the product does: one file a use case, grouped by topic.
//!
//! Input and output shapes live beside their use case, because HTTP and the command line share
//! them. Every write goes through a `Change`.

pub mod access;
pub mod audit;
pub mod auth;
mod change;
pub mod demo;
pub mod grants;
pub mod housekeeping;
pub mod imports;
pub mod keyring;
pub mod letters;
mod node;
pub mod oauth;
mod one_time;
pub mod policy;
pub mod providers;
pub mod setup;
pub mod signing_keys;
pub mod spreadsheet;
pub mod tenants;
pub mod users;
pub mod webhooks;

pub use change::Change;
pub use node::{Guest, Node};
