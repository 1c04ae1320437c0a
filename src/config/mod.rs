//! The operator's settings, checked once at start.

mod settings;
mod sources;
mod text_file;

use std::{
    net::{IpAddr, SocketAddr},
    path::PathBuf,
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, Result, bail, ensure};
use base64::{Engine, prelude::BASE64_STANDARD};
use ipnet::IpNet;
use secrecy::{ExposeSecret, SecretBox, SecretString};
use url::Url;

pub use settings::{SETTINGS, Setting, variable_name};
pub use sources::Sources;
pub use text_file::read_text;

#[derive(Clone, Debug)]
pub struct Config {
    pub listen: SocketAddr,
    pub tls: Option<TlsFiles>,
    pub metrics_listen: Option<SocketAddr>,
    /// Without a trailing slash. `None` follows the listen address.
    pub public_url: Option<String>,
    pub data_dir: PathBuf,
    pub database_url: Option<SecretString>,
    pub database_connections: u32,
    pub database_timeout: Duration,
    pub redis_url: Option<SecretString>,
    pub smtp_url: Option<SecretString>,
    pub mail_from: lettre::message::Mailbox,
    pub templates_dir: Option<PathBuf>,
    pub secret_key: Option<SecretKey>,
    pub new_secret_key: Option<SecretKey>,
    pub base_domain: Option<String>,
    pub default_tenant: String,
    pub trusted_proxies: Vec<IpNet>,
    pub outbound_allow: Vec<IpNet>,
    pub outbound_proxy: Option<SecretString>,
    pub log_as_json: bool,
    pub log_level: String,
    pub hash_scheme: HashScheme,
    pub argon2_engine: Argon2Engine,
    pub hash_threads: usize,
    pub address_failures_per_minute: u32,
    pub cookie_same_site_lax: bool,
    pub audit_retention_days: Option<u32>,
    pub admin_name: String,
    pub admin_email: String,
    pub admin_password: Option<SecretString>,
    pub admin_token: Option<SecretString>,
}

pub type SecretKey = Arc<SecretBox<[u8; 32]>>;

/// How new passwords are hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HashScheme {
    Argon2id { memory_kib: u32, iterations: u32 },
    Bcrypt { cost: u32 },
}

/// Which code computes Argon2id. Both give the same hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argon2Engine {
    /// The crate `argon2-rust`, with the processor's vector instructions and huge pages.
    Fast,
    /// The crate `argon2`.
    Portable,
}

/// The listener's certificate chain and private key, in PEM.
#[derive(Clone, Debug)]
pub struct TlsFiles {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

impl Config {
    pub fn read(sources: &Sources) -> Result<Self> {
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        let default_hash_threads = cores.min(8);

        Ok(Self {
            listen: sources.required("listen", address)?,
            tls: tls_files(sources)?,
            metrics_listen: sources.optional("metrics_listen", address)?,
            public_url: sources.optional("public_url", public_url)?,
            data_dir: sources.required("data_dir", path)?,
            database_url: sources.optional("database_url", database_url)?,
            database_connections: sources.required("database_connections", between(2, 1000))?,
            database_timeout: Duration::from_secs(
                sources.required("database_timeout_seconds", between(1, 3600))?.into(),
            ),
            redis_url: sources.optional("redis_url", redis_url)?,
            smtp_url: sources.optional("smtp_url", smtp_url)?,
            mail_from: sources.required("mail_from", |text| Ok(text.parse()?))?,
            templates_dir: sources.optional("templates_dir", directory)?,
            secret_key: sources.optional("secret_key", secret_key)?,
            new_secret_key: sources.optional("new_secret_key", secret_key)?,
            base_domain: sources.optional("base_domain", host)?,
            default_tenant: sources.required("default_tenant", owned)?,
            trusted_proxies: sources.optional("trusted_proxies", networks)?.unwrap_or_default(),
            outbound_allow: sources.optional("outbound_allow", networks)?.unwrap_or_default(),
            outbound_proxy: sources.optional("outbound_proxy", proxy_url)?,
            log_as_json: sources.required("log_format", one_of(&["text", "json"]))? == "json",
            log_level: sources
                .required("log_level", one_of(&["error", "warn", "info", "debug"]))?,
            hash_scheme: hash_scheme(sources)?,
            argon2_engine: argon2_engine(sources)?,
            hash_threads: sources
                .optional("hash_threads", between(1, 256))?
                .unwrap_or(default_hash_threads) as usize,
            address_failures_per_minute: sources
                .required("address_failures_per_minute", between(1, 1_000_000))?,
            cookie_same_site_lax: sources.required("cookie_same_site", one_of(&["none", "lax"]))?
                == "lax",
            audit_retention_days: sources.optional("audit_retention_days", between(1, 36_500))?,
            admin_name: sources.required("admin_name", owned)?,
            admin_email: sources.required("admin_email", owned)?,
            admin_password: sources.optional("admin_password", |text| Ok(text.into()))?,
            admin_token: sources.optional("admin_token", admin_token)?,
        })
    }

    /// The only source of links and issuers.
    pub fn public_url(&self) -> String {
        if let Some(url) = &self.public_url {
            return url.clone();
        }
        if self.listen.ip().is_unspecified() {
            return format!("{}://localhost:{}", self.scheme(), self.listen.port());
        }
        format!("{}://{}", self.scheme(), self.listen)
    }

    /// What the listener speaks.
    pub fn scheme(&self) -> &'static str {
        if self.tls.is_some() { "https" } else { "http" }
    }

    pub fn has_external_database(&self) -> bool {
        self.database_url.as_ref().is_some_and(|url| !url.expose_secret().starts_with("sqlite"))
    }
}

pub fn secret_key(text: &str) -> Result<SecretKey> {
    let bytes = BASE64_STANDARD.decode(text.trim()).ok().and_then(|bytes| bytes.try_into().ok());
    match bytes {
        Some(bytes) => Ok(Arc::new(SecretBox::new(Box::new(bytes)))),
        None => bail!("it must be 32 bytes in base64, as from `openssl rand -base64 32`"),
    }
}

fn hash_scheme(sources: &Sources) -> Result<HashScheme> {
    let argon2id = HashScheme::Argon2id {
        memory_kib: sources.required("argon2_memory_kib", between(19_456, 262_144))?,
        iterations: sources.required("argon2_iterations", between(2, 32))?,
    };
    let bcrypt = HashScheme::Bcrypt { cost: sources.required("bcrypt_cost", between(12, 15))? };

    let chosen = sources.required("password_hash", one_of(&["argon2id", "bcrypt"]))?;
    Ok(if chosen == "bcrypt" { bcrypt } else { argon2id })
}

fn argon2_engine(sources: &Sources) -> Result<Argon2Engine> {
    let chosen = sources.required("argon2_engine", one_of(&["fast", "portable"]))?;
    Ok(if chosen == "fast" { Argon2Engine::Fast } else { Argon2Engine::Portable })
}

fn tls_files(sources: &Sources) -> Result<Option<TlsFiles>> {
    let certificate = sources.optional("tls_cert_file", path)?;
    let key = sources.optional("tls_key_file", path)?;
    match (certificate, key) {
        (Some(certificate), Some(key)) => Ok(Some(TlsFiles { certificate, key })),
        (None, None) => Ok(None),
        _ => bail!("TLS needs both TENANTRY_TLS_CERT_FILE and TENANTRY_TLS_KEY_FILE"),
    }
}

fn owned(text: &str) -> Result<String> {
    Ok(text.to_owned())
}

fn path(text: &str) -> Result<PathBuf> {
    Ok(text.into())
}

fn directory(text: &str) -> Result<PathBuf> {
    let path = PathBuf::from(text);
    ensure!(path.is_dir(), "{text} is not a directory");
    Ok(path)
}

fn host(text: &str) -> Result<String> {
    Ok(url::Host::parse(text)?.to_string())
}

fn admin_token(text: &str) -> Result<SecretString> {
    ensure!(text.chars().count() >= 32, "it must have 32 characters or more");
    Ok(text.into())
}

fn address(text: &str) -> Result<SocketAddr> {
    text.parse().or_else(|_| bail!("{text:?} is not an address with a port, like 127.0.0.1:8080"))
}

fn public_url(text: &str) -> Result<String> {
    let url = Url::parse(text)?;
    ensure!(matches!(url.scheme(), "http" | "https"), "it must start with http:// or https://");
    ensure!(url.path() == "/" && url.query().is_none(), "it must have no path or query");
    Ok(url.origin().ascii_serialization())
}

fn database_url(text: &str) -> Result<SecretString> {
    secret_url(text, &["sqlite", "postgres", "postgresql", "mysql"])
}

fn redis_url(text: &str) -> Result<SecretString> {
    const SCHEMES: [&str; 6] =
        ["redis", "rediss", "redis+sentinel", "rediss+sentinel", "redis+cluster", "rediss+cluster"];

    // With several hosts it is no URL that `Url` can parse.
    let scheme = text.split_once("://").map(|(scheme, _)| scheme.to_lowercase());
    let is_known = scheme.is_some_and(|scheme| SCHEMES.contains(&scheme.as_str()));
    ensure!(is_known, "its scheme must be one of {}", SCHEMES.join(", "));
    Ok(text.into())
}

fn smtp_url(text: &str) -> Result<SecretString> {
    secret_url(text, &["smtp", "smtps"])
}

fn proxy_url(text: &str) -> Result<SecretString> {
    secret_url(text, &["http", "https"])
}

/// The URL may hold a password, so no message repeats it.
fn secret_url(text: &str, schemes: &[&str]) -> Result<SecretString> {
    let url = Url::parse(text).context("it is no URL; is its password percent-encoded?")?;
    ensure!(schemes.contains(&url.scheme()), "its scheme must be one of {}", schemes.join(", "));
    Ok(text.into())
}

fn networks(text: &str) -> Result<Vec<IpNet>> {
    text.split(',').map(str::trim).filter(|entry| !entry.is_empty()).map(network).collect()
}

/// A bare IP address is a network of one.
fn network(text: &str) -> Result<IpNet> {
    let parsed = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    parsed.or_else(|_| bail!("{text:?} is not a network, like 10.0.0.0/8"))
}

fn between(least: u32, most: u32) -> impl Fn(&str) -> Result<u32> {
    move |text| match text.parse() {
        Ok(number) if (least..=most).contains(&number) => Ok(number),
        _ => bail!("{text:?} is not a whole number from {least} to {most}"),
    }
}

fn one_of(choices: &'static [&'static str]) -> impl Fn(&str) -> Result<String> {
    move |text| {
        let choice = text.to_lowercase();
        ensure!(
            choices.contains(&choice.as_str()),
            "{text:?} is not one of {}",
            choices.join(", ")
        );
        Ok(choice)
    }
}
