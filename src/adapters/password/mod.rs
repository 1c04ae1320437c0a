//! Hashes and checks passwords, on threads of their own.

mod argon;
mod formats;
mod pool;

use unicode_normalization::UnicodeNormalization;

use self::{argon::Workspace, formats::Hash, pool::Pool};
use crate::{
    config::{Argon2Engine, HashScheme},
    domain::{Error, Result, Secret, TenantId},
};

/// Marks a stored hash that another system made, from the bytes as they were typed.
const IMPORTED: &str = "imported:";

pub struct Hasher {
    scheme: HashScheme,
    pool: Pool,
}

pub enum Verdict {
    Wrong,
    /// With a hash in the present scheme, if the stored one is older or imported.
    Right {
        upgrade: Option<String>,
    },
}

impl Hasher {
    pub fn new(scheme: HashScheme, engine: Argon2Engine, threads: usize) -> std::io::Result<Self> {
        Ok(Self { scheme, pool: Pool::start(engine, threads)? })
    }

    pub async fn hash(&self, tenant: TenantId, password: &Secret) -> Result<String> {
        let scheme = self.scheme;
        let password = composed(password);
        self.pool.run(tenant, move |workspace| formats::make(scheme, &password, workspace)).await?
    }

    /// Without a stored hash this costs as much as with one, so timing reveals no account.
    pub async fn verify(
        &self,
        tenant: TenantId,
        password: &Secret,
        stored: Option<String>,
    ) -> Result<Verdict> {
        let scheme = self.scheme;
        let password = password.clone();
        self.pool.run(tenant, move |workspace| check(scheme, &password, stored, workspace)).await?
    }

    /// For other work that is as slow as a hash.
    pub async fn run<T: Send + 'static>(
        &self,
        tenant: TenantId,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        self.pool.run(tenant, |_| job()).await
    }

    /// The zxcvbn score. It can take as long as a hash, so it runs where hashes do.
    pub async fn strength(
        &self,
        tenant: TenantId,
        password: &Secret,
        known: Vec<String>,
    ) -> Result<u8> {
        let password = composed(password);
        let score = move || {
            let known: Vec<&str> = known.iter().map(String::as_str).collect();
            zxcvbn::zxcvbn(&password, &known).score().into()
        };
        self.run(tenant, score).await
    }
}

/// The part of `verify` that runs on the pool.
fn check(
    scheme: HashScheme,
    typed: &Secret,
    stored: Option<String>,
    workspace: &mut Workspace,
) -> Result<Verdict> {
    let composed = composed(typed);
    let Some(stored) = stored else {
        formats::make(scheme, &composed, workspace)?;
        return Ok(Verdict::Wrong);
    };

    let imported = stored.strip_prefix(IMPORTED);
    let hash = Hash::parse(imported.unwrap_or(&stored)).map_err(Error::internal)?;
    let candidate = if imported.is_some() { typed.expose() } else { &composed };
    if !hash.matches(candidate, workspace) {
        return Ok(Verdict::Wrong);
    }

    let is_outdated = imported.is_some() || hash.scheme() != Some(scheme);
    let upgrade =
        if is_outdated { Some(formats::make(scheme, &composed, workspace)?) } else { None };
    Ok(Verdict::Right { upgrade })
}

/// The form in which another system's hash is stored, or why it cannot be taken.
pub fn import(hash: &str) -> Result<String, &'static str> {
    let hash = hash.trim();
    Hash::parse(hash)?;
    Ok(format!("{IMPORTED}{hash}"))
}

/// The password in Unicode's NFC, so that composed and decomposed accents make the same password.
pub fn composed(password: &Secret) -> String {
    password.expose().nfc().collect()
}
