//! Searches the audit log.

use crate::{
    access::{Allowed, Owner},
    domain::{Page, Paging, Result, event::Event, needs},
    kernel::Node,
    store::events::{self, Order},
};

pub async fn list(
    node: &Node,
    admin: &Allowed<needs::ReadAudit>,
    filter: &events::Filter,
    paging: &Paging,
) -> Result<Page<Event>> {
    let order = if filter.since_seq.is_some() { Order::OldestFirst } else { Order::NewestFirst };
    let db = &node.db.reader;
    let cursor = paging.cursor()?;
    let rows =
        events::search(db, admin.tenant.id, filter, order, cursor, paging.rows_to_fetch()).await?;
    Ok(paging.page(rows, |row| row.seq).map(Event::from))
}

/// The user's own sign-ins, failed ones too, newest first.
pub async fn history(node: &Node, owner: &Owner, paging: &Paging) -> Result<Page<Event>> {
    let rows = events::own_sign_ins(&node.db.reader, owner.tenant.id, owner.id(), paging).await?;
    Ok(paging.page(rows, |row| row.seq).map(Event::from))
}
