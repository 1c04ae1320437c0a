//! A broken duty rule, as the API shows it.

use std::{collections::HashSet, fmt};

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    access::{
        Policy, UserAccess,
        duties::{self, Duty},
    },
    domain::{GrantId, RuleId, Timestamp},
    store::{duty_rules::DutyMode, users::Person},
};

#[derive(Clone, Serialize, ToSchema)]
pub struct Violation {
    pub rule: RuleName,
    pub user: Person,
    pub left: Side,
    pub right: Side,
    /// One of the grants carries an exception to this rule.
    pub excused: bool,
    /// The rule blocks, and no exception excuses it.
    pub blocks: bool,
}

#[derive(Clone, Serialize, ToSchema)]
pub struct RuleName {
    pub id: RuleId,
    pub name: String,
    pub mode: DutyMode,
}

#[derive(Clone, Serialize, ToSchema)]
pub struct Side {
    pub grant_id: GrantId,
    pub permission: String,
    /// The role that gives the permission, unless it is granted by itself.
    #[schema(required)]
    pub role: Option<String>,
    #[schema(required)]
    pub unit: Option<String>,
}

impl Violation {
    pub fn new(policy: &Policy, user: Person, found: &duties::Violation<'_>) -> Self {
        let side = |Duty { grant, slot }| Side {
            grant_id: grant.id,
            permission: policy.book.name(slot).into(),
            role: policy.role_name(grant),
            unit: policy.unit_code(grant),
        };
        let rule = &found.rule.row;
        Self {
            rule: RuleName { id: rule.id, name: rule.name.clone(), mode: rule.mode },
            user,
            left: side(found.left),
            right: side(found.right),
            excused: found.is_excused(),
            blocks: found.blocks(),
        }
    }

    /// Sorts by user first, so that a page can start its scan there.
    pub fn cursor(&self) -> String {
        format!("{}.{}.{}.{}", self.user.id, self.rule.id, self.left.grant_id, self.right.grant_id)
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rule, user, left, right, .. } = self;
        write!(
            formatter,
            "{} would hold both {} and {}, against the rule {}",
            user.name, left.permission, right.permission, rule.name
        )
    }
}

/// The violations that a change brings about. Those that were there before do not block it.
pub(super) fn caused(
    user: &Person,
    before: UserAccess<'_>,
    after: UserAccess<'_>,
    now: Timestamp,
) -> Vec<Violation> {
    let mut found = duties::violations(after.policy, after.grants, now);
    if !found.is_empty() {
        let old = duties::violations(before.policy, before.grants, now);
        let old: HashSet<_> = old.iter().map(duties::Violation::key).collect();
        found.retain(|violation| !old.contains(&violation.key()));
    }
    found.iter().map(|violation| Violation::new(after.policy, user.clone(), violation)).collect()
}
