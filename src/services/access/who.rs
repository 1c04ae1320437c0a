//! Lists the users who would pass an access check, for an access review.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    access::{Allowed, Question, Reason},
    domain::{Error, Page, Paging, Result, UnitId, UserId, needs},
    kernel::{Node, Reader},
    services::grants::view::Grant,
    store::{grants, users::Person},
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
    not_by: &[UserId],
    paging: &Paging,
) -> Result<Page<Holder>> {
    let reader = Reader::of(node, admin).await?;
    let Reader { db, tenant, ref policy, now, .. } = reader;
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
        let allows = |grant: &grants::Model| {
            policy.judge_document(grant, &asked, not_by, now) == Reason::Granted
        };
        found.extend(held.into_iter().find(allows));
    }

    let holder = |grant: Grant| Holder {
        user: grant.user.clone().unwrap_or(Person::unnamed(grant.user_id)),
        grant,
    };
    Ok(paging.page(Grant::all(&reader, &found).await?, |grant| grant.user_id).map(holder))
}
