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
    domain::{Error, Page, Paging, Result, UserId, needs, text},
    kernel::Node,
    store::{
        Connection, mail_bounces,
        users::{self, UserStatus},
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
    let db = &node.db.reader;
    let policy = node.directory.policy(&admin.tenant).await?;
    let filter = resolve(admin, &policy, filter)?;

    let accounts = accounts(db, &filter, paging.cursor()?, paging.rows_to_fetch()).await?;
    let ids: Vec<UserId> = accounts.iter().map(|account| account.user.id).collect();
    let bounces = mail_bounces::of_users(db, admin.tenant.id, &ids).await?;

    let page = paging.page(accounts, |account| account.user.id);
    Ok(page.map(|account| User::for_admin(admin, &policy, &account, &bounces)))
}

pub async fn get(node: &Node, admin: &Admin, id: UserId) -> Result<User> {
    let account = Account::load(&node.db.reader, admin.tenant.id, id).await?;
    let account = account.filter(|account| !account.user.is_service);
    let account = account.ok_or_else(|| Error::not_found("User"))?;

    let policy = node.directory.policy(&admin.tenant).await?;
    let bounces = mail_bounces::of_users(&node.db.reader, admin.tenant.id, &[id]).await?;
    Ok(User::for_admin(admin, &policy, &account, &bounces))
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

/// Up to `limit` matching accounts after the cursor, oldest first.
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
        now: admin.now,
    })
}
