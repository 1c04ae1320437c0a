//! One running instance: its connections, caches and keys.

use std::{sync::Arc, time::Duration};

use moka::sync::Cache;
use secrecy::ExposeSecret;
use tokio::sync::{Mutex, Notify, Semaphore};

use crate::{
    access::{Caller, Directory, Identity, Operator, Tenant},
    adapters::{
        counters::Counters, jwt::Signer, mail::Mailer, outbound::Outbound, password::Hasher,
        redis::Redis, vault::Vault,
    },
    config::Config,
    domain::{Clock, KeyId, TenantId, Timestamp, event::Client},
    services::{auth, oauth, providers, webhooks},
    store::Database,
};

pub struct Node {
    pub config: Config,
    pub public_url: String,
    pub clock: Clock,
    pub db: Database,
    pub directory: Directory,
    /// Wakes the worker that sends mail.
    pub mail_queued: Notify,
    pub(super) hasher: Hasher,
    pub(super) counters: Counters,
    pub(super) mailer: Mailer,
    pub(super) outbound: Outbound,
    pub(super) vault: Vault,
    pub(super) issuers: Cache<String, Arc<providers::oidc::Metadata>>,
    pub(super) signers: Cache<KeyId, Arc<Signer>>,
    /// A tenant's writers queue here, and not on a connection that another tenant could use.
    pub(super) turns: Cache<TenantId, Arc<Mutex<()>>>,
    /// One file is imported at a time, which bounds the memory that imports take.
    pub(super) imports: Semaphore,
    pub(super) uses: auth::last_use::Uses,
    pub(super) floods: auth::floods::Floods,
    pub(super) unstored: oauth::machine_tokens::Unstored,
    pub(super) senders: webhooks::sending::Senders,
}

/// Someone who is not signed in, at a tenant's door.
#[derive(Clone)]
pub struct Guest {
    pub tenant: Tenant,
    pub client: Arc<Client>,
}

impl From<&Caller> for Guest {
    fn from(caller: &Caller) -> Self {
        Self { tenant: caller.tenant.clone(), client: Arc::clone(&caller.client) }
    }
}

impl Node {
    pub(super) async fn new(
        config: Config,
        clock: Clock,
        db: Database,
        vault: Vault,
        platform: TenantId,
    ) -> anyhow::Result<Self> {
        let redis = match &config.redis_url {
            Some(url) => Some(Redis::connect(url.expose_secret(), &platform.to_string()).await?),
            None => None,
        };
        let idle = Duration::from_secs(1800);
        Ok(Self {
            public_url: config.public_url(),
            directory: Directory::new(db.clone(), redis.clone(), clock.clone(), platform),
            mail_queued: Notify::new(),
            hasher: Hasher::new(config.hash_scheme, config.hash_threads)?,
            counters: Counters::new(redis),
            mailer: Mailer::new(&config)?,
            outbound: Outbound::new(&config.outbound_allow),
            issuers: Cache::builder().max_capacity(1000).time_to_live(idle).build(),
            signers: Cache::builder().max_capacity(5000).time_to_idle(idle).build(),
            turns: Cache::builder().time_to_idle(idle).build(),
            imports: Semaphore::new(1),
            uses: Default::default(),
            floods: Default::default(),
            unstored: Default::default(),
            senders: Default::default(),
            config,
            clock,
            db,
            vault,
        })
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    /// The tenant's own base URL, and its name as an issuer.
    pub fn url_of(&self, tenant: &Tenant) -> String {
        format!("{}/t/{}", self.public_url, tenant.slug)
    }

    /// Whoever runs a command, acting in `tenant`.
    pub fn command_line(&self, tenant: Tenant) -> Caller {
        let identity = Identity::Operator(Operator::CommandLine);
        Caller { tenant, client: Arc::default(), identity, now: self.now() }
    }
}
