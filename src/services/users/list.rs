//! Finding users.

use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    Select,
};
use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::{
    devices::{self, Token},
    view::{User, UserStatus},
};
use crate::{
    access::{Account, Allowed, Caller, Policy},
    domain::{Email, Error, Page, Paging, Result, TenantId, Timestamp, UserId, needs, text},
    kernel::Node,
    store::{
        self, Scoped, grants, lockouts,
        users::{self, Column},
    },
};

type Admin = Allowed<needs::ReadUsers>;

#[derive(Clone, Default, Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct UserFilter {
    /// Part of the name, email or username.
    #[validate(custom(function = text::label))]
    pub q: Option<String>,
    pub email: Option<String>,
    /// A role that the user has a live grant of.
    pub role: Option<String>,
    /// Without it, all but the deleted.
    #[param(inline)]
    pub status: Option<UserStatus>,
}

/// Oldest first.
pub async fn list(
    node: &Node,
    admin: &Admin,
    filter: &UserFilter,
    paging: &Paging,
) -> Result<Page<User>> {
    let (db, policy) = (&node.db.reader, node.directory.policy(&admin.tenant).await?);
    let query = matching(admin, &policy, filter)?;
    let accounts =
        after(db, admin.tenant.id, query, paging.cursor()?, paging.rows_to_fetch()).await?;
    let page = paging.page(accounts, |account| account.user.id);
    Ok(page.map(|account| User::new(&admin.tenant, &policy, &account, admin.now)))
}

pub async fn get(node: &Node, admin: &Admin, id: UserId) -> Result<User> {
    let account = Account::load(&node.db.reader, admin.tenant.id, id).await?;
    let account = account.filter(|account| !account.user.is_service);
    let account = account.ok_or_else(|| Error::not_found("User"))?;
    Ok(User::new(&admin.tenant, &node.directory.policy(&admin.tenant).await?, &account, admin.now))
}

pub async fn devices(
    node: &Node,
    admin: &Admin,
    id: UserId,
    paging: &Paging,
) -> Result<Page<Token>> {
    get(node, admin, id).await?;
    devices::of(node, admin, id, paging).await
}

pub(in crate::services) async fn after(
    db: &impl ConnectionTrait,
    tenant: TenantId,
    query: Select<users::Entity>,
    cursor: Option<UserId>,
    limit: u64,
) -> Result<Vec<Account>> {
    let query = query.filter(Condition::all().add_option(cursor.map(|id| Column::Id.gt(id))));
    Account::complete(db, tenant, query.order_by_asc(Column::Id).limit(limit).all(db).await?).await
}

pub(in crate::services) fn matching(
    admin: &Caller,
    policy: &Policy,
    filter: &UserFilter,
) -> Result<Select<users::Entity>> {
    let (tenant, now) = (admin.tenant.id, admin.now);
    let holding = |role: &str| {
        let role = policy.book.find_role(role);
        let role = role.ok_or_else(|| Error::invalid("role", "There is no such role"))?;
        let holders = grants::live(tenant, now).filter(grants::Column::RoleId.eq(role.id));
        let holders = holders.select_only().column(grants::Column::UserId);
        Result::<_>::Ok(Column::Id.in_subquery(holders.into_query()))
    };
    let wanted = with_status(tenant, filter.status, now)
        .add_option(filter.q.as_deref().map(|part| Column::SearchKey.like(store::containing(part))))
        .add_option(filter.email.as_deref().map(|email| Column::EmailKey.eq(Email::key_of(email))))
        .add_option(filter.role.as_deref().map(holding).transpose()?);
    Ok(users::people(tenant).filter(wanted))
}

/// Mirrors `UserStatus::of`.
fn with_status(tenant: TenantId, status: Option<UserStatus>, now: Timestamp) -> Condition {
    let locked = lockouts::Entity::of(tenant)
        .filter(lockouts::Column::LockedUntil.gt(now))
        .filter(lockouts::Column::UserId.is_not_null());
    let locked = locked.select_only().column(lockouts::Column::UserId).into_query();
    let present = Condition::all().add(Column::DeletedAt.is_null());
    let unsuspended = present.clone().add(Column::SuspendedAt.is_null());
    let unlocked = unsuspended.clone().add(Column::Id.not_in_subquery(locked.clone()));
    match status {
        None => present,
        Some(UserStatus::Deleted) => Condition::all().add(Column::DeletedAt.is_not_null()),
        Some(UserStatus::Suspended) => present.add(Column::SuspendedAt.is_not_null()),
        Some(UserStatus::Locked) => unsuspended.add(Column::Id.in_subquery(locked)),
        Some(UserStatus::Invited) => unlocked.add(Column::InvitedAt.is_not_null()),
        Some(UserStatus::Active) => unlocked.add(Column::InvitedAt.is_null()),
    }
}
