//! Stores what became of a round's mails, in one commit.

use crate::{
    access::Account,
    domain::{Email, Result, TenantId, Timestamp, UserId},
    kernel::{
        Change, Node,
        events::{Payload, UserMailBounced},
    },
    store::{self, Connection, mail_bounces, mails},
};

pub(super) struct Attempt {
    /// As it was before the claim.
    pub mail: mails::Model,
    pub outcome: Outcome,
}

pub(super) enum Outcome {
    Sent {
        email: String,
    },
    Bounced {
        template: String,
        email: String,
        reason: String,
    },
    Unreadable,
    ServerFailed,
    TemplateFailed,
    /// The round ended first.
    NotTried,
}

pub(super) async fn store(node: &Node, tenant: TenantId, attempts: &[Attempt]) -> Result<()> {
    if attempts.is_empty() {
        return Ok(());
    }

    // Only a bounce is an event, and needs the tenant's lock.
    if !attempts.iter().any(|attempt| matches!(attempt.outcome, Outcome::Bounced { .. })) {
        let transaction = node.db.begin().await?;
        update_queue(&transaction, attempts, node.now()).await?;
        forget_bounces(&transaction, tenant, attempts).await?;
        return transaction.commit().await;
    }

    let mut change = Change::for_upkeep(node, tenant).await?;
    update_queue(&change.tx, attempts, change.now).await?;
    forget_bounces(&change.tx, tenant, attempts).await?;
    for attempt in attempts {
        if let Outcome::Bounced { template, email, reason } = &attempt.outcome {
            let bounce = mail_bounces::Model {
                tenant_id: tenant,
                user_id: attempt.mail.user_id,
                template: template.clone(),
                email: email.clone(),
                reason: reason.clone(),
                bounced_at: change.now,
            };
            record_bounce(&mut change, bounce).await?;
        }
    }
    change.commit().await
}

async fn update_queue(db: &Connection, attempts: &[Attempt], now: Timestamp) -> Result<()> {
    // The same order as a claim, so that the two cannot deadlock.
    let mut in_order: Vec<&Attempt> = attempts.iter().collect();
    in_order.sort_by_key(|attempt| attempt.mail.id);

    for Attempt { mail, outcome } in in_order {
        match outcome {
            Outcome::Sent { .. } | Outcome::Bounced { .. } | Outcome::Unreadable => {
                store::delete(db, mail).await?;
            }
            Outcome::ServerFailed | Outcome::TemplateFailed => {
                let due_at = now.plus_seconds(2_i64 << mail.attempts.clamp(0, 8));
                let later = mails::Model { attempts: mail.attempts + 1, due_at, ..mail.clone() };
                store::update(db, &later).await?;
            }
            Outcome::NotTried => store::update(db, mail).await?,
        }
    }
    Ok(())
}

/// An address that has taken a mail works again.
async fn forget_bounces(db: &Connection, tenant: TenantId, attempts: &[Attempt]) -> Result<()> {
    let users: Vec<UserId> = attempts.iter().map(|attempt| attempt.mail.user_id).collect();
    for bounce in mail_bounces::of_users(db, tenant, &users).await? {
        let has_arrived = |attempt: &Attempt| match &attempt.outcome {
            Outcome::Sent { email } => Email::key_of(email) == Email::key_of(&bounce.email),
            _ => false,
        };
        if attempts.iter().any(has_arrived) {
            store::delete(db, &bounce).await?;
        }
    }
    Ok(())
}

async fn record_bounce(change: &mut Change<'_>, bounce: mail_bounces::Model) -> Result<()> {
    // They may have been erased while the mail was on its way.
    let account = Account::load(&change.tx, bounce.tenant_id, bounce.user_id).await?;
    let Some(account) = account else { return Ok(()) };

    let event = UserMailBounced {
        mail: bounce.template.clone(),
        email: bounce.email.clone(),
        reason: bounce.reason.clone(),
    };
    change.record(event.about(&account.user));

    // A notice to a former address says nothing about the one in use.
    if account.gets_mail_at(&bounce.email, change.now) {
        mail_bounces::put(&change.tx, bounce).await?;
    }
    Ok(())
}
