//! One tenant's log, while a change holds its lock.

use crate::{
    access::Tenant,
    domain::{
        Code, Result, TenantId, Timestamp,
        event::{NewEvent, Party, RequestSource},
    },
    kernel::{Node, outbox::deliveries},
    store::{self, Transaction, events, log_heads},
};

#[derive(Clone)]
pub struct Log {
    /// As of the moment the lock was won.
    pub tenant: Tenant,
    pub head: log_heads::Model,
    pub unwritten: Vec<events::Model>,
    stamp_before: i64,
}

impl Log {
    pub fn at(tenant: Tenant, head: log_heads::Model) -> Self {
        Self { tenant, stamp_before: head.stamp, head, unwritten: Vec::new() }
    }

    pub async fn lock(node: &Node, tx: &Transaction, tenant: TenantId) -> Result<Self> {
        let head = log_heads::lock(tx, tenant).await?.ok_or(Code::TenantNotFound)?;
        let tenant = node.directory.open_at(tenant, head.stamp).await?;
        Ok(Self::at(tenant, head))
    }

    pub fn append(
        &mut self,
        event: NewEvent,
        actor: Option<Party>,
        source: &RequestSource,
        at: Timestamp,
    ) {
        metrics::counter!("tenantry_events_total", "type" => event.kind.name()).increment(1);
        self.unwritten.push(events::Model::following(&mut self.head, event, actor, source, at));
    }

    /// Stores the events appended so far, with the deliveries that they cause.
    pub async fn write(&mut self, node: &Node, tx: &Transaction) -> Result<()> {
        if self.unwritten.is_empty() {
            return Ok(());
        }

        let events = std::mem::take(&mut self.unwritten);
        let deliveries = deliveries::deliveries_of(node, &self.tenant, &events).await?;
        store::insert_all(tx, deliveries).await?;
        store::insert_all(tx, events).await?;
        store::update(tx, &self.head).await
    }

    /// The stamp that other nodes must hear after the commit, if the events made something stale.
    pub fn new_stamp(&self) -> Option<(TenantId, i64)> {
        (self.head.stamp > self.stamp_before).then_some((self.tenant.id, self.head.stamp))
    }
}
