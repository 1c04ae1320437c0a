//! Finds grants by a filter.

mod csv;

use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

pub use self::csv::export;
use super::view::Grant;
use crate::{
    access::{Allowed, Policy},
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
    let db = &node.db.reader;
    let policy = node.directory.policy(&admin.tenant).await?;
    let filter = resolve(&policy, filter)?;

    let rows = grants::page(db, admin.tenant.id, &filter, paging, admin.now).await?;
    let holders: Vec<UserId> = rows.iter().map(|row| row.user_id).collect();
    let persons = users::persons(db, admin.tenant.id, holders).await?;

    let view = |row: grants::Model| {
        Grant::new(&policy, &row, persons.get(&row.user_id).cloned(), admin.now)
    };
    Ok(paging.page(rows, |row| row.id).map(view))
}

fn resolve(policy: &Policy, filter: &GrantFilter) -> Result<grants::Filter> {
    let Policy { book, units } = policy;
    let role = look_up("role", &filter.role, |name| book.find_role(name))?;
    let permission = look_up("permission", &filter.permission, |name| book.find_permission(name))?;
    let unit = look_up("unit", &filter.unit, |code| units.find(code))?;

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

/// A name that is given must exist: a misspelt filter is an error, not an empty list.
fn look_up<T>(
    field: &str,
    given: &Option<String>,
    find: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>> {
    let Some(reference) = given else { return Ok(None) };
    let unknown = || Error::invalid(field, format!("There is no such {field}"));
    Ok(Some(find(reference).ok_or_else(unknown)?))
}
