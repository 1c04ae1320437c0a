//! Decides whose round is next. Tenants take turns, and so do the queues of one tenant.

use std::{
    collections::{HashMap, HashSet, VecDeque},
    hash::Hash,
};

use crate::domain::TenantId;

/// How many rounds may run at once.
#[derive(Clone, Copy)]
pub struct Limits {
    pub in_all: usize,
    pub per_tenant: usize,
}

/// A queue has one round at a time.
pub struct Turns<Queue> {
    limits: Limits,
    /// The tenants with a queue that waits. The first is next.
    line: VecDeque<TenantId>,
    waiting: HashMap<TenantId, VecDeque<Queue>>,
    running: HashMap<TenantId, usize>,
    /// Those that wait or run.
    known: HashSet<(TenantId, Queue)>,
}

impl<Queue: Copy + Eq + Hash> Turns<Queue> {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            line: VecDeque::new(),
            waiting: HashMap::new(),
            running: HashMap::new(),
            known: HashSet::new(),
        }
    }

    /// Lines a queue up, unless it waits or runs already.
    pub fn offer(&mut self, tenant: TenantId, queue: Queue) {
        if !self.known.insert((tenant, queue)) {
            return;
        }

        let queues = self.waiting.entry(tenant).or_default();
        if queues.is_empty() {
            self.line.push_back(tenant);
        }
        queues.push_back(queue);
    }

    /// The queue whose round may start now. It counts as running until `finish`.
    pub fn start_next(&mut self) -> Option<(TenantId, Queue)> {
        let in_all: usize = self.running.values().sum();
        if in_all >= self.limits.in_all {
            return None;
        }

        // Half of the places are kept for tenants that have none, so that a few tenants with many
        // slow receivers cannot take them all.
        let per_tenant = if in_all < self.limits.in_all / 2 { self.limits.per_tenant } else { 1 };
        let has_room = |tenant| self.running.get(tenant).is_none_or(|&count| count < per_tenant);
        let place = self.line.iter().position(has_room)?;
        let tenant = self.line.remove(place)?;

        let mut queues = self.waiting.remove(&tenant)?;
        let queue = queues.pop_front()?;
        if !queues.is_empty() {
            self.waiting.insert(tenant, queues);
            self.line.push_back(tenant);
        }
        *self.running.entry(tenant).or_default() += 1;
        Some((tenant, queue))
    }

    pub fn finish(&mut self, tenant: TenantId, queue: Queue) {
        self.known.remove(&(tenant, queue));
        if let Some(count) = self.running.remove(&tenant).filter(|&count| count > 1) {
            self.running.insert(tenant, count - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start_all(turns: &mut Turns<u32>) -> Vec<(TenantId, u32)> {
        std::iter::from_fn(|| turns.start_next()).collect()
    }

    #[test]
    fn a_tenant_with_many_queues_gets_one_round_and_then_the_next_tenant() {
        let [big, small] = [TenantId::generate(), TenantId::generate()];
        let mut turns = Turns::new(Limits { in_all: 1, per_tenant: 1 });
        for queue in 0..3 {
            turns.offer(big, queue);
        }
        turns.offer(small, 0);

        let mut order = Vec::new();
        while let [(tenant, queue)] = start_all(&mut turns)[..] {
            order.push((tenant, queue));
            turns.finish(tenant, queue);
        }

        assert_eq!(order, [(big, 0), (small, 0), (big, 1), (big, 2)]);
    }

    #[test]
    fn a_queue_that_waits_or_runs_is_not_lined_up_again() {
        let tenant = TenantId::generate();
        let mut turns = Turns::new(Limits { in_all: 8, per_tenant: 8 });
        turns.offer(tenant, 0);
        turns.offer(tenant, 0);
        assert_eq!(start_all(&mut turns), [(tenant, 0)]);

        turns.offer(tenant, 0);
        assert_eq!(start_all(&mut turns), []);

        turns.finish(tenant, 0);
        turns.offer(tenant, 0);
        assert_eq!(start_all(&mut turns), [(tenant, 0)]);
    }

    #[test]
    fn tenants_whose_rounds_never_end_leave_places_for_the_others() {
        let mut turns = Turns::new(Limits { in_all: 8, per_tenant: 3 });
        let mut started = Vec::new();
        for _ in 0..7 {
            let tenant = TenantId::generate();
            for queue in 0..50 {
                turns.offer(tenant, queue);
            }
            started.push(start_all(&mut turns).len());
        }

        assert_eq!(started, [3, 1, 1, 1, 1, 1, 0]);
    }
}
