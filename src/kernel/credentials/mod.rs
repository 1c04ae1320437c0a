//! Tokens and sessions of every kind: how they are issued, recognised and ended.

pub mod authenticate;
pub mod ending;
pub mod issuing;
pub mod last_use;
mod opaque_token;
