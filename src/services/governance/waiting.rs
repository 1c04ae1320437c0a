//! What waits for the caller, and what they can start.

use serde::Serialize;
use utoipa::ToSchema;

use super::{requests, reviews};
use crate::{
    access::Caller,
    domain::Result,
    kernel::{Node, Reader},
    store::{self, request_policies, review_items::Selection},
};

#[derive(Default, Serialize, ToSchema)]
pub struct Waiting {
    /// For the caller to decide.
    #[schema(example = 2)]
    pub requests: usize,
    /// For the caller to sign off.
    pub emergencies: usize,
    pub review_items: u64,
    /// Some role can be asked for.
    pub can_request: bool,
    /// Null where delegation is off.
    #[schema(required)]
    pub delegation_max_seconds: Option<u32>,
}

/// Nothing waits for an operator, the vendor's staff or a narrowed token.
pub async fn summary(node: &Node, caller: &Caller) -> Result<Waiting> {
    let delegation_max_seconds = caller.tenant.settings().governance.delegation_max_seconds;
    let Ok(session) = caller.require_person() else {
        return Ok(Waiting { delegation_max_seconds, ..Waiting::default() });
    };
    let reader = Reader::of(node, caller).await?;

    let inbox = requests::list::inbox_of(&reader, &session.account).await?;
    let emergencies = inbox.iter().filter(|request| request.is_emergency).count();

    let share = reviews::share_of(&reader, &session.account).await?;
    let items = Selection::of_share(reader.tenant, &share, reader.now).undecided();

    let policies: Vec<request_policies::Model> = store::all_of(reader.db, reader.tenant).await?;
    Ok(Waiting {
        requests: inbox.len() - emergencies,
        emergencies,
        review_items: items.count(reader.db).await?,
        can_request: policies.iter().any(|row| reader.policy.book.role(row.role_id).is_some()),
        delegation_max_seconds,
    })
}
