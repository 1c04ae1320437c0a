//! Separation of duties: nobody should hold both sides of a rule in one place at one time.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Policy, RoleBook, Rule, Slot, role_book::Side};
use crate::{
    domain::{GrantId, PermissionId, RoleId, RuleId, Timestamp},
    store::{duty_rules::DutyMode, grants},
};

/// One grant may be both sides.
pub struct Violation<'a> {
    pub rule: &'a Rule,
    pub left: (&'a grants::Model, Slot),
    pub right: (&'a grants::Model, Slot),
}

impl Violation<'_> {
    pub fn key(&self) -> (RuleId, GrantId, GrantId) {
        (self.rule.row.id, self.left.0.id, self.right.0.id)
    }

    pub fn is_excused(&self) -> bool {
        [self.left.0, self.right.0]
            .iter()
            .any(|grant| grant.exception_rule_id == Some(self.rule.row.id))
    }

    pub fn blocks(&self) -> bool {
        self.rule.row.mode == DutyMode::Block && !self.is_excused()
    }
}

/// The violations among one user's grants, present and to come.
pub fn violations<'a>(
    policy: &'a Policy,
    grants: &'a [grants::Model],
    now: Timestamp,
) -> Vec<Violation<'a>> {
    // From the grants to the rules, so that the work does not grow with the rules' number or size.
    let mut held: BTreeMap<usize, [Vec<(&grants::Model, Slot)>; 2]> = BTreeMap::new();
    for grant in grants.iter().filter(|grant| grant.is_live(now) && !policy.book.rules.is_empty()) {
        for slot in policy.conferred(grant) {
            for (rule, side) in policy.book.sides_with(slot) {
                let holders = &mut held.entry(rule).or_default()[side as usize];
                if holders.last().is_none_or(|last| last.0.id != grant.id) {
                    holders.push((grant, slot));
                }
            }
        }
    }
    let mut found = Vec::new();
    for (rule, [lefts, rights]) in held {
        let rule = &policy.book.rules[rule];
        for left in lefts {
            let clashing = rights.iter().filter(|right| overlap(policy, left.0, right.0));
            found.extend(clashing.map(|&right| Violation { rule, left, right }));
        }
    }
    found
}

/// A first look at many users' grants, which leaves out units, times and limits.
pub struct Prefilter<'a> {
    book: &'a RoleBook,
    /// The rules' sides that each role or permission is on, worked out when it is first met.
    sides: HashMap<(Option<RoleId>, Option<PermissionId>), Vec<RuleSide>>,
}

/// A rule's place in the book, and one of its sides.
type RuleSide = (usize, Side);

impl<'a> Prefilter<'a> {
    pub fn new(book: &'a RoleBook) -> Self {
        Self { book, sides: HashMap::new() }
    }

    /// Whether one user's grants touch both sides of a rule. If not, they break none.
    pub fn may_conflict(&mut self, grants: &[grants::Summary]) -> bool {
        let (book, mut touched) = (self.book, Vec::<RuleSide>::new());
        for &grant in grants {
            let known = self.sides.entry((grant.role_id, grant.permission_id));
            touched.extend_from_slice(known.or_insert_with(|| {
                let sides = book.given_by_summary(grant).flat_map(|slot| book.sides_with(slot));
                Vec::from_iter(BTreeSet::from_iter(sides))
            }));
        }
        touched.sort_unstable();
        touched.array_windows().any(|[one, other]| one.0 == other.0 && one.1 != other.1)
    }
}

fn overlap(policy: &Policy, one: &grants::Model, other: &grants::Model) -> bool {
    let starts_in_time = |first: &grants::Model, second: &grants::Model| {
        first.starts_at.zip(second.expires_at).is_none_or(|(start, end)| start < end)
    };
    let same_place = policy.units.covers(one.unit_id, other.unit_id)
        || policy.units.covers(other.unit_id, one.unit_id);
    same_place && starts_in_time(one, other) && starts_in_time(other, one)
}
