//! Every time in the period at which somebody held both sides of a duty rule in one place. It
//! mirrors `duties::violations`, with the rules and roles as they were.

use std::collections::{BTreeMap, HashMap};

use super::{Source, archive::Archive};
use crate::{
    adapters::sheets::writing::{Row, cell, yes_or_no},
    domain::{PermissionId, Result, RoleId, RuleId, Span, Timeline},
    services::reports::{standings::Standings, tracer::Reach},
    store::{duty_rules::DutyMode, grants, roles::RoleEntry},
};

const HEADER: [&str; 15] = [
    "user id",
    "name",
    "rule",
    "mode",
    "excused",
    "from",
    "to",
    "left permission",
    "left role",
    "left unit",
    "left grant id",
    "right permission",
    "right role",
    "right unit",
    "right grant id",
];
const GRANTS_PER_BATCH: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Left,
    Right,
}

type RuleSide = (RuleId, Side);

/// When a role or permission gave something on each side of each rule, and the name of that.
type Sides<'h> = BTreeMap<RuleSide, Timeline<&'h str>>;

/// A grant's role or permission.
type Origin = (Option<RoleId>, Option<PermissionId>, Reach);

struct Finder<'h> {
    source: &'h Source<'h>,
    /// The sides that name each permission, and when they did.
    named_in: HashMap<&'h str, Vec<(Span, RuleSide)>>,
    /// Worked out when it is first met.
    sides_of: HashMap<Origin, Sides<'h>>,
}

/// Two grants of one user, and when they clashed, whatever the user's standing.
struct Clash<'g, 'h> {
    rule: RuleId,
    grants: [&'g grants::Model; 2],
    permissions: Timeline<[&'h str; 2]>,
}

pub async fn write(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let Source { reader, period, .. } = source;
    archive.start_csv("duty-conflicts.csv", &HEADER).await?;
    let mut finder = Finder::new(source);
    let mut holders =
        grants::ByUser::made_for(reader.tenant, &grants::Filter::default(), *period, None);

    while !finder.named_in.is_empty() {
        let batch = holders.next_batch(reader.db, GRANTS_PER_BATCH).await?;
        if batch.is_empty() {
            break;
        }
        let mut clashes = Vec::new();
        for held in batch.chunk_by(|one, other| one.user_id == other.user_id) {
            clashes.extend(finder.clashes_among(held));
        }
        let standings =
            Standings::of_grants(reader, clashes.iter().flat_map(|clash| clash.grants).collect())
                .await?;
        let rows = clashes.iter().flat_map(|clash| rows_of(source, &standings, clash)).collect();
        archive.add_rows(rows).await?;
    }
    Ok(())
}

impl<'h> Finder<'h> {
    fn new(source: &'h Source<'h>) -> Self {
        let history = &*source.history;
        let mut named_in: HashMap<&str, Vec<(Span, RuleSide)>> = HashMap::new();
        for (span, rule) in history.rules.values().flat_map(|rows| rows.within(source.period)) {
            for (side, ids) in [(Side::Left, &rule.left_side), (Side::Right, &rule.right_side)] {
                for (span, name) in
                    ids.iter().flat_map(|&id| history.names_of(&RoleEntry::Permission(id), span))
                {
                    named_in.entry(name).or_default().push((span, (rule.id, side)));
                }
            }
        }
        Self { source, named_in, sides_of: HashMap::new() }
    }

    fn clashes_among<'g>(&mut self, held: &'g [grants::Model]) -> Vec<Clash<'g, 'h>> {
        let origin_of =
            |grant: &grants::Model| (grant.role_id, grant.permission_id, Reach::of(grant));
        for origin in held.iter().map(origin_of) {
            if !self.sides_of.contains_key(&origin) {
                self.sides_of.insert(origin, self.sides_given_by(origin));
            }
        }

        let mut by_side: BTreeMap<RuleSide, Vec<(&grants::Model, &Timeline<&str>)>> =
            BTreeMap::new();
        for grant in held {
            for (&side, names) in &self.sides_of[&origin_of(grant)] {
                by_side.entry(side).or_default().push((grant, names));
            }
        }

        let mut clashes = Vec::new();
        for (&(rule, _), lefts) in by_side.iter().filter(|((_, side), _)| *side == Side::Left) {
            for &(right, right_names) in by_side.get(&(rule, Side::Right)).into_iter().flatten() {
                for &(left, left_names) in lefts {
                    let together = self.source.history.in_one_place(
                        left.unit_id,
                        right.unit_id,
                        left.span().within(right.span()),
                    );
                    let permissions = left_names
                        .during(&together)
                        .zip(right_names, |&left, &right| [left, right]);
                    if !permissions.is_empty() {
                        clashes.push(Clash { rule, grants: [left, right], permissions });
                    }
                }
            }
        }
        clashes
    }

    fn sides_given_by(&self, (role, permission, reach): Origin) -> Sides<'h> {
        let Source { history, period, .. } = self.source;
        let mut given = role.map(|role| history.given_by_role(role, *period)).unwrap_or_default();
        given.extend(
            permission
                .into_iter()
                .flat_map(|id| history.names_of(&RoleEntry::Permission(id), *period)),
        );

        let mut sides = Sides::new();
        for (given_span, name) in given {
            for &(named_span, side) in
                self.named_in.get(name).filter(|_| reach.includes(name)).into_iter().flatten()
            {
                let names = sides.entry(side).or_default();
                *names =
                    std::mem::take(names).or(&Timeline::of(given_span.within(named_span), name));
            }
        }
        sides
    }
}

fn rows_of(source: &Source<'_>, standings: &Standings, clash: &Clash<'_, '_>) -> Vec<Row> {
    let Clash { rule, grants: [left, right], .. } = *clash;
    let history = &source.history;
    let held =
        clash.permissions.during(&standings.when_held(left)).during(&standings.when_held(right));
    let Some(rules) = history.rules.get(&rule) else { return Vec::new() };

    let mut rows = Vec::new();
    for (span, (permissions, rule_name, mode)) in
        held.zip(rules, |&permissions, rule| (permissions, rule.name.clone(), rule.mode))
    {
        let mut row = vec![
            left.user_id.to_string(),
            cell(standings.people.name(left.user_id)),
            rule_name,
            if mode == DutyMode::Block { "block" } else { "report" }.into(),
            yes_or_no(left.may_break(rule) || right.may_break(rule)),
            span.from.to_string(),
            cell(Some(span.to).filter(|&end| end < source.period.to)),
        ];
        for (grant, permission) in [left, right].into_iter().zip(permissions) {
            let role =
                grant.role_id.and_then(|id| Some(&history.roles.get(&id)?.at(span.from)?.name));
            let unit =
                grant.unit_id.and_then(|id| Some(&history.units.get(&id)?.at(span.from)?.code));
            row.extend([permission.into(), cell(role), cell(unit), grant.id.to_string()]);
        }
        rows.push(row);
    }
    rows
}
