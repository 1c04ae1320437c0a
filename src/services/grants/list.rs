//! Finding grants, and the file of who holds what for an access review.

use std::sync::Arc;

use futures_util::{Stream, stream};
use sea_orm::{ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect, Select};
use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::view::Grant;
use crate::{
    access::{Account, Allowed, Caller, Policy},
    adapters::sheets::writing::{self, Row, cell},
    domain::{Error, GrantId, Page, Paging, Result, Timestamp, UserId, needs},
    kernel::Node,
    services::users::view::UserStatus,
    store::{
        Scoped,
        grants::{self, Column},
        users,
    },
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
    let later = paging.cursor::<GrantId>()?.map(|after| Column::Id.gt(after));
    let query = matching(admin, &policy, filter)?.filter(Condition::all().add_option(later));
    let rows = query.order_by_asc(Column::Id).limit(paging.rows_to_fetch()).all(db).await?;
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
    let query = matching(admin, &policy, filter)?.filter(grants::is_live(now));
    let start = (node, policy, grants::ByUser::new(query, None, 2000));
    let batches = stream::try_unfold(start, move |(node, policy, mut holders)| async move {
        let (db, mut held) = (&node.db.reader, Vec::new());
        while held.len() < 200
            && let Some(theirs) = holders.next(db).await?
        {
            held.extend(theirs);
        }
        let mut ids: Vec<UserId> = held.iter().map(|grant| grant.user_id).collect();
        ids.dedup();
        let people = users::find_all(db, tenant, users::Column::Id, &ids).await?;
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
        UserStatus::of(account, now).name().into(),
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

fn matching(
    admin: &Caller,
    policy: &Policy,
    filter: &GrantFilter,
) -> Result<Select<grants::Entity>> {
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
    let is = |wanted: bool, condition| {
        let condition = Condition::all().add(condition);
        if wanted { condition } else { condition.not() }
    };
    let wanted = Condition::all()
        .add_option(filter.user_id.map(|user| Column::UserId.eq(user)))
        .add_option(role.map(|role| Column::RoleId.eq(role.id)))
        .add_option(permission.map(|slot| Column::PermissionId.eq(book.permission(slot).id)))
        .add_option(unit.map(|unit| Column::UnitId.eq(unit.id)))
        .add_option(filter.live.map(|live| is(live, grants::is_live(admin.now))))
        .add_option(filter.expires_before.map(|time| Column::ExpiresAt.lt(time)))
        .add_option(filter.exception.map(|with| is(with, Column::ExceptionRuleId.is_not_null())));
    Ok(grants::Entity::of(admin.tenant.id).filter(wanted))
}
