//! Making, changing and deleting webhooks.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::{Admin, find, require_reader};
use crate::{
    domain::{
        Code, Error, Page, Paging, Result, Timestamp, WebhookId, event::EventType, secret, text,
    },
    kernel::{
        Change, Node,
        events::{Payload, WebhookCreated, WebhookDeleted, WebhookSecretRotated, WebhookUpdated},
        outbox::deliveries::SEALING,
    },
    store::{
        self, Packed, deliveries,
        webhooks::{self, Model},
    },
};

const MOST_WEBHOOKS: usize = 50;

#[derive(Deserialize, Validate, ToSchema)]
#[schema(example = json!({
    "url": "https://erp.example.com/hooks", "events": ["user.*", "role.assigned"]
}))]
pub struct NewWebhook {
    #[validate(custom(function = text::web_url))]
    pub url: String,
    /// Types, patterns like `user.*`, or `*`.
    #[validate(custom(function = event_patterns), length(min = 1, max = 100))]
    pub events: Vec<String>,
    /// In the platform only: the events of every tenant.
    #[serde(default)]
    pub all_tenants: bool,
}

/// What is left out stays.
#[derive(Deserialize, Validate, ToSchema)]
#[schema(example = json!({"enabled": false}))]
pub struct WebhookPatch {
    #[validate(custom(function = text::web_url))]
    pub url: Option<String>,
    #[validate(custom(function = event_patterns), length(min = 1, max = 100))]
    pub events: Option<Vec<String>>,
    /// While it is off, no event is queued and none is sent.
    pub enabled: Option<bool>,
}

#[derive(Serialize, ToSchema)]
pub struct Webhook {
    pub id: WebhookId,
    #[schema(example = "https://erp.example.com/hooks")]
    pub url: String,
    #[schema(example = json!(["user.*"]))]
    pub events: Vec<String>,
    pub all_tenants: bool,
    pub enabled: bool,
    pub created_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
pub struct WebhookWithSecret {
    /// Verifies the deliveries. Shown only now.
    #[schema(example = "whsec_3q2…")]
    pub secret: String,
    #[serde(flatten)]
    pub webhook: Webhook,
}

impl From<&Model> for Webhook {
    fn from(row: &Model) -> Self {
        Self {
            id: row.id,
            url: row.url.clone(),
            events: row.events.0.clone(),
            all_tenants: row.hears_all_tenants,
            enabled: row.is_enabled,
            created_at: row.created_at,
        }
    }
}

fn event_patterns(patterns: &[String]) -> text::Checked {
    for pattern in patterns {
        let is_known = EventType::ALL.iter().any(|kind| webhooks::matches(pattern, kind.name()));
        text::ensure(is_known, format!("{} matches no type of event", text::clip(pattern, 100)))?;
    }
    Ok(())
}

pub async fn list(node: &Node, admin: &Admin, paging: &Paging) -> Result<Page<Webhook>> {
    let all = admin.tenant.webhooks(&node.db).await?.iter();
    let readable = all.filter(|webhook| require_reader(admin, webhook).is_ok());
    Ok(paging.slice(readable, |webhook| webhook.id)?.map(Webhook::from))
}

pub async fn get(node: &Node, admin: &Admin, id: WebhookId) -> Result<Webhook> {
    let row = find(&node.db.reader, admin, id).await?;
    Ok(Webhook::from(&row))
}

pub async fn create(node: &Node, admin: &Admin, input: NewWebhook) -> Result<WebhookWithSecret> {
    if input.all_tenants && !admin.tenant.is_platform() {
        return Err(Error::invalid("all_tenants", "Only the platform can hear all tenants"));
    }
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    if change.tenant.webhooks(&node.db).await?.len() >= MOST_WEBHOOKS {
        return Err(Code::Conflict.saying(format!("A tenant may have {MOST_WEBHOOKS} webhooks")));
    }

    let secret = NewSecret::generate(node)?;
    let row = Model {
        tenant_id: change.tenant.id,
        id: WebhookId::generate(),
        url: permitted_url(node, &input.url)?,
        events: Packed(input.events),
        hears_all_tenants: input.all_tenants,
        is_enabled: true,
        sealed_secret: secret.sealed,
        old_sealed_secret: None,
        old_secret_until: None,
        paused_until: None,
        created_at: change.now,
    };
    require_reader(&admin, &row)?;

    change.record(WebhookCreated { after: (&row).into() }.about(&row));
    store::insert(&change.tx, row.clone()).await?;
    change.commit().await?;
    Ok(WebhookWithSecret { secret: secret.shown, webhook: (&row).into() })
}

pub async fn update(
    node: &Node,
    admin: &Admin,
    id: WebhookId,
    patch: WebhookPatch,
) -> Result<Webhook> {
    let (change, admin) = Change::by_admin(node, admin).await?;
    let before = find(&change.tx, &admin, id).await?;

    let mut after = before.clone();
    if let Some(url) = patch.url {
        after.url = permitted_url(node, &url)?;
    }
    if after.url != before.url {
        after.paused_until = None;
    }
    if let Some(events) = patch.events {
        after.events = Packed(events);
    }
    if let Some(enabled) = patch.enabled {
        after.is_enabled = enabled;
    }

    save(change, &before, &after).await?;
    Ok(Webhook::from(&after))
}

/// For a day, deliveries carry a signature by the old secret too.
pub async fn rotate_secret(node: &Node, admin: &Admin, id: WebhookId) -> Result<WebhookWithSecret> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let mut row = find(&change.tx, &admin, id).await?;

    let secret = NewSecret::generate(node)?;
    row.old_sealed_secret = Some(std::mem::replace(&mut row.sealed_secret, secret.sealed));
    row.old_secret_until = Some(change.now.plus_seconds(Timestamp::DAY));

    change.record(WebhookSecretRotated {}.about(&row));
    store::update(&change.tx, &row).await?;
    change.commit().await?;
    Ok(WebhookWithSecret { secret: secret.shown, webhook: (&row).into() })
}

pub async fn delete(node: &Node, admin: &Admin, id: WebhookId) -> Result<()> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let row = find(&change.tx, &admin, id).await?;

    change.record(WebhookDeleted { before: (&row).into() }.about(&row));
    // Written first, so that this event's delivery to the webhook itself is deleted too.
    change.write_events().await?;
    deliveries::delete_of_webhook(&change.tx, &row).await?;
    store::delete(&change.tx, &row).await?;
    change.commit().await
}

async fn save(mut change: Change<'_>, before: &Model, after: &Model) -> Result<()> {
    if before != after {
        change.record(WebhookUpdated { before: before.into(), after: after.into() }.about(after));
        store::update(&change.tx, after).await?;
    }
    change.commit().await
}

/// The trimmed URL, if outbound requests may go there.
fn permitted_url(node: &Node, url: &str) -> Result<String> {
    let url = url.trim();
    node.outbound.check(url).map_err(|cause| Error::invalid("url", cause.to_string()))?;
    Ok(url.into())
}

/// A signing secret, as the admin sees it and as it is stored.
struct NewSecret {
    shown: String,
    sealed: Vec<u8>,
}

impl NewSecret {
    fn generate(node: &Node) -> Result<Self> {
        let key = secret::random_bytes::<32>();
        Ok(Self {
            shown: format!("whsec_{}", BASE64_STANDARD.encode(key)),
            sealed: node.vault.seal(SEALING, &key)?,
        })
    }
}
