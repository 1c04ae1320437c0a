//! Finding delegations, and colleagues to delegate to.

use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::{longest_seconds, view::Delegation};
use crate::{
    access::Caller,
    domain::{Error, Page, Paging, Result, Right, UserId, text},
    kernel::{Node, Reader},
    store::{
        delegations,
        users::{self, Person},
    },
};

const MOST_COLLEAGUES: u64 = 20;

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct DelegationFilter {
    /// Everybody's, which needs `iam.users.read`.
    #[serde(default)]
    pub all: bool,
    /// Those from or to this user, which needs `iam.users.read`.
    pub user_id: Option<UserId>,
    /// Only those that hold now or later (`true`), or only those that are over.
    pub live: Option<bool>,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ColleagueSearch {
    /// At least two letters of a name or an address.
    #[validate(custom(function = text::name))]
    pub q: String,
}

/// Newest first. By default those from and to the caller.
pub async fn list(
    node: &Node,
    caller: &Caller,
    filter: &DelegationFilter,
    paging: &Paging,
) -> Result<Page<Delegation>> {
    let is_about_others = filter.user_id.map_or(filter.all, |user| !caller.is(user));
    let concerning = if is_about_others {
        caller.require(Right::ReadUsers)?;
        filter.user_id
    } else {
        Some(caller.require_person()?.account.user.id)
    };

    let reader = Reader::of(node, caller).await?;
    let wanted = delegations::Filter { concerning, is_live: filter.live, period: None };
    let rows = delegations::search(
        reader.db,
        reader.tenant,
        &wanted,
        paging.cursor()?,
        paging.rows_to_fetch(),
        reader.now,
    )
    .await?;
    Ok(paging.page(Delegation::all(&reader, caller, &rows).await?, |delegation| delegation.id))
}

/// Only while delegation is on, since it shows everybody who works here.
pub async fn colleagues(
    node: &Node,
    caller: &Caller,
    search: ColleagueSearch,
) -> Result<Vec<Person>> {
    caller.require_person()?;
    longest_seconds(caller)?;
    if text::search_words(&search.q).concat().chars().count() < 2 {
        return Err(Error::invalid("q", "Type at least two letters"));
    }

    let named = users::Filter {
        words: Some(search.q),
        ..users::Filter::everyone(caller.tenant.id, caller.now)
    };
    let found = users::colleagues(&node.db.reader, &named, MOST_COLLEAGUES + 1).await?;
    let others = found.iter().filter(|user| !caller.is(user.id));
    Ok(others.take(MOST_COLLEAGUES as usize).map(Person::from).collect())
}
