//! What the evidence holds, signed with the tenant's audit key.

use serde::{Deserialize, Serialize};

use crate::{
    access::{Caller, Tenant},
    domain::{Code, Result, Span, TenantId, Timestamp},
    kernel::{Node, Reader, signing_keys},
    store::{keys::KeyPurpose, log_heads},
};

pub const NAME: &str = "manifest.json";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SignedManifest {
    pub manifest: Manifest,
    /// The tenant's Ed25519 public key, in base64url.
    pub key: String,
    pub signature: String,
}

/// The signature covers these fields in this order, so evidence that was handed out stays valid
/// only if they stay. A field that is added must be left out where it is absent.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub tenant_id: TenantId,
    pub tenant: String,
    pub from: Timestamp,
    pub to: Timestamp,
    pub made_at: Timestamp,
    /// The id of the user or operator.
    pub made_by: String,
    pub log: LogPosition,
    pub files: Vec<ListedFile>,
}

/// The newest event of the audit log when the evidence was made.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LogPosition {
    pub seq: i64,
    pub hash: String,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ListedFile {
    pub name: String,
    /// Without the header. Null unless it is a CSV file.
    pub rows: Option<u64>,
    pub bytes: u64,
    pub sha256: String,
}

impl Manifest {
    /// With no files yet.
    pub(super) async fn begin(reader: &Reader<'_>, caller: &Caller, period: Span) -> Result<Self> {
        let head = log_heads::find(reader.db, reader.tenant).await?.ok_or(Code::TenantNotFound)?;
        Ok(Self {
            tenant_id: reader.tenant,
            tenant: caller.tenant.name.clone(),
            from: period.from,
            to: period.to,
            made_at: reader.now,
            made_by: caller.party().id.unwrap_or_default(),
            log: LogPosition { seq: head.seq, hash: head.hash },
            files: Vec::new(),
        })
    }

    /// What is signed. Its first line keeps it from passing for a checkpoint of the log.
    pub fn message(&self) -> Result<String> {
        Ok(format!("tenantry evidence 1\n{}", serde_json::to_string(self)?))
    }

    /// The text of the file.
    pub(super) fn signed(self, node: &Node, tenant: &Tenant) -> Result<String> {
        let (key_id, signer) = signing_keys::signer(node, tenant, KeyPurpose::Audit)?;
        let key = signer.public_jwk(key_id)["x"].as_str().unwrap_or_default().to_owned();
        let signature = signer.sign(self.message()?.as_bytes())?;
        Ok(serde_json::to_string_pretty(&SignedManifest { manifest: self, key, signature })?)
    }
}
