//! One installation with a clock that stands still until the test moves it.

use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering},
    },
    time::Duration,
};

use parking_lot::Mutex;
use tempfile::TempDir;
use tenantry::{
    config::{Config, HashScheme, Sources},
    domain::{Clock, Timestamp},
    kernel::Node,
    worker,
};

use super::{database::ScratchDatabase, server::Server, *};

pub const START: &str = "2030-01-07T09:00:00Z";
pub const MINUTE: u64 = 60;
pub const HOUR: u64 = 60 * MINUTE;
pub const DAY: u64 = 24 * HOUR;
pub const ADMIN_TOKEN: &str = "an-admin-token-of-32-characters-or-more";

const SETTINGS: &[(&str, &str)] = &[
    ("listen", "127.0.0.1:0"),
    ("secret_key", "dGhpcnR5LXR3byBieXRlcywgZm9yIHRlc3RzIG9ubHk="),
    ("admin_token", ADMIN_TOKEN),
    ("admin_password", PASSWORD),
    ("database_connections", "6"),
    // Lets a client say which address it comes from.
    ("trusted_proxies", "127.0.0.1"),
];

/// Clones are the same installation. It is removed when the last one goes.
#[derive(Clone)]
pub struct TestApp(Arc<Installation>);

/// The fields drop in this order: the server before what it writes to.
struct Installation {
    server: Mutex<Option<Server>>,
    database: Option<Arc<ScratchDatabase>>,
    data_dir: Arc<TempDir>,
    clock: Clock,
    http: reqwest::Client,
    addresses: AtomicU32,
}

impl TestApp {
    pub async fn start() -> Self {
        Self::with(&[]).await
    }

    /// With the operator's settings; an empty value unsets one. Passwords are hashed at next to
    /// no cost unless `password_hash` is among them.
    pub async fn with(settings: &[(&str, &str)]) -> Self {
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]);
        let http = http.redirect(reqwest::redirect::Policy::none());
        // Shorter than the server's keep-alive, so that no request meets a closing connection.
        let http = http.pool_idle_timeout(Duration::from_secs(3));
        let app = Self(Arc::new(Installation {
            server: Mutex::default(),
            database: ScratchDatabase::create().map(Arc::new),
            data_dir: Arc::new(TempDir::new().expect("a temporary directory")),
            clock: Clock::stopped_at(START.parse().expect("a time")),
            http: http.build().expect("an HTTP client"),
            addresses: AtomicU32::default(),
        }));
        app.restart(settings).await;
        app
    }

    /// Another node on the same data and clock, with the default settings.
    pub async fn second_node(&self) -> Self {
        let node = Self(Arc::new(Installation {
            server: Mutex::default(),
            database: self.0.database.clone(),
            data_dir: Arc::clone(&self.0.data_dir),
            clock: self.0.clock.clone(),
            http: self.0.http.clone(),
            addresses: AtomicU32::default(),
        }));
        node.restart(&[]).await;
        node
    }

    /// Drops all that is in memory, and starts on the same data with these settings.
    pub async fn restart(&self, settings: &[(&str, &str)]) {
        drop(self.0.server.lock().take());
        let server = Server::start(self.config(settings), self.0.clock.clone()).await;
        *self.0.server.lock() = Some(server);
    }

    /// Someone with no credential, who names no tenant.
    pub fn guest(&self) -> Client {
        Client::new(self.clone(), self.0.http.clone())
    }

    /// The holder of the admin token.
    pub fn root(&self) -> Client {
        self.guest().with("x-admin-token", ADMIN_TOKEN)
    }

    pub async fn tenant(&self, slug: &str) -> Tenant {
        self.tenant_with(slug, json!({})).await
    }

    /// `fields` are further fields of the new tenant, like its `preset`.
    pub async fn tenant_with(&self, slug: &str, fields: Value) -> Tenant {
        let new = merged(json!({"name": slug.to_uppercase(), "slug": slug}), fields);
        Tenant::new(self, &self.root().post("platform/tenants", new).await.created())
    }

    pub async fn platform(&self) -> Tenant {
        Tenant::new(self, &self.root().get("platform/tenants/platform").await.ok())
    }

    pub fn advance(&self, seconds: u64) {
        self.0.clock.advance(Duration::from_secs(seconds));
    }

    pub fn now(&self) -> Timestamp {
        self.0.clock.now()
    }

    /// The time that many seconds from now, as the API writes it.
    pub fn after(&self, seconds: u64) -> String {
        self.now().plus_seconds(seconds as i64).to_string()
    }

    /// One round of the background jobs.
    pub async fn run_jobs(&self) {
        self.inside(async |node| worker::run_once(&node).await).await.expect("no job fails");
    }

    /// Runs on the app's own runtime, to which its database connections belong.
    pub async fn inside<T: Send + 'static>(
        &self,
        job: impl AsyncFnOnce(Arc<Node>) -> T + Send + 'static,
    ) -> T {
        let (node, runtime) = (self.node(), self.running(|server| server.handle.clone()));
        let done = tokio::task::spawn_blocking(move || runtime.block_on(Box::pin(job(node))));
        done.await.expect("the job does not panic")
    }

    pub fn node(&self) -> Arc<Node> {
        self.running(|server| Arc::clone(&server.node))
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.node().config.listen)
    }

    pub fn data_dir(&self) -> &Path {
        self.0.data_dir.path()
    }

    pub fn database_url(&self) -> String {
        match &self.0.database {
            Some(database) => database.url(),
            None => format!("sqlite://{}", self.data_dir().join("tenantry.db").display()),
        }
    }

    /// A client address that no request has claimed yet, each in a /64 of the documentation range.
    pub fn new_address(&self) -> String {
        format!("2001:db8:{:x}::1", self.0.addresses.fetch_add(1, Ordering::Relaxed) + 1)
    }

    fn running<T>(&self, read: impl FnOnce(&Server) -> T) -> T {
        read(self.0.server.lock().as_ref().expect("the app is running"))
    }

    fn config(&self, given: &[(&str, &str)]) -> Config {
        let data_dir = self.data_dir().to_string_lossy();
        let database = self.0.database.as_deref().map(ScratchDatabase::url).unwrap_or_default();
        let redis = std::env::var("TEST_REDIS_URL").unwrap_or_default();
        let places = [("data_dir", &*data_dir), ("database_url", &database), ("redis_url", &redis)];
        let is_given = |name: &str| given.iter().any(|setting| setting.0 == name);
        let defaults = SETTINGS.iter().chain(&places).filter(|(name, _)| !is_given(name));
        let mut sources = Sources::default();
        for (name, value) in defaults.chain(given) {
            sources.add(name, value, name).expect("a known setting");
        }
        let mut config = Config::read(&sources).expect("valid settings");
        if !is_given("password_hash") {
            config.hash_scheme = HashScheme::Argon2id { memory_kib: 8, iterations: 1 };
        }
        config
    }
}
