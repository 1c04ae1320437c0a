//! What signed-in people do to their own account.

pub mod mfa;
pub mod password_change;
pub mod profile;
pub mod recent;
pub mod tokens;
