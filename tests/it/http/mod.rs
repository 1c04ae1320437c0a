//! What every request passes through, whatever its route.

mod app_origins;
mod byte_order_mark;
mod caches;
mod cors;
mod errors;
mod tenancy;
