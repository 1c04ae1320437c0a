//! Finding users.

use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::{
    devices::{self, Token},
    view::User,
};
use crate::{
    access::{Account, Allowed, Caller, Policy},
    domain::{Error, Page, Paging, Result, Timestamp, UserId, needs, text},
    kernel::{Node, Reader},
    store::{
        Connection,
        users::{self, UserSort, UserStatus},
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
    /// They work in this unit, or below it.
    pub unit: Option<String>,
    pub manager_id: Option<UserId>,
    /// Their leaving date is before this time.
    pub leaves_before: Option<Timestamp>,
    #[param(inline)]
    pub sort: Option<UserSort>,
}

pub async fn list(
    node: &Node,
    admin: &Admin,
    filter: &UserFilter,
    paging: &Paging,
) -> Result<Page<User>> {
    let reader = Reader::of(node, admin).await?;
    let filter = resolve(admin, &reader.policy, filter)?;
    let accounts = accounts(reader.db, &filter, paging.cursor()?, paging.rows_to_fetch()).await?;

    let users = User::for_admin(&reader, &admin.tenant, &accounts).await?;
    Ok(paging.page(users, |user| user.id.clone()))
}

pub async fn get(node: &Node, admin: &Admin, id: UserId) -> Result<User> {
    let reader = Reader::of(node, admin).await?;
    let account = Account::load(reader.db, admin.tenant.id, id).await?;
    let account = account.filter(|account| !account.user.is_service);

    let user = User::for_admin(&reader, &admin.tenant, account.as_slice()).await?.pop();
    user.ok_or_else(|| Error::not_found("User"))
}

pub async fn devices(
    node: &Node,
    admin: &Admin,
    id: UserId,
    paging: &Paging,
) -> Result<Page<Token>> {
    get(node, admin, id).await?;
    devices::list(node, admin, id, paging).await
}

/// Up to `limit` matching accounts after the cursor.
pub async fn accounts(
    db: &Connection,
    filter: &users::Filter,
    cursor: Option<UserId>,
    limit: u64,
) -> Result<Vec<Account>> {
    let found = users::search(db, filter, cursor, limit).await?;
    Account::complete(db, filter.tenant, found).await
}

pub fn resolve(admin: &Caller, policy: &Policy, filter: &UserFilter) -> Result<users::Filter> {
    let find_role = |reference: &str| match policy.book.find_role(reference) {
        Some(role) => Ok(role.id),
        None => Err(Error::invalid("role", "There is no such role")),
    };

    Ok(users::Filter {
        tenant: admin.tenant.id,
        words: filter.q.clone(),
        email: filter.email.clone(),
        role: filter.role.as_deref().map(find_role).transpose()?,
        status: filter.status,
        units: filter.unit.as_deref().map(|unit| policy.units_within("unit", unit)).transpose()?,
        manager: filter.manager_id,
        leaves_before: filter.leaves_before,
        sort: filter.sort.unwrap_or_default(),
        now: admin.now,
    })
}
