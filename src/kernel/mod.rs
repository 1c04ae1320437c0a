//! What every use case stands on. Nothing here knows a topic of `services`.

pub mod accounts;
mod change;
pub mod credentials;
pub mod events;
pub mod floods;
pub mod jobs;
pub mod keyring;
mod node;
pub mod one_time;
pub mod outbox;
pub mod rate_limits;
mod reader;
pub mod signing_keys;
pub mod warnings;
pub mod writer;

pub use change::{Change, once_durable};
pub use node::{Node, Visitor};
pub use reader::Reader;
