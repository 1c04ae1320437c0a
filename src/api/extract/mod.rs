//! What handlers take as arguments.

mod body;
mod caller;
mod oauth;
mod params;
mod visit;

pub use body::{Parsed, Valid, await_small_body, read_body};
pub use caller::{Unverified, Visitor, bearer};
pub use oauth::{ClientCall, Form};
pub use params::{CsvFormat, DryRun, Query, Segment};
pub use visit::Visit;

/// The running node, as a handler's argument.
pub type NodeState = axum::extract::State<std::sync::Arc<crate::kernel::Node>>;
