//! The operator's secret key wraps one data key, and the data key seals everything else.
//! So rotating the secret key rewrites one row and signs nobody out.

use std::{
    fs::{self, OpenOptions},
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use base64::{Engine, prelude::BASE64_STANDARD};
use secrecy::ExposeSecret;
use serde_json::Value;

use super::{
    Change, Node,
    events::{Payload, SecretKeyRotated},
};
use crate::{
    adapters::vault::Vault,
    config::{self, Config},
    domain::{KeyId, TenantId, Timestamp, secret},
    store::{
        self, Connection, Packed,
        keys::{self, KeyPurpose},
    },
};

const WRAPPING: &str = "data key";
type Key = [u8; 32];

/// Opens the data key, making one on the first start. Call under the setup lock.
pub async fn open(config: &Config, db: &Connection, now: Timestamp) -> Result<Vault> {
    let mut wraps = keys::all(db, TenantId::SHARED).await?;
    if wraps.is_empty() {
        if config.secret_key.is_none() && !key_file(config).exists() {
            write_key_file(config, &secret::random_bytes())?;
        }
        let first = wrap(&secret_key(config)?, &secret::random_bytes::<32>(), now)?;
        store::insert(db, first.clone()).await?;
        wraps.push(first);
    }
    Ok(Vault::new(&unwrap(config, &wraps)?)?)
}

/// Both keys open the database between the two commits, so a crash there loses nothing.
pub async fn rotate(node: &Node) -> Result<()> {
    let config = &node.config;
    let new_key = match (&config.new_secret_key, &config.secret_key) {
        (Some(given), _) => *given.expose_secret(),
        (None, None) => secret::random_bytes(),
        (None, Some(_)) => bail!("set TENANTRY_NEW_SECRET_KEY to the key to change to"),
    };

    let wraps = keys::all(&node.db.reader, TenantId::SHARED).await?;
    let data_key = unwrap(config, &wraps)?;
    let new_wrap = wrap(&new_key, &data_key, node.now())?;
    store::insert(&node.db.writer, new_wrap.clone()).await?;
    if config.secret_key.is_none() {
        write_key_file(config, &new_key)?;
    }

    let operator = node.command_line(node.directory.platform().await?);
    let (mut change, _) = Change::by(node, &operator, operator.tenant.id).await?;
    keys::delete_data_keys_but(&change.tx, new_wrap.id).await?;
    change.record(SecretKeyRotated {}.about(&*operator.tenant));
    change.commit().await?;
    Ok(())
}

pub fn key_file(config: &Config) -> PathBuf {
    config.data_dir.join("secret.key")
}

/// Replaces a file, whole or not at all, with one that only its owner can read.
pub fn write_private(path: &Path, text: &str) -> Result<()> {
    replace_file(path, text).with_context(|| format!("cannot write {}", path.display()))
}

fn replace_file(path: &Path, text: &str) -> std::io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);

    let partial = path.with_extension("partial");
    let mut file = options.write(true).create(true).truncate(true).open(&partial)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;

    fs::rename(&partial, path)?;
    // The new name survives a crash only once the folder is synced.
    #[cfg(unix)]
    if let Some(folder) = path.parent() {
        fs::File::open(folder)?.sync_all()?;
    }
    Ok(())
}

fn write_key_file(config: &Config, key: &Key) -> Result<()> {
    write_private(&key_file(config), &format!("{}\n", BASE64_STANDARD.encode(key)))
}

fn secret_key(config: &Config) -> Result<Key> {
    if let Some(given) = &config.secret_key {
        return Ok(*given.expose_secret());
    }

    let path = key_file(config);
    ensure!(path.exists(), "{} is missing: restore it, or set TENANTRY_SECRET_KEY", path.display());
    let cannot_use = || format!("cannot use {}", path.display());
    let text = fs::read_to_string(&path).with_context(cannot_use)?;
    let key = config::secret_key(&text).with_context(cannot_use)?;
    Ok(*key.expose_secret())
}

fn wrap(secret_key: &Key, data_key: &[u8], now: Timestamp) -> Result<keys::Model> {
    Ok(keys::Model {
        tenant_id: TenantId::SHARED,
        id: KeyId::generate(),
        purpose: KeyPurpose::Data,
        sealed: Vault::new(secret_key)?.seal(WRAPPING, data_key)?,
        public_key: Packed(Value::Null),
        created_at: now,
        published_until: None,
    })
}

/// The data key, if the secret key opens one of its wraps.
pub fn unwrap(config: &Config, wraps: &[keys::Model]) -> Result<Vec<u8>> {
    let wrapper = Vault::new(&secret_key(config)?)?;
    let data_key = wraps.iter().find_map(|wrap| wrapper.open(WRAPPING, &wrap.sealed));
    data_key.context("the secret key (TENANTRY_SECRET_KEY or secret.key) is not this database's")
}
