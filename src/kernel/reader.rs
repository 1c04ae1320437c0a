//! What it takes to read about one tenant, for code that runs both inside a change and outside.

use super::{Change, Node};
use crate::{
    access::{Caller, Policy},
    domain::{Result, TenantId, Timestamp},
    store::Connection,
};

pub struct Reader<'a> {
    pub node: &'a Node,
    pub db: &'a Connection,
    pub tenant: TenantId,
    pub policy: Policy,
    pub now: Timestamp,
}

impl<'a> Reader<'a> {
    pub async fn of(node: &'a Node, caller: &Caller) -> Result<Self> {
        let policy = node.directory.policy(&caller.tenant).await?;
        Ok(Self { node, db: &node.db.reader, tenant: caller.tenant.id, policy, now: caller.now })
    }

    /// Sees what the change has written so far.
    pub async fn within(change: &'a Change<'_>) -> Result<Self> {
        let Change { node, tx, tenant, now, .. } = change;
        Ok(Self { node, db: tx, tenant: tenant.id, policy: change.policy().await?, now: *now })
    }
}
