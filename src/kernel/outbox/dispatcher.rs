//! Gives each queue that has something due its rounds: a tenant's mail, or a webhook's deliveries.
//!
//! A round claims a few rows in one commit, sends them, and stores the outcomes in another. Then
//! its queue goes to the back of the line. Safe on every node at once.

use std::sync::Arc;

use parking_lot::Mutex;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use super::{
    deliveries, mail,
    turns::{Limits, Turns},
};
use crate::{
    domain::{Result, TenantId, WebhookId},
    kernel::{Node, warnings},
    store,
};

const MAIL_ROUNDS: Limits = Limits { in_all: 8, per_tenant: 1 };
const WEBHOOK_ROUNDS: Limits = Limits { in_all: 128, per_tenant: 16 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Queue {
    Mail,
    Webhook(WebhookId),
}

/// What a round leaves its queue to do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Afterwards {
    LineUp,
    /// Nothing is due, or the other side is down. The next look for what is due finds it again.
    Rest,
}

/// Mail and webhooks have separate places, so that neither can crowd out the other.
struct Dispatcher {
    mail: Mutex<Turns<Queue>>,
    webhooks: Mutex<Turns<Queue>>,
    rounds: TaskTracker,
    stopping: CancellationToken,
}

impl Default for Dispatcher {
    fn default() -> Self {
        Self {
            mail: Mutex::new(Turns::new(MAIL_ROUNDS)),
            webhooks: Mutex::new(Turns::new(WEBHOOK_ROUNDS)),
            rounds: TaskTracker::new(),
            stopping: CancellationToken::new(),
        }
    }
}

impl Dispatcher {
    fn turns_of(&self, queue: Queue) -> &Mutex<Turns<Queue>> {
        match queue {
            Queue::Mail => &self.mail,
            Queue::Webhook(_) => &self.webhooks,
        }
    }
}

/// Makes the counters appear at 0, so that an alert sees the first failure as a rise.
pub fn register_metrics() {
    mail::sending::register_metrics();
    deliveries::sending::register_metrics();
}

pub async fn start_due_mail(node: &Arc<Node>) -> Result<()> {
    node.mailer.close_idle_connections().await;

    let dispatcher = node.state::<Dispatcher>();
    for tenant in store::mails::tenants_with_due(&node.db.reader, node.now()).await? {
        dispatcher.mail.lock().offer(tenant, Queue::Mail);
    }
    start_rounds(node, &dispatcher, &dispatcher.mail);
    Ok(())
}

pub async fn start_due_deliveries(node: &Arc<Node>) -> Result<()> {
    let dispatcher = node.state::<Dispatcher>();
    for (tenant, id) in store::deliveries::webhooks_with_due(&node.db.reader, node.now()).await? {
        dispatcher.webhooks.lock().offer(tenant, Queue::Webhook(id));
    }
    start_rounds(node, &dispatcher, &dispatcher.webhooks);
    Ok(())
}

/// Waits until every queue rests.
pub async fn finish(node: &Node) {
    let dispatcher = node.state::<Dispatcher>();
    dispatcher.rounds.close();
    dispatcher.rounds.wait().await;
    dispatcher.rounds.reopen();
}

/// Starts nothing more, and waits for the rounds under way to store their outcomes.
pub async fn stop(node: &Node) {
    node.state::<Dispatcher>().stopping.cancel();
    finish(node).await;
}

fn start_rounds(node: &Arc<Node>, dispatcher: &Dispatcher, turns: &Mutex<Turns<Queue>>) {
    if dispatcher.stopping.is_cancelled() {
        return;
    }

    let mut turns = turns.lock();
    while let Some((tenant, queue)) = turns.start_next() {
        dispatcher.rounds.spawn(run_round(Arc::clone(node), tenant, queue));
    }
}

async fn run_round(node: Arc<Node>, tenant: TenantId, queue: Queue) {
    let dispatcher = node.state::<Dispatcher>();
    let outcome = match queue {
        Queue::Mail => mail::sending::round(&node, tenant, &dispatcher.stopping).await,
        Queue::Webhook(id) => deliveries::sending::round(&node, tenant, id).await,
    };
    if let Err(error) = &outcome
        && let Some(times) = warnings::count(&node, format!("outbox: {error}"))
    {
        tracing::warn!(%tenant, ?queue, %error, times, "the outbox failed and will try again");
    }

    let turns = dispatcher.turns_of(queue);
    turns.lock().finish(tenant, queue);
    if matches!(outcome, Ok(Afterwards::LineUp)) {
        turns.lock().offer(tenant, queue);
    }
    start_rounds(&node, &dispatcher, turns);
}
