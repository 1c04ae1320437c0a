//! A tenant's changes take turns, and those that wait together share a commit.
//!
//! The first in line *leads*: it begins the transaction and locks the tenant's log. When its own
//! work is done, it lends the transaction to each change that has queued up meanwhile, and then
//! commits for them all. Each waits for that commit before it answers. A change that is dropped
//! hands the transaction back, and the leader undoes its part.
//!
//! Nobody waits for company, so a lone change costs what it would cost anyway.

use std::{
    cell::RefCell,
    collections::VecDeque,
    ops::Deref,
    sync::Arc,
    time::{Duration, Instant},
};

use tokio::sync::{Mutex, OwnedMutexGuard, oneshot, watch};

use super::batch::{Batch, Logs};
use crate::{
    domain::{Code, Result},
    kernel::Node,
    store::Transaction,
};

/// A leader takes no further change after this long, so that the first ones get their answers and
/// other nodes get the lock.
const GATHERING_TIME: Duration = Duration::from_millis(30);

/// One tenant's writers on this node. They queue here, and not on a connection that another tenant
/// could use.
#[derive(Default)]
pub struct Queue {
    lead: Arc<Mutex<()>>,
    /// Those who wait for the lead and would as soon join.
    joiners: parking_lot::Mutex<VecDeque<oneshot::Sender<Box<Loan>>>>,
    /// Held through a whole edit of definitions, which may let go of the tenant's lock midway.
    pub editing: Arc<Mutex<()>>,
}

/// A change's hold on the transaction. The default is one that has ended.
#[derive(Default)]
pub struct Turn {
    pub(super) batch: Batch,
    role: Role,
}

#[derive(Default)]
enum Role {
    /// Has a transaction to itself, outside the queue.
    #[default]
    Alone,
    Leader(Lead),
    Joiner {
        give_back: oneshot::Sender<Returned>,
        outcome: Outcome,
    },
}

pub struct Lead {
    queue: Arc<Queue>,
    _held: OwnedMutexGuard<()>,
}

pub struct Loan {
    pub turn: Turn,
    pub logs: Logs,
}

struct Returned {
    batch: Batch,
    /// `None` from a change that was dropped.
    logs: Option<Logs>,
}

pub enum Admission {
    Lead(Lead),
    Join(Box<Loan>),
}

/// Of a shared commit; `None` until it is known.
type Outcome = watch::Receiver<Option<Result<()>>>;

tokio::task_local! {
    /// The commits whose writes a dropped change of this request may have read.
    static LOOKED_INTO: RefCell<Vec<Outcome>>;
}

/// A change that refuses, or finds nothing to do, may have judged from writes that were not yet
/// durable. This holds back the request's answer until they are, and fails if they never will be.
pub async fn once_durable<T>(request: impl Future<Output = T>) -> Result<T> {
    let waiting = async {
        let answer = request.await;
        for outcome in LOOKED_INTO.with(RefCell::take) {
            wait_for(outcome).await?;
        }
        Ok(answer)
    };
    LOOKED_INTO.scope(RefCell::default(), waiting).await
}

impl Queue {
    pub async fn lead(self: Arc<Self>) -> Lead {
        let held = Arc::clone(&self.lead).lock_owned().await;
        Lead { queue: self, _held: held }
    }

    /// Whichever comes first.
    pub async fn lead_or_join(self: Arc<Self>) -> Admission {
        let (offer, offered) = oneshot::channel();
        {
            let mut joiners = self.joiners.lock();
            while joiners.pop_front_if(|earlier| earlier.is_closed()).is_some() {}
            joiners.push_back(offer);
        }

        tokio::select! {
            biased;
            Ok(loan) = offered => Admission::Join(loan),
            lead = self.lead() => Admission::Lead(lead),
        }
    }

    fn next_joiner(&self) -> Option<oneshot::Sender<Box<Loan>>> {
        let mut joiners = self.joiners.lock();
        std::iter::from_fn(|| joiners.pop_front()).find(|joiner| !joiner.is_closed())
    }
}

impl Turn {
    pub(super) fn new(tx: Transaction, lead: Option<Lead>) -> Self {
        Self { batch: Batch::new(tx), role: lead.map_or(Role::Alone, Role::Leader) }
    }

    /// Returns once the change is durable, and no node answers from what it made stale.
    pub(super) async fn commit(mut self, node: &Node, mut logs: Logs) -> Result<()> {
        metrics::counter!("tenantry_changes_total").increment(1);
        let mut batch = std::mem::take(&mut self.batch);
        batch.add(&mut logs);

        match std::mem::take(&mut self.role) {
            Role::Joiner { give_back, outcome } => {
                // A leader that is gone also leaves the outcome unknown.
                let _ = give_back.send(Returned { batch, logs: Some(logs) });
                wait_for(outcome).await
            }
            Role::Leader(lead) => commit_for_all(node, batch, logs, Some(lead)).await,
            Role::Alone => commit_for_all(node, batch, logs, None).await,
        }
    }
}

async fn commit_for_all(
    node: &Node,
    mut batch: Batch,
    mut logs: Logs,
    lead: Option<Lead>,
) -> Result<()> {
    let (tell, outcome) = watch::channel(None);
    let committed = async {
        if let Some(lead) = &lead {
            batch = gather(&lead.queue, batch, &mut logs, &outcome).await?;
        }
        batch.commit(node, &mut logs).await
    };
    let committed = committed.await;
    drop(lead);

    if committed.is_ok() {
        node.directory.announce(&logs.new_stamps()).await;
    }
    tell.send_replace(Some(committed.clone()));
    committed
}

/// Lends the transaction to one waiting change after another.
async fn gather(
    queue: &Queue,
    mut batch: Batch,
    logs: &mut Logs,
    outcome: &Outcome,
) -> Result<Batch> {
    let began_at = Instant::now();
    // Only those who wait already. Later ones get ready while this commit is written.
    let waiting = queue.joiners.lock().len();
    for _ in 0..waiting {
        if !batch.has_room() || began_at.elapsed() > GATHERING_TIME {
            break;
        }
        let Some(joiner) = queue.next_joiner() else { break };

        batch.tx.begin_part()?;
        let (give_back, given_back) = oneshot::channel();
        let turn = Turn { batch, role: Role::Joiner { give_back, outcome: outcome.clone() } };
        // A loan that nobody takes is dropped, and so comes back like any other.
        drop(joiner.send(Box::new(Loan { turn, logs: logs.clone() })));

        let returned = given_back.await.map_err(|_| Code::Unavailable)?;
        batch = returned.batch;
        match returned.logs {
            Some(longer) => *logs = longer,
            None => batch.tx.undo_part().await?,
        }
    }
    Ok(batch)
}

async fn wait_for(mut outcome: Outcome) -> Result<()> {
    let known = outcome.wait_for(Option::is_some).await;
    known.ok().and_then(|known| known.clone()).unwrap_or_else(|| Err(Code::Unavailable.into()))
}

impl Drop for Turn {
    fn drop(&mut self) {
        let batch = std::mem::take(&mut self.batch);
        let Role::Joiner { give_back, outcome } = std::mem::take(&mut self.role) else { return };

        let _ = give_back.send(Returned { batch, logs: None });
        // Outside a request nobody is answered.
        let _ = LOOKED_INTO.try_with(|outcomes| outcomes.borrow_mut().push(outcome));
    }
}

impl Deref for Turn {
    type Target = Transaction;

    fn deref(&self) -> &Transaction {
        &self.batch.tx
    }
}
