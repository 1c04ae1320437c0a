//! OAuth, providers, mail, webhooks and imports: what needs a moved clock, or differs by database.

mod bounces;
mod client_authority;
mod consents;
mod id_token_methods;
mod imported_passwords;
mod imports;
mod oauth;
mod outbox;
mod provider_tabs;
mod providers;
mod webhooks;
