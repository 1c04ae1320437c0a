//! Mail is queued with the change that causes it, and sent, with retries, afterwards.

use std::collections::BTreeMap;

use futures_util::future::join_all;
use url::Url;
use uuid::Uuid;

use crate::{
    adapters::mail::QueuedMail,
    domain::{Error, Result, Settings, Timestamp, event::Party, text},
    kernel::{Change, Node},
    store::{self, mails, users},
};

const SEALING: &str = "mail";
const GIVE_UP_SECONDS: i64 = 3 * Timestamp::DAY;
/// Longer than an attempt can take, so that no other node sends the same mail meanwhile.
const CLAIM_SECONDS: i64 = 60;
const AT_ONCE: usize = 5;

pub enum Mail<'a> {
    Lockout {
        until: Timestamp,
    },
    PasswordReset {
        token: &'a str,
    },
    PasswordChanged,
    /// Goes to `email`, which may not be the user's yet.
    Verification {
        token: &'a str,
        email: &'a str,
    },
    /// Goes to the old address, which learns the new one only if it was really the user's.
    EmailChanged {
        new_email: Option<&'a str>,
    },
    Invitation {
        token: &'a str,
    },
    MfaChanged {
        change: &'static str,
    },
}

pub async fn queue(change: &mut Change<'_>, user: &users::Model, mail: Mail<'_>) -> Result<()> {
    let queued = write(change, user, mail)?;
    let row = mails::Model {
        id: Uuid::now_v7(),
        tenant_id: user.tenant_id,
        user_id: user.id,
        sealed: change.node.vault.seal(SEALING, &serde_json::to_vec(&queued)?)?,
        attempts: 0,
        created_at: change.now,
        due_at: change.now,
    };
    change.has_mail = true;
    store::insert(&change.tx, row).await
}

fn write(change: &Change<'_>, user: &users::Model, mail: Mail<'_>) -> Result<QueuedMail> {
    let Settings { links, branding, .. } = change.tenant.settings();
    let to = match mail {
        Mail::Verification { email, .. } => email,
        _ => &user.email,
    };
    let link = |theirs: &Option<String>, page: &str, token: &str| {
        let ours = format!("{}/{page}", change.node.url_of(&change.tenant));
        link_to(theirs.as_ref().unwrap_or(&ours), token, to)
    };

    let mut values = BTreeMap::new();
    let mut set = |name: &str, value: Option<&str>| {
        if let Some(value) = value {
            values.insert(name.to_owned(), value.to_owned());
        }
    };
    set("tenant", Some(&change.tenant.name));
    set("name", Some(&user.name));
    set("email", Some(to));
    set("color", branding.color.as_deref());
    set("logo_url", branding.logo_url.as_deref());

    let template = match mail {
        Mail::Lockout { until } => {
            set("until", Some(&until.format("%F %H:%M UTC")));
            "lockout"
        }
        Mail::PasswordReset { token } => {
            set("link", Some(&link(&links.reset, "reset-password", token)?));
            "password_reset"
        }
        Mail::PasswordChanged => "password_changed",
        Mail::Verification { token, .. } => {
            set("link", Some(&link(&links.verify, "verify-email", token)?));
            "verification"
        }
        Mail::EmailChanged { new_email } => {
            set("new_email", new_email);
            "email_changed"
        }
        Mail::Invitation { token } => {
            let inviter = change
                .actor
                .as_ref()
                .filter(|actor| actor.kind == Party::USER && actor.email.is_some());
            set("inviter", inviter.and_then(|actor| actor.name.as_deref()));
            set("link", Some(&link(&links.invite, "accept-invitation", token)?));
            "invitation"
        }
        Mail::MfaChanged { change } => {
            set("change", Some(change));
            "mfa_changed"
        }
    };
    Ok(QueuedMail {
        template: template.into(),
        to: text::visible(to),
        name: user.name.clone(),
        values,
    })
}

/// A page that routes by its fragment, like `/#/reset`, reads its parameters there. They stay in
/// the query too, where pages written for 0.1.0 look.
fn link_to(page: &str, token: &str, email: &str) -> Result<String> {
    let mut url = Url::parse(page).map_err(Error::internal)?;
    url.query_pairs_mut().append_pair("token", token).append_pair("email", email);

    if let Some(route) = url.fragment().filter(|fragment| fragment.starts_with(['/', '!'])) {
        let route = text::with_query(route, [("token", Some(token)), ("email", Some(email))]);
        url.set_fragment(Some(&route));
    }
    Ok(url.into())
}

/// Sends what is due. Safe on every node at once.
pub async fn send_due(node: &Node) -> Result<()> {
    loop {
        let due = mails::due(&node.db.reader, node.now()).await?;
        if due.is_empty() {
            return Ok(());
        }
        for batch in due.chunks(AT_ONCE) {
            let attempts: Vec<_> = batch.iter().map(|mail| attempt(node, mail)).collect();
            join_all(attempts).await.into_iter().collect::<Result<()>>()?;
        }
    }
}

async fn attempt(node: &Node, mail: &mails::Model) -> Result<()> {
    let db = &node.db.writer;
    if !mails::claim(db, mail, node.now().plus_seconds(CLAIM_SECONDS)).await? {
        return Ok(());
    }
    let queued: QueuedMail =
        serde_json::from_slice(&node.vault.open_stored(SEALING, &mail.sealed)?)?;
    let sent = node.mailer.send(mail.id, &queued).await;
    let outcome = if sent.is_ok() { "sent" } else { "failed" };
    metrics::counter!("tenantry_mail_attempts_total", "outcome" => outcome).increment(1);
    let Err(error) = sent else { return store::delete(db, mail).await };
    if node.now() > mail.created_at.plus_seconds(GIVE_UP_SECONDS) {
        tracing::error!(mail = %mail.id, %error, "gave up on a mail");
        return store::delete(db, mail).await;
    }
    tracing::warn!(mail = %mail.id, %error, "cannot send a mail yet");
    let due_at = node.now().plus_seconds(2_i64 << mail.attempts.min(8));
    store::update(db, &mails::Model { attempts: mail.attempts + 1, due_at, ..mail.clone() }).await
}
