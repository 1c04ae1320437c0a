//! All that a test needs: `use crate::harness::*`.

mod app;
mod authenticator;
mod client;
mod database;
mod erp;
mod json;
mod laravel;
mod mail;
mod mail_server;
mod oauth;
mod partner;
mod reply;
mod server;
mod tables;
mod tenant;
mod user;

pub use app::{ADMIN_TOKEN, DAY, HOUR, MINUTE, START, TestApp};
pub use authenticator::Authenticator;
pub use client::{Client, encoded, form, parameter};
pub use erp::{erp, euros};
pub use futures_util::future::join_all;
pub use json::{Json, csv_rows, merged};
pub use mail::Mail;
pub use mail_server::MailServer;
pub use oauth::Application;
pub use partner::{Partner, acme_with_provider};
pub use reply::{Reply, count_of};
pub use serde_json::{Value, json};
pub use tenant::{Tenant, acme};
pub use user::{NEW_PASSWORD, PASSWORD, User};

/// A well-formed id that names nothing.
pub const NO_SUCH_ID: &str = "01900000-0000-7000-8000-000000000000";
