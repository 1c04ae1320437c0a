//! Keeps what each definition and each user's standing was before a change. Grants need none of
//! this, since their rows say when they began and ended.

use std::collections::BTreeMap;

use serde::Serialize;
use uuid::Uuid;

use super::{PERMIT, Version, version::changed};
use crate::{
    domain::{Result, TenantId},
    kernel::Change,
    store::{
        access_rows,
        revisions::{self, Kind},
        users,
    },
};

/// What one row was; `None` if it is new.
struct Previous {
    kind: Kind,
    id: Uuid,
    json: Option<String>,
}

/// `owner` is the tenant, or `TenantId::SHARED` for the vendor's definitions.
pub async fn keep_definitions(
    change: &Change<'_>,
    owner: TenantId,
    before: &Version,
    after: &Version,
) -> Result<()> {
    let old = before.rows.definitions_of(owner);
    let new = after.rows.definitions_of(owner);

    let mut all = previous(Kind::Permission, &old.permissions, &new.permissions, |id| id.0)?;
    all.extend(previous(Kind::Role, &old.roles, &new.roles, |id| id.0)?);
    all.extend(previous(Kind::DutyRule, &old.rules, &new.rules, |id| id.0)?);
    if owner != TenantId::SHARED {
        all.extend(previous(Kind::Unit, &before.rows.units, &after.rows.units, |id| id.0)?);
    }
    keep(change, owner, all).await
}

/// `before` is the user's row as the change found it.
pub async fn keep_standing(change: &Change<'_>, before: &users::Model) -> Result<()> {
    let json = Some(serde_json::to_string(&before.standing())?);
    keep(change, before.tenant_id, vec![Previous { kind: Kind::Standing, id: before.id.0, json }])
        .await
}

fn previous<K: Ord + Copy, V: PartialEq + Serialize>(
    kind: Kind,
    before: &BTreeMap<K, V>,
    after: &BTreeMap<K, V>,
    uuid_of: fn(K) -> Uuid,
) -> Result<Vec<Previous>> {
    let mut all = Vec::new();
    for row in changed(before, after) {
        let json = row.before.map(serde_json::to_string).transpose()?;
        all.push(Previous { kind, id: uuid_of(row.id), json });
    }
    Ok(all)
}

async fn keep(change: &Change<'_>, owner: TenantId, all: Vec<Previous>) -> Result<()> {
    if all.is_empty() {
        return Ok(());
    }

    // The owner's lock is held, so nobody else takes these numbers.
    let last = revisions::last_number(&change.tx, owner).await?;
    let row = |(previous, number): (Previous, i64)| revisions::Model {
        tenant_id: owner,
        number,
        kind: previous.kind,
        subject_id: previous.id,
        previous: previous.json,
        changed_at: change.now,
        changed_by: change.actor_id(),
    };
    let rows = all.into_iter().zip(last + 1..).map(row).collect();
    access_rows::insert_all(&change.tx, PERMIT, rows).await
}
