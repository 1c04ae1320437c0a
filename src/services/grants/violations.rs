//! Finds the users who violate a separation of duties: they hold both sides of a duty rule.

use std::ops::Bound;

use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use crate::{
    access::{Allowed, Caller, Policy, Slot, duties},
    domain::{Page, Paging, Result, RuleId, UserId, needs},
    kernel::{Node, writer::Violation},
    store::{
        grants,
        users::{self, Person},
    },
};

/// Bounds the memory of a scan.
const GRANTS_PER_READ: u64 = 1000;

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ViolationFilter {
    /// A rule's name or id.
    pub rule: Option<String>,
}

pub async fn list(
    node: &Node,
    admin: &Allowed<needs::ReadDuties>,
    filter: &ViolationFilter,
    paging: &Paging,
) -> Result<Page<Violation>> {
    let policy = node.directory.policy(&admin.tenant).await?;
    let rule = filter.rule.as_deref().map(|rule| policy.find_rule(rule)).transpose()?;
    scan(node, admin, &policy, rule.map(|rule| rule.row.id), paging).await
}

/// The violations of all rules, or of `only` one. Deleted users are left out; they are checked
/// when they are restored.
pub(crate) async fn scan(
    node: &Node,
    admin: &Caller,
    policy: &Policy,
    only: Option<RuleId>,
    paging: &Paging,
) -> Result<Page<Violation>> {
    let db = &node.db.reader;
    let tenant = admin.tenant.id;
    let now = admin.now;

    let is_wanted = |id: RuleId| only.is_none_or(|only| only == id);
    let rules = policy.book.rules.iter().filter(|rule| is_wanted(rule.row.id));
    let slots: Vec<Slot> = rules.flat_map(|rule| [&rule.left[..], &rule.right].concat()).collect();
    let sources = policy.book.sources(&slots);

    let after = paging.after.clone().unwrap_or_default();
    let first_user = user_in_cursor(&after)?;
    let mut unread = Some(first_user.map_or(Bound::Unbounded, Bound::Included));
    let mut prefilter = duties::Prefilter::new(&policy.book);
    let mut found = Vec::new();
    while found.len() < paging.rows_to_fetch() as usize
        && let Some(first_user) = unread
    {
        let summaries =
            grants::summaries(db, tenant, &sources, first_user, GRANTS_PER_READ, now).await?;
        // A full read may hold only a part of its last user's grants.
        let cut_off = summaries.get(GRANTS_PER_READ as usize - 1).map(|last| last.user_id);
        unread = cut_off.map(Bound::Excluded);

        let candidates: Vec<UserId> = summaries
            .chunk_by(|one, other| one.user_id == other.user_id)
            .filter(|held| Some(held[0].user_id) == cut_off || prefilter.may_conflict(held))
            .map(|held| held[0].user_id)
            .collect();
        let candidates = users::present_among(db, tenant, candidates).await?;
        let in_full = grants::live_of(db, tenant, &candidates, now).await?;

        for held in in_full.chunk_by(|one, other| one.user_id == other.user_id) {
            let theirs = duties::violations(policy, held, now);
            for violation in theirs.iter().filter(|violation| is_wanted(violation.rule.row.id)) {
                let violation = Violation::new(policy, Person::unnamed(held[0].user_id), violation);
                if violation.cursor() > after {
                    found.push(violation);
                }
            }
        }
    }

    found.sort_by_cached_key(Violation::cursor);
    let mut page = paging.page(found, Violation::cursor);
    let unnamed = page.data.iter_mut().map(|violation| &mut violation.user).collect();
    users::fill_in(db, tenant, unnamed).await?;
    Ok(page)
}

/// A violation's cursor starts with its user's id and a dot.
fn user_in_cursor(cursor: &str) -> Result<Option<UserId>> {
    let user = cursor.split('.').next();
    Paging { after: user.map(Into::into), limit: None }.cursor()
}
