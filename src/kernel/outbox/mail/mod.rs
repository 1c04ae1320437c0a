//! The mails that users get. Each is queued with the change that causes it, and sent afterwards.

mod notices;
mod outcomes;
pub(super) mod sending;

use std::collections::BTreeMap;

use url::Url;
use uuid::Uuid;

pub use self::notices::{AccessInWords, Notice};
use crate::{
    adapters::mail::QueuedMail,
    domain::{Error, Result, Settings, Timestamp, event::Party, text},
    kernel::Change,
    store::{
        self,
        mails::{self, Priority},
        users,
    },
};

const SEALING: &str = "mail";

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
    Notice(&'a Notice<'a>),
}

pub async fn queue(change: &mut Change<'_>, user: &users::Model, mail: Mail<'_>) -> Result<()> {
    let is_bulk =
        matches!(mail, Mail::Invitation { .. } | Mail::Notice(Notice::ReviewWaiting { .. }));
    let queued = compose(change, user, mail)?;
    let row = mails::Model {
        id: Uuid::now_v7(),
        tenant_id: user.tenant_id,
        user_id: user.id,
        sealed: change.node.vault.seal(SEALING, &serde_json::to_vec(&queued)?)?,
        priority: if is_bulk { Priority::Bulk } else { Priority::Urgent },
        attempts: 0,
        created_at: change.now,
        due_at: change.now,
    };

    change.has_mail = true;
    store::insert(&change.tx, row).await
}

/// Chooses the template and its values.
fn compose(change: &Change<'_>, user: &users::Model, mail: Mail<'_>) -> Result<QueuedMail> {
    let Settings { links, branding, .. } = change.tenant.settings();
    let to = match mail {
        Mail::Verification { email, .. } => email,
        _ => &user.email,
    };
    let link = |tenants_page: &Option<String>, our_path: &str, token: &str| {
        let our_page = format!("{}/{our_path}", change.node.url_of(&change.tenant));
        link_to(tenants_page.as_ref().unwrap_or(&our_page), token, to)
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
            // The `Party` of a service account has no email address.
            let is_person = |actor: &&Party| actor.kind == Party::USER && actor.email.is_some();
            let inviter = change.actor.as_ref().filter(is_person);
            set("inviter", inviter.and_then(|actor| actor.name.as_deref()));
            set("link", Some(&link(&links.invite, "accept-invitation", token)?));
            "invitation"
        }
        Mail::MfaChanged { change } => {
            set("change", Some(change));
            "mfa_changed"
        }
        Mail::Notice(notice) => {
            for (name, value) in notice.values() {
                set(name, value.as_deref());
            }
            set("link", Some(&format!("{}/{}", change.node.url_of(&change.tenant), notice.page())));
            notice.template()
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
