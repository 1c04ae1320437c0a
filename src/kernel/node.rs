//! One running instance: its connections, caches and keys.

use std::{
    any::{Any, TypeId},
    collections::HashMap,
    sync::Arc,
    time::Duration,
};

use moka::sync::Cache;
use secrecy::ExposeSecret;
use tokio::sync::Notify;

use super::{change::Queue, credentials::last_use::Uses, floods::Floods};
use crate::{
    access::{Caller, Directory, Guard, Operator, Principal, Tenant},
    adapters::{
        counters::Counters, jwt::Signer, mail::Mailer, outbound::Outbound, password::Hasher,
        redis::Redis, vault::Vault,
    },
    config::Config,
    domain::{Clock, KeyId, TenantId, Timestamp, event::RequestSource},
    store::Database,
};

pub struct Node {
    pub config: Config,
    pub public_url: String,
    pub clock: Clock,
    pub db: Database,
    pub directory: Directory,
    pub guard: Guard,
    /// Wakes the worker that sends mail.
    pub mail_queued: Notify,
    pub hasher: Hasher,
    pub counters: Counters,
    pub mailer: Mailer,
    pub outbound: Outbound,
    pub vault: Vault,

    pub(super) signers: Cache<KeyId, Arc<Signer>>,
    pub(super) queues: Cache<TenantId, Arc<Queue>>,
    pub(super) uses: Uses,
    pub(super) floods: Floods,
    topic_state: parking_lot::Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>,
}

/// Someone who is not signed in, and the tenant that their request is for.
#[derive(Clone)]
pub struct Visitor {
    pub tenant: Tenant,
    pub source: Arc<RequestSource>,
}

impl From<&Caller> for Visitor {
    fn from(caller: &Caller) -> Self {
        Self { tenant: caller.tenant.clone(), source: Arc::clone(&caller.source) }
    }
}

impl Node {
    pub async fn new(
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
            guard: Guard::default(),
            mail_queued: Notify::new(),
            hasher: Hasher::new(config.hash_scheme, config.argon2_engine, config.hash_threads)?,
            counters: Counters::new(redis),
            mailer: Mailer::new(&config)?,
            outbound: Outbound::new(&config.outbound_allow, config.outbound_proxy.clone()),

            signers: Cache::builder().max_capacity(5000).time_to_idle(idle).build(),
            queues: Cache::builder().time_to_idle(idle).build(),

            uses: Uses::default(),
            floods: Floods::default(),
            topic_state: Default::default(),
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

    /// Where a route of one provider is. Each has a callback of its own, so that no provider can
    /// pass for another (RFC 9700, section 4.4).
    pub fn provider_url(&self, tenant: &Tenant, slug: &str, step: &str) -> String {
        format!("{}/api/v1/auth/providers/{slug}/{step}", self.url_of(tenant))
    }

    /// This node's one value of a type, made on first need. A topic keeps its queue or cache
    /// here, so that the node need not know the topics.
    pub fn state<T: Default + Send + Sync + 'static>(&self) -> Arc<T> {
        let mut all = self.topic_state.lock();
        let entry = all.entry(TypeId::of::<T>()).or_insert_with(|| Arc::new(T::default()));
        Arc::clone(entry).downcast().unwrap_or_default()
    }

    /// Whoever runs a command, acting in `tenant`.
    pub fn command_line(&self, tenant: Tenant) -> Caller {
        let principal = Principal::Operator(Operator::CommandLine);
        Caller { tenant, source: Arc::default(), principal, now: self.now() }
    }
}
