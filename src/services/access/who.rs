//! Lists the users who would pass an access check, for an access review.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    access::{Allowed, Question, Reason},
    domain::{Error, Page, Paging, Result, UnitId, UserId, needs},
    kernel::Node,
    services::grants::view::Grant,
    store::{
        grants,
        users::{self, Person},
    },
};

#[derive(Serialize, ToSchema)]
pub struct Holder {
    pub user: Person,
    /// The oldest of their grants that allows it.
    pub grant: Grant,
}

pub async fn who(
    node: &Node,
    admin: &Allowed<needs::ReviewAccess>,
    question: &Question,
    paging: &Paging,
) -> Result<Page<Holder>> {
    let db = &node.db.reader;
    let tenant = admin.tenant.id;
    let now = admin.now;
    let policy = node.directory.policy(&admin.tenant).await?;
    let asked = policy.resolve(question).map_err(|unknown| match unknown {
        Reason::UnknownUnit => Error::invalid("unit", "There is no such unit"),
        _ => Error::invalid("permission", "There is no such permission"),
    })?;

    let covering_units: Vec<UnitId> =
        asked.unit.into_iter().flat_map(|unit| policy.units.lineage(unit)).collect();
    let sources = policy.book.sources(&[asked.slot]);
    let mut holders =
        grants::ByUser::giving(tenant, &sources, covering_units, paging.cursor()?, now);
    let mut found = Vec::new();
    while found.len() < paging.rows_to_fetch() as usize
        && let Some(held) = holders.next(db).await?
    {
        let allows = |grant: &grants::Model| policy.judge(grant, &asked, now) == Reason::Granted;
        found.extend(held.into_iter().find(allows));
    }

    let ids: Vec<UserId> = found.iter().map(|grant| grant.user_id).collect();
    let persons = users::persons(db, tenant, ids).await?;
    let holder = |grant: grants::Model| {
        let user = persons.get(&grant.user_id).cloned().unwrap_or(Person::unnamed(grant.user_id));
        Holder { grant: Grant::new(&policy, &grant, Some(user.clone()), now), user }
    };
    Ok(paging.page(found, |grant| grant.user_id).map(holder))
}
