//! Reads tenants, policies, accounts and credentials through bounded caches. A tenant's `Ledger`
//! says whether a cached value is still valid.

use std::{
    hash::Hash,
    sync::{Arc, LazyLock},
    time::Duration,
};

use moka::{
    policy::EvictionPolicy,
    sync::{Cache, CacheBuilder},
};

use super::{
    Account, Credential, Definitions, Policy, RoleBook, Tenant, UnitTree,
    freshness::Freshness,
    ledger::{Dependency, Ledger, Stamped},
    shortcut::Shortcut,
    tenant::Record,
};
use crate::{
    adapters::redis::Redis,
    domain::{Clock, Code, Digest, Result, TenantId, Timestamp, UserId, text},
    store::{self, Database, credentials, tenant_hosts, tenants, units},
};

const POLICY_BYTES: u64 = 256 << 20;
const RECENT_CREDENTIALS: usize = 1 << 15;
const HOST_OWNER_MILLISECONDS: i64 = 1000;

type Cached<K, V> = Cache<K, Stamped<V>>;

pub struct Directory {
    db: Database,
    clock: Clock,
    freshness: Freshness,
    /// A slug never changes and is never used again.
    slugs: Cache<String, TenantId>,
    hosts: Cache<String, HostOwner>,
    /// This and `policies` own what the ledgers' shortcuts lead to.
    tenants: Cached<TenantId, Arc<Record>>,
    vendor: parking_lot::RwLock<Option<Stamped<Arc<RoleBook>>>>,
    building_vendor: tokio::sync::Mutex<()>,
    policies: Cached<TenantId, Policy>,
    accounts: Cached<(TenantId, UserId), Arc<Account>>,
    credentials: Cached<Digest, Arc<Credential>>,
    /// The last credential used of all whose digests start alike.
    recent_credentials: LazyLock<Vec<Shortcut<Credential>>>,
}

#[derive(Clone, Copy)]
struct HostOwner {
    tenant: Option<TenantId>,
    read_at: Timestamp,
}

/// The halves of a tenant's cached policy that no event has touched.
struct ValidParts {
    book: Option<Arc<RoleBook>>,
    units: Option<Arc<UnitTree>>,
}

fn bounded<K: Hash + Eq + Send + Sync + 'static, V: Clone + Send + Sync + 'static>(
    capacity: u64,
) -> CacheBuilder<K, V, Cache<K, V>> {
    Cache::builder()
        .max_capacity(capacity)
        .eviction_policy(EvictionPolicy::lru())
        .time_to_idle(Duration::from_secs(1800))
}

impl Directory {
    pub fn new(db: Database, redis: Option<Redis>, clock: Clock, platform: TenantId) -> Self {
        let weight = |_: &TenantId, policy: &Stamped<Policy>| {
            let bytes = policy.value.book.weight() + policy.value.units.all().len() * 300;
            bytes.min(POLICY_BYTES as usize / 4) as u32
        };
        Self {
            freshness: Freshness::new(db.clone(), redis, clock.clone(), platform),
            db,
            clock,
            slugs: bounded(50_000).build(),
            hosts: bounded(50_000).build(),
            tenants: bounded(20_000).build(),
            vendor: Default::default(),
            building_vendor: Default::default(),
            policies: bounded(POLICY_BYTES).weigher(weight).build(),
            accounts: bounded(100_000).build(),
            credentials: bounded(100_000).build(),
            recent_credentials: LazyLock::new(|| {
                (0..RECENT_CREDENTIALS).map(|_| Shortcut::default()).collect()
            }),
        }
    }

    pub fn platform_id(&self) -> TenantId {
        self.freshness.platform.tenant
    }

    /// The tenant, with every change that any node has answered.
    pub async fn open(&self, id: TenantId) -> Result<Tenant> {
        self.tenant_of(self.freshness.current(id).await?).await
    }

    /// By slug or id.
    pub async fn open_named(&self, reference: &str) -> Result<Tenant> {
        if let Some(id) = self.slugs.get(reference) {
            return self.open(id).await;
        }

        let key = text::key(reference);
        let as_id = || key.parse().ok().filter(|_| key.len() == 36);
        if let Some(id) = self.slugs.get(&key).or_else(as_id) {
            return self.open(id).await;
        }

        text::slug(&key).map_err(|_| Code::TenantNotFound)?;
        let row = Box::pin(tenants::by_slug(&self.db.reader, &key)).await?;
        let row = row.ok_or(Code::TenantNotFound)?;
        self.slugs.insert(key, row.id);
        self.open(row.id).await
    }

    /// The platform, which opening any tenant has already brought up to date.
    pub async fn platform(&self) -> Result<Tenant> {
        self.open_at(self.platform_id(), 0).await
    }

    /// The tenant as of `stamp`, for a writer who holds its lock.
    pub async fn open_at(&self, id: TenantId, stamp: i64) -> Result<Tenant> {
        self.freshness.announce_here(id, stamp);
        self.tenant_of(self.freshness.known(id).await?).await
    }

    /// A tenant that no request can open: one that is being founded, or is deleted.
    pub fn detached(&self, row: tenants::Model) -> Result<Tenant> {
        let ledger = Arc::new(Ledger::new(row.id));
        Ok(Tenant { record: Arc::new(Record::new(row, Vec::new())?), ledger })
    }

    /// Makes a committed change known before it is answered.
    pub async fn announce(&self, stamps: &[(TenantId, i64)]) {
        self.freshness.announce_everywhere(stamps).await;
    }

    pub async fn renew_leases(&self) -> Result<()> {
        self.freshness.renew_leases().await
    }

    /// A tenant that has this domain or allows this origin; up to a second out of date.
    pub async fn owner_of_host(&self, host: &str) -> Result<Option<TenantId>> {
        let now = self.clock.now();
        let is_recent =
            |owner: &HostOwner| (now.0 - owner.read_at.0).abs() < HOST_OWNER_MILLISECONDS;
        if let Some(owner) = self.hosts.get(host).filter(is_recent) {
            return Ok(owner.tenant);
        }

        let tenant = Box::pin(tenant_hosts::owner(&self.db.reader, host)).await?;
        self.hosts.insert(host.to_owned(), HostOwner { tenant, read_at: now });
        Ok(tenant)
    }

    pub fn forget_host(&self, host: &str) {
        self.hosts.invalidate(host);
    }

    pub async fn policy(&self, tenant: &Tenant) -> Result<Policy> {
        let vendor = self.vendor_book().await?;
        match self.valid_parts(tenant, &vendor) {
            ValidParts { book: Some(book), units: Some(units) } => Ok(Policy { book, units }),
            _ => Box::pin(self.build_policy(tenant, &vendor)).await,
        }
    }

    /// The catalogue and the shared roles alone.
    pub async fn vendor_book(&self) -> Result<Arc<RoleBook>> {
        match self.cached_vendor_book() {
            Some(book) => Ok(book),
            None => Box::pin(self.build_vendor_book()).await,
        }
    }

    fn cached_vendor_book(&self) -> Option<Arc<RoleBook>> {
        let cached = self.vendor.read();
        let book = cached.as_ref()?;
        let is_valid = self.freshness.platform.is_valid(Dependency::Shared, book.as_of);
        is_valid.then(|| Arc::clone(&book.value))
    }

    async fn build_vendor_book(&self) -> Result<Arc<RoleBook>> {
        let _alone = self.building_vendor.lock().await;
        if let Some(book) = self.cached_vendor_book() {
            return Ok(book);
        }

        let as_of = self.freshness.platform.mark();
        let definitions = Definitions::load(&self.db.reader, TenantId::SHARED).await?;
        let book = Arc::new(RoleBook::of_vendor(definitions).await?);
        *self.vendor.write() = Some(Stamped { as_of, value: Arc::clone(&book) });
        Ok(book)
    }

    pub async fn account(&self, tenant: &Tenant, id: UserId) -> Result<Option<Arc<Account>>> {
        Ok(self.stamped_account(tenant, id).await?.map(|account| account.value))
    }

    /// The account that a credential of this tenant belongs to.
    pub async fn holder_of(
        &self,
        tenant: &Tenant,
        credential: &Credential,
    ) -> Result<Option<Arc<Account>>> {
        let id = credential.row.user_id;
        let is_valid = |as_of| tenant.ledger.is_valid(Dependency::Account(id), as_of);
        if let Some(account) = credential.holder.follow(is_valid) {
            return Ok(Some(account));
        }

        let account = Box::pin(self.stamped_account(tenant, id)).await?;
        Ok(account.map(|account| credential.holder.point_at(account)))
    }

    async fn stamped_account(
        &self,
        tenant: &Tenant,
        id: UserId,
    ) -> Result<Option<Stamped<Arc<Account>>>> {
        if let Some(account) = self.accounts.get(&(tenant.id, id))
            && tenant.ledger.is_valid(Dependency::Account(id), account.as_of)
        {
            return Ok(Some(account));
        }

        let as_of = tenant.ledger.mark();
        let account = Box::pin(Account::load(&self.db.reader, tenant.id, id)).await?;
        let Some(mut account) = account else { return Ok(None) };
        account.drop_repeated_expired_grants(self.clock.now());

        let account = Stamped { as_of, value: Arc::new(account) };
        self.accounts.insert((tenant.id, id), account.clone());
        Ok(Some(account))
    }

    /// A cached credential, which may have been revoked since. Pass it to `credential` to find out.
    pub fn seen_credential(&self, digest: Digest) -> Option<Stamped<Arc<Credential>>> {
        let shortcut = self.shortcut_to(digest);
        if let Some(recent) = shortcut.target().filter(|recent| recent.value.row.digest == digest.0)
        {
            return Some(recent);
        }

        let cached = self.credentials.get(&digest)?;
        shortcut.point_at(cached.clone());
        Some(cached)
    }

    fn shortcut_to(&self, digest: Digest) -> &Shortcut<Credential> {
        let start = u16::from_le_bytes([digest.0[0], digest.0[1]]);
        &self.recent_credentials[usize::from(start) % RECENT_CREDENTIALS]
    }

    /// The credential with this digest, unless it is revoked or belongs to another tenant.
    pub async fn credential(
        &self,
        tenant: &Tenant,
        digest: Digest,
        seen: Option<Stamped<Arc<Credential>>>,
    ) -> Result<Option<Arc<Credential>>> {
        match seen {
            Some(seen) if is_still_valid(tenant, &seen.value.row, seen.as_of) => {
                Ok(Some(seen.value))
            }
            _ => {
                let used_at = seen.map(|seen| seen.value.used_at());
                Box::pin(self.fetch_credential(tenant, digest, used_at)).await
            }
        }
    }

    async fn fetch_credential(
        &self,
        tenant: &Tenant,
        digest: Digest,
        used_at: Option<Timestamp>,
    ) -> Result<Option<Arc<Credential>>> {
        let as_of = tenant.ledger.mark();
        let row = credentials::by_digest(&self.db.reader, digest).await?;
        let Some(row) = row.filter(|row| row.tenant_id == tenant.id) else {
            self.credentials.invalidate(&digest);
            return Ok(None);
        };

        let credential = Arc::new(Credential::new(row));
        credential.learn_of_use(used_at.unwrap_or_default());
        let cached = Stamped { as_of, value: credential };
        self.credentials.insert(digest, cached.clone());
        Ok(Some(self.shortcut_to(digest).point_at(cached)))
    }

    async fn tenant_of(&self, ledger: Arc<Ledger>) -> Result<Tenant> {
        let is_valid = |as_of| ledger.is_valid(Dependency::Tenant, as_of);
        let record = match ledger.record.follow(is_valid) {
            Some(record) => record,
            None => {
                let as_of = ledger.mark();
                let record = Box::pin(Record::load(&self.db.reader, ledger.tenant)).await?;
                let record = Stamped { as_of, value: Arc::new(record) };
                self.tenants.insert(ledger.tenant, record.clone());
                ledger.record.point_at(record)
            }
        };

        if record.row.deleted_at.is_some() {
            return Err(Code::TenantNotFound.into());
        }
        Ok(Tenant { record, ledger })
    }

    fn valid_parts(&self, tenant: &Tenant, vendor: &RoleBook) -> ValidParts {
        let ledger = &tenant.ledger;
        let book = ledger.book.follow(|as_of| ledger.is_valid(Dependency::Roles, as_of));
        let units = ledger.units.follow(|as_of| ledger.is_valid(Dependency::Units, as_of));
        ValidParts { book: book.filter(|book| book.shares_with(vendor)), units }
    }

    async fn build_policy(&self, tenant: &Tenant, vendor: &RoleBook) -> Result<Policy> {
        let ledger = &tenant.ledger;
        let _alone = ledger.building.lock().await;
        let as_of = ledger.mark();
        let valid = self.valid_parts(tenant, vendor);

        let book = match valid.book {
            Some(book) => book,
            None => {
                let own = Definitions::load(&self.db.reader, tenant.id).await?;
                Arc::new(vendor.with_own(own, tenant).await?)
            }
        };
        let units = match valid.units {
            Some(units) => units,
            None => {
                let rows = store::all_of::<units::Model>(&self.db.reader, tenant.id).await?;
                Arc::new(UnitTree::build(rows)?)
            }
        };

        let policy = Policy { book, units };
        self.policies.insert(tenant.id, Stamped { as_of, value: policy.clone() });
        Ok(Policy {
            book: ledger.book.point_at(Stamped { as_of, value: policy.book }),
            units: ledger.units.point_at(Stamped { as_of, value: policy.units }),
        })
    }
}

fn is_still_valid(tenant: &Tenant, row: &credentials::Model, as_of: i64) -> bool {
    row.tenant_id == tenant.id
        && tenant.ledger.is_valid(Dependency::Credentials(row.user_id), as_of)
}
