//! A tenant's signing keys: made on first need, and rotated without signing anyone out.

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::{
    Change, Node,
    events::{KeyCreated, KeyDeleted, KeyRotated, Payload},
};
use crate::{
    access::{Allowed, Tenant},
    adapters::jwt::{Algorithm, Signer},
    domain::{Code, Error, KeyId, Result, Timestamp, event::Party, needs},
    store::{
        self, Packed, credentials,
        keys::{self, KeyPurpose},
    },
};

const SEALING: &str = "signing key";

/// An app that signs its user out shows an old ID token, which its key must still verify.
const RETIRED_KEPT_SECONDS: i64 = 90 * Timestamp::DAY;

/// A JSON Web Key Set (RFC 7517).
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"keys": [{
    "kty": "RSA",
    "alg": "RS256",
    "use": "sig",
    "kid": "0198c5f2-7c1e-7b52-9d0a-3f6e1c2b4a58",
    "n": "xJ3…",
    "e": "AQAB"
}]}))]
pub struct KeySet {
    #[schema(value_type = Vec<HashMap<String, String>>)]
    pub keys: Vec<Value>,
}

/// The tenant, with a key for `purpose`. Call before a change: making an RSA key takes a while.
pub async fn ensure(node: &Node, tenant: &Tenant, purpose: KeyPurpose) -> Result<Tenant> {
    if active(tenant, purpose).is_some() {
        return Ok(tenant.clone());
    }

    let key = generate(node, tenant, purpose).await?;

    let mut change = Change::by_system(node, tenant.id).await?;
    // Another request may have come first.
    if active(&change.tenant, purpose).is_none() {
        change.record(KeyCreated {}.about(party(&key)));
        store::insert(&change.tx, key).await?;
    }
    change.commit().await?;
    node.directory.open(tenant.id).await
}

/// The key that signs now, with its id. `ensure` it first.
pub fn signer(node: &Node, tenant: &Tenant, purpose: KeyPurpose) -> Result<(KeyId, Arc<Signer>)> {
    let key = active(tenant, purpose).ok_or(Code::Unavailable)?;
    let parse = || {
        let private = node.vault.open_stored(SEALING, &key.sealed)?;
        algorithm(purpose).signer(&private).map(Arc::new)
    };

    let signer = node.signers.try_get_with(key.id, parse).map_err(|error| Error::clone(&error))?;
    Ok((key.id, signer))
}

/// The public keys that verify the tenant's tokens.
pub fn published(tenant: &Tenant, now: Timestamp) -> impl Iterator<Item = &Value> {
    let keys = tenant.keys().iter().filter(|key| key.purpose != KeyPurpose::Audit);
    keys.filter(move |key| key.published_until.is_none_or(|end| now < end))
        .map(|key| &*key.public_key)
}

/// Verifiers cache this set, so it has every key before that key signs.
pub async fn key_set(node: &Node, tenant: &Tenant) -> Result<KeySet> {
    let tenant = ensure(node, tenant, KeyPurpose::Rs256).await?;
    let tenant = ensure(node, &tenant, KeyPurpose::Es256).await?;
    Ok(KeySet { keys: published(&tenant, node.now()).cloned().collect() })
}

/// The old keys stay published until the last token that they can have signed has expired.
pub async fn rotate(node: &Node, admin: &Allowed<needs::ManageSettings>) -> Result<KeySet> {
    let rsa = generate(node, &admin.tenant, KeyPurpose::Rs256).await?;
    let elliptic = generate(node, &admin.tenant, KeyPurpose::Es256).await?;

    let (mut change, _) = Change::by_admin(node, admin).await?;
    let last_expiry = credentials::last_expiry(&change.tx, change.tenant.id).await?;
    let until = last_expiry.unwrap_or_default().max(change.now.plus_seconds(Timestamp::DAY));

    for key in [rsa, elliptic] {
        let old = active(&change.tenant, key.purpose).cloned();
        change.record(KeyRotated { replaces: old.as_ref().map(|old| old.id) }.about(party(&key)));
        if let Some(old) = old {
            let retired = keys::Model { published_until: Some(until), sealed: Vec::new(), ..old };
            store::update(&change.tx, &retired).await?;
        }
        store::insert(&change.tx, key).await?;
    }
    change.commit().await?;

    let tenant = node.directory.open(admin.tenant.id).await?;
    key_set(node, &tenant).await
}

/// Deletes the keys that left the key set long ago.
pub async fn purge_retired(node: &Node) -> Result<()> {
    let cutoff = node.now().plus_seconds(-RETIRED_KEPT_SECONDS);
    for key in keys::retired_before(&node.db.reader, cutoff).await? {
        let mut change = Change::for_upkeep(node, key.tenant_id).await?;
        // Another node may have come first.
        if keys::all(&change.tx, key.tenant_id).await?.contains(&key) {
            store::delete(&change.tx, &key).await?;
            change.record(KeyDeleted {}.about(party(&key)));
        }
        change.commit().await?;
    }
    Ok(())
}

fn active(tenant: &Tenant, purpose: KeyPurpose) -> Option<&keys::Model> {
    tenant.keys().iter().find(|key| key.purpose == purpose && key.published_until.is_none())
}

async fn generate(node: &Node, tenant: &Tenant, purpose: KeyPurpose) -> Result<keys::Model> {
    let id = KeyId::generate();
    let algorithm = algorithm(purpose);
    let private = node.hasher.run(tenant.id, move || algorithm.generate()).await??;

    Ok(keys::Model {
        tenant_id: tenant.id,
        id,
        purpose,
        sealed: node.vault.seal(SEALING, &private)?,
        public_key: Packed(algorithm.signer(&private)?.public_jwk(id)),
        created_at: node.now(),
        published_until: None,
    })
}

fn algorithm(purpose: KeyPurpose) -> Algorithm {
    match purpose {
        KeyPurpose::Rs256 => Algorithm::Rs256,
        KeyPurpose::Es256 => Algorithm::Es256,
        KeyPurpose::Audit | KeyPurpose::Data => Algorithm::Ed25519,
    }
}

fn party(key: &keys::Model) -> Party {
    Party::new("key", key.id, key.public_key["alg"].as_str().unwrap_or_default())
}
