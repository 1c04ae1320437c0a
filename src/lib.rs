//! Tenantry: a multi-tenant identity service with the access rules of an ERP.
//!
//! The public interface is HTTP, the command line and the settings. This library exists for the
//! binary and the tests, and promises no stability. `ARCHITECTURE.md` is the map.

#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::panic))]

pub mod access;
pub mod adapters;
pub mod api;
pub mod app;
pub mod cli;
pub mod config;
pub mod domain;
pub mod kernel;
#[path = "../migration/mod.rs"]
pub mod migration;
pub mod services;
pub mod store;
pub mod worker;
