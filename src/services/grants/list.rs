//! Finding grants, and the file of who holds what for an access review.

use std::sync::Arc;

use futures_util::{Stream, stream};
use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::view::Grant;
use crate::{
    access::{Account, Allowed, Policy},
    adapters::sheets::writing::{self, Row, cell},
    domain::{Error, Page, Paging, Result, Timestamp, UserId, needs},
    kernel::Node,
    store::{grants, users},
};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct GrantFilter {
    pub user_id: Option<UserId>,
    pub role: Option<String>,
    pub permission: Option<String>,
    /// Grants on exactly this unit.
    pub unit: Option<String>,
    /// Only those in force now or later (`true`), or only the ended and expired (`false`).
    pub live: Option<bool>,
    pub expires_before: Option<Timestamp>,
    /// Only those with (`true`) or without an exception to a duty rule.
    pub exception: Option<bool>,
}

/// Oldest first.
pub async fn list(
    node: &Node,
    admin: &Allowed<needs::ReadUsers>,
    filter: &GrantFilter,
    paging: &Paging,
) -> Result<Page<Grant>> {
    let (db, policy) = (&node.db.reader, node.directory.policy(&admin.tenant).await?);
    let filter = resolve(&policy, filter)?;
    let rows = grants::page(db, admin.tenant.id, &filter, paging, admin.now).await?;
    let holders: Vec<UserId> = rows.iter().map(|row| row.user_id).collect();
    let persons = users::persons(db, admin.tenant.id, holders).await?;
    let view = |row: grants::Model| {
        Grant::new(&policy, &row, persons.get(&row.user_id).cloned(), admin.now)
    };
    Ok(paging.page(rows, |row| row.id).map(view))
}

/// One row for each live grant, with the permissions that it gives.
pub async fn export(
    node: Arc<Node>,
    admin: &Allowed<needs::ReadUsers>,
    filter: &GrantFilter,
) -> Result<impl Stream<Item = Result<Vec<u8>>> + Send + use<>> {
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
    let (policy, tenant, now) =
        (node.directory.policy(&admin.tenant).await?, admin.tenant.id, admin.now);
    let holders = grants::ByUser::matching(tenant, &resolve(&policy, filter)?, now);
    let start = (node, policy, holders);
    let batches = stream::try_unfold(start, move |(node, policy, mut holders)| async move {
        let (db, mut held) = (&node.db.reader, Vec::new());
        while held.len() < 200
            && let Some(theirs) = holders.next(db).await?
        {
            held.extend(theirs);
        }
        let mut ids: Vec<UserId> = held.iter().map(|grant| grant.user_id).collect();
        ids.dedup();
        let people = users::by_ids(db, tenant, &ids).await?;
        let accounts = Account::complete(db, tenant, people).await?;
        let holder = |grant: &grants::Model| {
            accounts.iter().find(|account| account.user.id == grant.user_id)
        };
        let rows = held
            .iter()
            .filter_map(|grant| Some(row(&policy, holder(grant)?, grant, now)))
            .collect();
        Ok((!held.is_empty()).then_some((rows, (node, policy, holders))))
    });
    Ok(writing::csv(&HEADER, batches))
}

fn row(policy: &Policy, account: &Account, row: &grants::Model, now: Timestamp) -> Row {
    let grant = Grant::new(policy, row, None, now);
    let mut permissions: Vec<&str> =
        policy.conferred(row).map(|slot| policy.book.name(slot)).collect();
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

fn resolve(policy: &Policy, filter: &GrantFilter) -> Result<grants::Filter> {
    fn known<T>(
        field: &str,
        given: &Option<String>,
        find: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let unknown = || Error::invalid(field, format!("There is no such {field}"));
        given.as_deref().map(|reference| find(reference).ok_or_else(unknown)).transpose()
    }
    let Policy { book, units } = policy;
    let role = known("role", &filter.role, |name| book.find_role(name))?;
    let permission = known("permission", &filter.permission, |name| book.find_permission(name))?;
    let unit = known("unit", &filter.unit, |code| units.find(code))?;
    Ok(grants::Filter {
        user: filter.user_id,
        role: role.map(|role| role.id),
        permission: permission.map(|slot| book.permission(slot).id),
        unit: unit.map(|unit| unit.id),
        is_live: filter.live,
        expires_before: filter.expires_before,
        has_exception: filter.exception,
    })
}
