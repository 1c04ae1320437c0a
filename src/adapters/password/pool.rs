//! A fixed pool of threads with a bounded queue that takes tenants in turn.
//!
//! So a flood of sign-ins neither grows memory, nor stalls other requests, nor starves the
//! sign-ins of another tenant.

use std::{collections::VecDeque, panic::AssertUnwindSafe, sync::Arc, time::Duration};

use parking_lot::{Condvar, Mutex};
use tokio::sync::oneshot;

use super::argon::Workspace;
use crate::{
    config::Argon2Engine,
    domain::{Code, Error, Result, TenantId},
};

const MOST_WAITING: usize = 4096;
const MOST_WAITING_PER_TENANT: usize = 512;
/// A thread that has had no work for this long gives its memory back.
const KEEP_MEMORY: Duration = Duration::from_secs(2);

type Job = Box<dyn FnOnce(&mut Workspace) + Send>;

pub struct Pool(Arc<Shared>);

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    work_arrived: Condvar,
}

#[derive(Default)]
struct Queue {
    turns: VecDeque<Turn>,
    waiting: usize,
    closed: bool,
}

/// One tenant's waiting jobs: at least one.
struct Turn {
    tenant: TenantId,
    jobs: VecDeque<Job>,
}

impl Pool {
    pub fn start(engine: Argon2Engine, threads: usize) -> std::io::Result<Self> {
        let pool = Self(Arc::default());
        for _ in 0..threads {
            let shared = Arc::clone(&pool.0);
            std::thread::Builder::new().name("hasher".into()).spawn(move || shared.work(engine))?;
        }
        Ok(pool)
    }

    pub async fn run<T: Send + 'static>(
        &self,
        tenant: TenantId,
        job: impl FnOnce(&mut Workspace) -> T + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = oneshot::channel();
        let run_and_answer = move |workspace: &mut Workspace| {
            // Sending fails if the caller has stopped waiting.
            let _ = sender.send(job(workspace));
        };

        self.0.queue.lock().push(tenant, Box::new(run_and_answer))?;
        self.0.work_arrived.notify_one();
        receiver.await.map_err(|_| Error::internal("a hashing job was lost"))
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.0.queue.lock().closed = true;
        self.0.work_arrived.notify_all();
    }
}

impl Shared {
    fn work(&self, engine: Argon2Engine) {
        let mut workspace = Workspace::new(engine);
        let mut queue = self.queue.lock();
        while !queue.closed {
            if let Some(job) = queue.pop() {
                drop(queue);
                // A job that panics loses its answer, not the thread.
                let _ = std::panic::catch_unwind(AssertUnwindSafe(|| job(&mut workspace)));
                queue = self.queue.lock();
            } else if workspace.is_empty() {
                self.work_arrived.wait(&mut queue);
            } else if self.work_arrived.wait_for(&mut queue, KEEP_MEMORY).timed_out() {
                workspace.free();
            }
        }
    }
}

impl Queue {
    fn push(&mut self, tenant: TenantId, job: Job) -> Result<()> {
        let turn = self.turns.iter_mut().find(|turn| turn.tenant == tenant);
        let tenants_waiting = turn.as_ref().map_or(0, |turn| turn.jobs.len());
        if self.waiting >= MOST_WAITING || tenants_waiting >= MOST_WAITING_PER_TENANT {
            metrics::counter!("tenantry_hash_queue_refusals_total").increment(1);
            let message = "Too many passwords are waiting to be checked, try again shortly";
            return Err(Code::Unavailable.saying(message));
        }

        match turn {
            Some(turn) => turn.jobs.push_back(job),
            None => self.turns.push_back(Turn { tenant, jobs: VecDeque::from([job]) }),
        }
        self.waiting += 1;
        metrics::gauge!("tenantry_hash_queue_length").set(self.waiting as f64);
        Ok(())
    }

    fn pop(&mut self) -> Option<Job> {
        let mut turn = self.turns.pop_front()?;
        let job = turn.jobs.pop_front();
        if !turn.jobs.is_empty() {
            self.turns.push_back(turn);
        }

        self.waiting -= 1;
        metrics::gauge!("tenantry_hash_queue_length").set(self.waiting as f64);
        job
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tenant_with_a_full_queue_is_refused_and_delays_another_by_one_job() {
        let stormy = TenantId::generate();
        let calm = TenantId::generate();
        let mut queue = Queue::default();
        let done = Arc::new(Mutex::new(Vec::new()));
        let mut push = |tenant| {
            let done = Arc::clone(&done);
            queue.push(tenant, Box::new(move |_| done.lock().push(tenant)))
        };

        for _ in 0..MOST_WAITING_PER_TENANT {
            push(stormy).unwrap();
        }
        assert_eq!(push(stormy).unwrap_err().code, Code::Unavailable);
        push(calm).unwrap();

        for _ in 0..3 {
            let job = queue.pop().unwrap();
            job(&mut Workspace::new(Argon2Engine::Fast));
        }
        assert_eq!(*done.lock(), [stormy, calm, stormy]);
    }
}
