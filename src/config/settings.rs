//! The list of the operator's settings, from which the flags and environment variables follow.

pub struct Setting {
    pub name: &'static str,
    pub default: Option<&'static str>,
    pub help: &'static str,
}

pub const SETTINGS: &[Setting] = &[
    Setting { name: "listen", default: Some("127.0.0.1:8080"), help: "Address to serve on" },
    Setting {
        name: "tls_cert_file",
        default: None,
        help: "PEM certificate chain with which to serve HTTPS; reloaded when it changes",
    },
    Setting { name: "tls_key_file", default: None, help: "PEM private key of that certificate" },
    Setting {
        name: "public_url",
        default: None,
        help: "URL that users reach the service at; the source of links and issuers",
    },
    Setting {
        name: "data_dir",
        default: Some("./tenantry-data"),
        help: "Holds the embedded database, the generated key and mail files",
    },
    Setting {
        name: "database_url",
        default: None,
        help: "postgres://, mysql:// or sqlite:// URL; unset, SQLite in the data directory",
    },
    Setting {
        name: "database_connections",
        default: Some("16"),
        help: "Most connections that this node opens to the database",
    },
    Setting {
        name: "database_timeout_seconds",
        default: Some("8"),
        help: "Longest wait for the answer to one statement from PostgreSQL or MySQL",
    },
    Setting {
        name: "redis_url",
        default: None,
        help: "Redis, Sentinel or Cluster, through which several nodes keep in step",
    },
    Setting {
        name: "smtp_url",
        default: None,
        help: "Mail server; unset, mail is written to files",
    },
    Setting {
        name: "mail_from",
        default: Some("Tenantry <no-reply@localhost>"),
        help: "Sender of mail",
    },
    Setting {
        name: "templates_dir",
        default: None,
        help: "Directory whose files replace the built-in mail templates",
    },
    Setting {
        name: "secret_key",
        default: None,
        help: "32 bytes in base64 that protect the stored keys",
    },
    Setting {
        name: "new_secret_key",
        default: None,
        help: "The key that rotate-secret-key changes to",
    },
    Setting {
        name: "base_domain",
        default: None,
        help: "acme.<base domain> names the tenant acme",
    },
    Setting {
        name: "default_tenant",
        default: Some("platform"),
        help: "Answers a request that names no tenant",
    },
    Setting {
        name: "trusted_proxies",
        default: None,
        help: "Networks whose X-Forwarded-* headers are believed",
    },
    Setting {
        name: "outbound_allow",
        default: None,
        help: "Private networks that webhooks and providers may be in",
    },
    Setting {
        name: "outbound_proxy",
        default: None,
        help: "HTTP proxy through which webhooks and providers are reached",
    },
    Setting {
        name: "metrics_listen",
        default: None,
        help: "Address to serve Prometheus metrics on",
    },
    Setting { name: "log_format", default: Some("text"), help: "text or json" },
    Setting {
        name: "log_level",
        default: Some("info"),
        help: "error, warn, info, or debug, which logs every request",
    },
    Setting { name: "password_hash", default: Some("argon2id"), help: "argon2id or bcrypt" },
    Setting {
        name: "argon2_memory_kib",
        default: Some("19456"),
        help: "Memory of one Argon2id hash",
    },
    Setting { name: "argon2_iterations", default: Some("2"), help: "Passes of one Argon2id hash" },
    Setting {
        name: "argon2_engine",
        default: Some("fast"),
        help: "fast or portable: which code computes Argon2id; the hashes are the same",
    },
    Setting { name: "bcrypt_cost", default: Some("12"), help: "Cost of one bcrypt hash" },
    Setting {
        name: "hash_threads",
        default: None,
        help: "Threads that hash passwords; unset, one a core up to 8",
    },
    Setting {
        name: "address_failures_per_minute",
        default: Some("300"),
        help: "Failed sign-ins allowed to one address over all tenants",
    },
    Setting {
        name: "cookie_same_site",
        default: Some("none"),
        help: "none or lax: the session cookie's SameSite under https",
    },
    Setting {
        name: "audit_retention_days",
        default: None,
        help: "Age at which events are deleted; unset, never",
    },
    Setting {
        name: "admin_name",
        default: Some("Administrator"),
        help: "Name of the first super-admin",
    },
    Setting {
        name: "admin_email",
        default: Some("admin@example.com"),
        help: "Email of the first super-admin",
    },
    Setting {
        name: "admin_password",
        default: None,
        help: "Password of the first super-admin; unset, generated and printed once",
    },
    Setting {
        name: "admin_token",
        default: None,
        help: "Value of X-Admin-Token that acts as a super-admin",
    },
];

impl Setting {
    pub(super) fn named(name: &str) -> Option<&'static Self> {
        SETTINGS.iter().find(|setting| setting.name == name)
    }
}

pub fn variable_name(setting: &str) -> String {
    let prefix = if setting.starts_with("admin_") { "" } else { "TENANTRY_" };
    format!("{prefix}{}", setting.to_uppercase())
}
