//! HTTP only. A request goes one way, once: `front` finds the tenant, an extractor the caller and
//! the permission, and a handler passes both to a service.

mod answer;
mod console;
mod cookie;
mod cors;
mod declare;
mod direct;
mod docs;
mod dry_run;
mod extract;
mod forwarded;
mod front;
pub mod log_context;
pub mod openapi;
mod refusal;
mod routes;
pub mod server;
mod source;
mod tenancy;
mod webhook_docs;

pub use front::Front;
