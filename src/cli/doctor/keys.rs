//! Whether the secret key opens the data key, and the listener's PEM files make a pair.

use super::finding::{Finding, in_time};
use crate::{
    api::server::Tls,
    config::{Config, TlsFiles},
    domain::TenantId,
    kernel::keyring,
    store::{Database, keys},
};

pub async fn check_secret_key(config: &Config, db: Option<&Database>) -> Finding {
    if config.secret_key.is_none() && config.has_external_database() {
        return Finding::fault(
            "none is set, and PostgreSQL and MySQL need one",
            "Set TENANTRY_SECRET_KEY to this installation's key. For a new installation, make one \
             with `openssl rand -base64 32`.",
        );
    }

    let Some(db) = db else { return Finding::skipped("it can't be tried without the database") };
    let wraps = in_time(keys::all(&db.reader, TenantId::SHARED)).await.unwrap_or_default();
    if wraps.is_empty() {
        return Finding::skipped("no data key could be read from the database");
    }

    match keyring::unwrap(config, &wraps) {
        Ok(_) => Finding::ok("it opens the data key"),
        Err(error) => Finding::failure(
            error,
            "Use the key that this database was made with, or last rotated to. No other opens it.",
        ),
    }
}

pub async fn check_tls_files(files: &TlsFiles) -> Finding {
    match in_time(Tls::load(files)).await {
        Ok(_) => Finding::ok("the certificate and its key belong together"),
        Err(error) => Finding::failure(
            error,
            "Give the certificate chain and its unencrypted key in PEM, readable by this user.",
        ),
    }
}
