//! `/api/v1/auth` and `/api/auth`: signing in, and all that people do to their own account.

mod cookies;
mod credential_endings;
mod credential_methods;
mod database_faults;
mod email;
mod expired_passwords;
mod imported_hashes;
mod invitations;
mod jwt;
mod link_pages;
mod lockout;
mod login;
mod mail_layout;
mod mfa;
mod mfa_per_credential;
mod mfa_required;
mod password_reset;
mod passwords;
mod pending_email;
mod presets;
mod rate_limits;
mod register;
mod retired_keys;
mod tokens;
mod unproved_addresses;
