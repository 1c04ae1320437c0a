//! What handlers take as arguments.

mod body;
mod caller;
mod context;
mod oauth;
mod params;

pub use body::{Parsed, Valid, await_small_body, read_body};
pub use caller::{CookieCaller, Unverified, bearer};
pub use context::RequestContext;
pub use oauth::{ClientCall, Form};
pub use params::{CsvFormat, DryRun, Query, Segment};

/// The running node, as a handler's argument.
pub type NodeState = axum::extract::State<std::sync::Arc<crate::kernel::Node>>;
