//! Separation of duties: nobody should hold both sides of a rule in one place at one time.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{
    Policy, RoleBook, Rule, Slot, UnitTree,
    role_book::{RuleSide, Side},
};
use crate::{
    domain::{GrantId, PermissionId, RoleId, RuleId, Timestamp, UnitId},
    store::{duty_rules::DutyMode, grants},
};

/// One grant may be both sides.
pub struct Violation<'a> {
    pub rule: &'a Rule,
    pub left: Duty<'a>,
    pub right: Duty<'a>,
}

/// A permission on one side of a rule, and the grant that gives it.
#[derive(Clone, Copy)]
pub struct Duty<'a> {
    pub grant: &'a grants::Model,
    pub slot: Slot,
}

/// What one user holds of one rule's sides: at most one entry a side for each grant.
#[derive(Default)]
struct HeldDuties<'a> {
    left: Vec<Duty<'a>>,
    right: Vec<Duty<'a>>,
}

impl<'a> HeldDuties<'a> {
    /// Call with all duties of one grant before those of the next.
    fn add(&mut self, side: Side, duty: Duty<'a>) {
        let duties = match side {
            Side::Left => &mut self.left,
            Side::Right => &mut self.right,
        };
        if duties.last().is_none_or(|last| last.grant.id != duty.grant.id) {
            duties.push(duty);
        }
    }

    /// The left and right duties of which one's unit covers the other's, in the order of the left.
    fn pairs_in_one_place(&self, units: &UnitTree) -> Vec<(Duty<'a>, Duty<'a>)> {
        if self.left.is_empty() || self.right.is_empty() {
            return Vec::new();
        }

        let mut places = covered_by(units, &self.left, &self.right);
        for (right, left) in covered_by(units, &self.right, &self.left) {
            places.push((left, right));
        }
        // Two duties in the same unit cover each other.
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|(left, right)| (self.left[left], self.right[right])).collect()
    }
}

/// The place of each of `inner` with the place of each of `outer` whose unit covers its own.
/// It walks up the tree, since trying every pair is too slow for someone with thousands of grants.
fn covered_by(units: &UnitTree, inner: &[Duty<'_>], outer: &[Duty<'_>]) -> Vec<(usize, usize)> {
    let mut outer_by_unit: BTreeMap<Option<UnitId>, Vec<usize>> = BTreeMap::new();
    for (place, duty) in outer.iter().enumerate() {
        outer_by_unit.entry(duty.grant.unit_id).or_default().push(place);
    }

    let mut pairs = Vec::new();
    for (place, duty) in inner.iter().enumerate() {
        let lineage = duty.grant.unit_id.into_iter().flat_map(|unit| units.lineage(unit));
        for unit in lineage.map(Some).chain([None]) {
            let covering = outer_by_unit.get(&unit).into_iter().flatten();
            pairs.extend(covering.map(|&outer| (place, outer)));
        }
    }
    pairs
}

impl Violation<'_> {
    pub fn key(&self) -> (RuleId, GrantId, GrantId) {
        (self.rule.row.id, self.left.grant.id, self.right.grant.id)
    }

    pub fn is_excused(&self) -> bool {
        let rule = self.rule.row.id;
        self.left.grant.may_break(rule) || self.right.grant.may_break(rule)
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
    if policy.book.rules.is_empty() {
        return Vec::new();
    }

    // From the grants to the rules, so that the work does not grow with the rules' number or size.
    let mut held_by_rule: BTreeMap<usize, HeldDuties<'_>> = BTreeMap::new();
    for grant in grants.iter().filter(|grant| grant.is_live(now)) {
        for slot in policy.conferred(grant) {
            for RuleSide { rule, side } in policy.book.sides_with(slot) {
                held_by_rule.entry(rule).or_default().add(side, Duty { grant, slot });
            }
        }
    }

    let mut found = Vec::new();
    for (place, held) in held_by_rule {
        let rule = &policy.book.rules[place];
        for (left, right) in held.pairs_in_one_place(&policy.units) {
            if overlap_in_time(left.grant, right.grant) {
                found.push(Violation { rule, left, right });
            }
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

impl<'a> Prefilter<'a> {
    pub fn new(book: &'a RoleBook) -> Self {
        Self { book, sides: HashMap::new() }
    }

    /// Whether one user's grants touch both sides of a rule. If not, they break none.
    pub fn may_conflict(&mut self, grants: &[grants::Summary]) -> bool {
        let mut touched: Vec<RuleSide> = Vec::new();
        for &grant in grants {
            let entry = self.sides.entry((grant.role_id, grant.permission_id));
            touched.extend_from_slice(entry.or_insert_with(|| sides_given_by(self.book, grant)));
        }

        touched.sort_unstable();
        touched.array_windows().any(|[one, other]| one.rule == other.rule && one.side != other.side)
    }
}

fn sides_given_by(book: &RoleBook, grant: grants::Summary) -> Vec<RuleSide> {
    let sides = book.given_by_summary(grant).flat_map(|slot| book.sides_with(slot));
    let distinct: BTreeSet<RuleSide> = sides.collect();
    Vec::from_iter(distinct)
}

fn overlap_in_time(one: &grants::Model, other: &grants::Model) -> bool {
    let starts_in_time = |first: &grants::Model, second: &grants::Model| {
        first.starts_at.zip(second.expires_at).is_none_or(|(start, end)| start < end)
    };
    starts_in_time(one, other) && starts_in_time(other, one)
}
