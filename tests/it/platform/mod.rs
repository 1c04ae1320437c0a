//! `/api/v1/platform`: what the vendor does.

mod catalogue;
mod policy_files;
mod shared_edits;
mod tenants;
