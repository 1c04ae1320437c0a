//! Events about a tenant as a whole.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{TenantView, payloads};
use crate::{domain::KeyId, store::jobs::JobKind};

payloads! {
    /// A tenant was founded.
    struct TenantCreated {
        /// Absent for the platform.
        #[serde(skip_serializing_if = "Option::is_none")]
        after: Option<TenantView>,
    }
    /// A tenant's name, domains or limit changed.
    struct TenantUpdated { before: TenantView, after: TenantView }
    /// A tenant was suspended, which ends all its credentials.
    struct TenantSuspended { before: TenantView, after: TenantView }
    /// A tenant's suspension ended.
    struct TenantResumed { before: TenantView, after: TenantView }
    /// A tenant was deleted.
    struct TenantDeleted { before: TenantView, after: TenantView }
    /// Settings changed. Only the groups that differ are listed.
    struct SettingsUpdated { before: BTreeMap<String, Value>, after: BTreeMap<String, Value> }

    /// A request for an admin route was refused.
    struct AccessDenied {
        /// Its method and path.
        request: String,
        message: String,
        /// Where the event stands for repeats of a request that was logged before: how many.
        #[serde(skip_serializing_if = "Option::is_none")]
        count: Option<u64>,
    }
    /// A job stopped for good. What it had done by then stays.
    struct JobFailed { kind: JobKind, done: i64, total: i64, failure: String }
    /// Retention deleted the events up to this one.
    struct AuditPruned { through_seq: i64 }

    /// A signing key was made on first need.
    struct KeyCreated {}
    /// A new signing key took over.
    struct KeyRotated { replaces: Option<KeyId> }
    /// A key that was replaced long ago was deleted.
    struct KeyDeleted {}
    /// The operator changed the secret key.
    struct SecretKeyRotated {}
}
