//! The staff list as the import reads it.

use std::{collections::BTreeMap, sync::Arc};

use futures_util::{Stream, stream};

use super::columns::Column;
use crate::{
    access::{Account, Allowed, Policy},
    adapters::sheets::writing::{self, Row},
    domain::{Result, needs},
    kernel::Node,
    services::users::list::{self, UserFilter},
};

const BATCH: u64 = 1000;

/// Password hashes never leave.
fn exported() -> impl Iterator<Item = Column> {
    Column::all().filter(|&column| column != Column::PasswordHash)
}

pub async fn as_csv(
    node: Arc<Node>,
    admin: &Allowed<needs::ReadUsers>,
    filter: &UserFilter,
) -> Result<impl Stream<Item = Result<Vec<u8>>> + Send + use<>> {
    let policy = node.directory.policy(&admin.tenant).await?;
    let filter = list::resolve(admin, &policy, filter)?;
    let batches = stream::try_unfold(None, move |cursor| {
        let (node, policy, filter) = (Arc::clone(&node), policy.clone(), filter.clone());
        async move {
            let accounts = list::accounts(&node.db.reader, &filter, cursor, BATCH).await?;
            let rows = accounts.iter().flat_map(|account| rows_of(&policy, account)).collect();
            Ok(accounts.last().map(|last| (rows, Some(last.user.id))))
        }
    });
    Ok(writing::csv(&Vec::from_iter(exported().map(Column::name)), batches))
}

/// One for each unit that they have roles in. Grants with dates or a limit are left out, since the
/// import would give them without.
fn rows_of(policy: &Policy, Account { user, grants, .. }: &Account) -> Vec<Row> {
    let mut by_unit: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    let lasting = grants.iter().filter(|grant| {
        grant.starts_at.or(grant.expires_at).is_none() && grant.amount_limit.is_none()
    });
    for grant in lasting {
        let unit =
            grant.unit_id.map_or(Some(""), |id| policy.units.get(id).map(|unit| &*unit.code));
        if let Some((unit, role)) = unit.zip(grant.role_id.and_then(|id| policy.book.role(id))) {
            by_unit.entry(unit).or_default().push(&role.name);
        }
    }
    if by_unit.is_empty() {
        by_unit.insert("", Vec::new());
    }
    let row = |(unit, roles): (&str, Vec<&str>)| {
        let cell = |column| match column {
            Column::Email => Some(user.email.clone()),
            Column::Name => Some(user.name.clone()),
            Column::FirstName => user.first_name.clone(),
            Column::LastName => user.last_name.clone(),
            Column::Username => user.username.clone(),
            Column::Phone => user.phone.clone(),
            Column::Roles => Some(roles.join("; ")),
            Column::Unit => Some(unit.into()),
            Column::ExternalId => user.external_id.clone(),
            Column::PasswordHash => None,
        };
        exported().map(|column| cell(column).unwrap_or_default()).collect()
    };
    by_unit.into_iter().map(row).collect()
}
