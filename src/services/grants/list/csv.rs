//! The CSV file of who holds what, for an access review.

use std::sync::Arc;

use futures_util::{Stream, stream};

use super::GrantFilter;
use crate::{
    access::{Account, Allowed, Policy},
    adapters::sheets::writing::{self, Row, cell},
    domain::{Result, TenantId, Timestamp, UserId, needs},
    kernel::Node,
    services::grants::view::Grant,
    store::{grants, users},
};

const HEADER: [&str; 17] = [
    "user id",
    "name",
    "email",
    "user status",
    "role",
    "permissions",
    "unit",
    "starts at",
    "expires at",
    "limit",
    "currency",
    "reason",
    "exception to",
    "exception reason",
    "granted by",
    "granted at",
    "grant id",
];
/// A batch ends with the user whose grants bring it to this size.
const GRANTS_PER_BATCH: usize = 200;

/// An export under way.
struct Export {
    node: Arc<Node>,
    tenant: TenantId,
    policy: Policy,
    holders: grants::ByUser,
    now: Timestamp,
}

/// One row for each live grant, with the permissions that it gives.
pub async fn export(
    node: Arc<Node>,
    admin: &Allowed<needs::ReadUsers>,
    filter: &GrantFilter,
) -> Result<impl Stream<Item = Result<Vec<u8>>> + Send + use<>> {
    let tenant = admin.tenant.id;
    let policy = node.directory.policy(&admin.tenant).await?;
    let holders = grants::ByUser::matching(tenant, &super::resolve(&policy, filter)?, admin.now);

    let export = Export { node, tenant, policy, holders, now: admin.now };
    let batches = stream::try_unfold(export, |mut export| async move {
        let rows = export.next_batch().await?;
        Ok(rows.map(|rows| (rows, export)))
    });
    Ok(writing::csv(&HEADER, batches))
}

impl Export {
    async fn next_batch(&mut self) -> Result<Option<Vec<Row>>> {
        let db = &self.node.db.reader;
        let mut held = Vec::new();
        while held.len() < GRANTS_PER_BATCH
            && let Some(theirs) = self.holders.next(db).await?
        {
            held.extend(theirs);
        }
        if held.is_empty() {
            return Ok(None);
        }

        let mut ids: Vec<UserId> = held.iter().map(|grant| grant.user_id).collect();
        ids.dedup();
        let people = users::by_ids(db, self.tenant, &ids).await?;
        let accounts = Account::complete(db, self.tenant, people).await?;

        let mut rows = Vec::new();
        for grant in &held {
            if let Some(holder) = accounts.iter().find(|account| account.user.id == grant.user_id) {
                rows.push(row(&self.policy, holder, grant, self.now));
            }
        }
        Ok(Some(rows))
    }
}

fn row(policy: &Policy, account: &Account, stored: &grants::Model, now: Timestamp) -> Row {
    let grant = Grant::new(policy, stored, None, now);
    let mut permissions: Vec<&str> =
        policy.conferred(stored).map(|slot| policy.book.name(slot)).collect();
    permissions.sort_unstable();

    vec![
        grant.user_id.to_string(),
        account.user.name.clone(),
        account.user.email.clone(),
        account.status(now).name().into(),
        cell(grant.role),
        permissions.join("; "),
        cell(grant.unit),
        cell(grant.starts_at),
        cell(grant.expires_at),
        cell(grant.limit.map(|limit| String::from(limit.amount))),
        cell(grant.limit.map(|limit| String::from(limit.currency))),
        cell(grant.reason),
        cell(grant.exception.as_ref().map(|exception| &exception.rule)),
        cell(grant.exception.as_ref().map(|exception| &exception.reason)),
        grant.granted_by,
        grant.created_at.to_string(),
        grant.id.to_string(),
    ]
}
