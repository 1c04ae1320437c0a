//! The hash chain over a tenant's events.
//!
//! What is personal about the actor and about the subject enters an event's hash only as two
//! salted digests. Erasing a person drops their fields with the salt and keeps the digest, so
//! the chain stays whole and the digest cannot be guessed back.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Digest, TenantId, Timestamp, event::Event, secret};

/// What the first event's hash follows.
pub const START: &str = "0000000000000000000000000000000000000000000000000000000000000000";

/// What a verifier needs beside the event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seal {
    /// `None` once the actor is erased.
    pub actor_salt: Option<String>,
    pub actor_digest: String,
    /// `None` once the subject is erased.
    pub subject_salt: Option<String>,
    pub subject_digest: String,
    /// The keys of `data` that are personal.
    pub personal: Vec<String>,
    pub hash: String,
}

impl Seal {
    pub fn new(tenant: TenantId, previous: &str, event: &Event, personal: Vec<String>) -> Self {
        let actor_salt = random_salt();
        let subject_salt = random_salt();

        let mut seal = Self {
            actor_digest: digest((&actor_salt, actor_fields(event))),
            subject_digest: digest((&subject_salt, subject_fields(event, &personal))),
            actor_salt: Some(actor_salt),
            subject_salt: Some(subject_salt),
            personal,
            hash: String::new(),
        };
        seal.hash = seal.hash_of(tenant, previous, event);
        seal
    }

    /// Whether this seal was made for exactly this event, following `previous`.
    pub fn fits(&self, tenant: TenantId, previous: &str, event: &Event) -> bool {
        self.fits_actor(event)
            && self.fits_subject(event)
            && self.hash_of(tenant, previous, event) == self.hash
    }

    pub fn erased_parts(&self) -> u64 {
        u64::from(self.actor_salt.is_none()) + u64::from(self.subject_salt.is_none())
    }

    /// Once the salt is erased, the fields must be empty.
    fn fits_actor(&self, event: &Event) -> bool {
        let fields = actor_fields(event);
        match &self.actor_salt {
            Some(salt) => digest((salt, fields)) == self.actor_digest,
            None => json!(fields) == json!([null, null, null, null]),
        }
    }

    fn fits_subject(&self, event: &Event) -> bool {
        let fields = subject_fields(event, &self.personal);
        match &self.subject_salt {
            Some(salt) => digest((salt, fields)) == self.subject_digest,
            None => json!(fields) == json!([null, null, {}]),
        }
    }

    fn hash_of(&self, tenant: TenantId, previous: &str, event: &Event) -> String {
        let actor = event.actor.as_ref().map(|actor| (&actor.kind, &actor.id));
        let subject = (&event.subject.kind, &event.subject.id);
        let data = fields_of(event, |key| !self.personal.contains(key));
        digest((
            previous,
            tenant,
            event.seq,
            event.id,
            &event.kind,
            event.at.0,
            actor,
            subject,
            data,
            &self.actor_digest,
            &self.subject_digest,
        ))
    }
}

/// A statement of where a tenant's chain began and ended when it was exported.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Checkpoint {
    pub tenant_id: TenantId,
    pub at: Timestamp,
    /// The event before the first one exported.
    pub after_seq: i64,
    pub after_hash: String,
    pub seq: i64,
    pub hash: String,
    /// How many actors and subjects were erased, so that nobody blanks more of them in the file.
    pub erased: u64,
}

impl Checkpoint {
    /// The bytes that the tenant's key signs.
    pub fn message(&self) -> String {
        let Self { tenant_id, at, after_seq, after_hash, seq, hash, erased } = self;
        format!(
            "tenantry-checkpoint-1 {tenant_id} {} {after_seq} {after_hash} {seq} {hash} {erased}",
            at.0
        )
    }
}

fn random_salt() -> String {
    hex::encode(secret::random_bytes::<16>())
}

fn actor_fields(event: &Event) -> impl Serialize {
    let name = event.actor.as_ref().map(|actor| &actor.name);
    let email = event.actor.as_ref().map(|actor| &actor.email);
    (name, email, &event.ip, &event.user_agent)
}

fn subject_fields(event: &Event, personal: &[String]) -> impl Serialize {
    (&event.subject.name, &event.subject.email, fields_of(event, |key| personal.contains(key)))
}

/// With sorted keys, at every depth.
fn fields_of(event: &Event, keep: impl Fn(&String) -> bool) -> Value {
    let kept = event.data.iter().filter(|(key, _)| keep(key));
    let mut fields = Value::Object(kept.map(|(key, value)| (key.clone(), value.clone())).collect());
    fields.sort_all_objects();
    fields
}

/// SHA-256 of compact JSON, in which a tuple is a list.
fn digest(value: impl Serialize) -> String {
    let mut json = Vec::with_capacity(512);
    // Text, numbers and lists of them always serialise.
    let _ = serde_json::to_writer(&mut json, &value);
    Digest::of(json).to_hex()
}
