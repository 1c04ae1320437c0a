//! Finds the stretches of time in which grants answered a report's question.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    history::{History, Times},
    standings::Standings,
    tracer::{Path, Target, Tracer},
};
use crate::{
    domain::{Error, IdMap, Result, RoleId, Span, Timeline, UnitId, UserId, text},
    kernel::Reader,
    services::users::people::People,
    store::{grants, units},
};

const GRANTS_PER_BATCH: usize = 500;
/// Up to this many units are named in the query, which spares reading the grants of others.
const MOST_UNITS_NAMED: usize = 500;

/// What is left out means any. A name or code finds whatever had it at each time, and an id finds
/// one thing through all its renames.
#[derive(Default)]
pub struct Subject<'a> {
    pub permission: Option<&'a str>,
    pub role: Option<&'a str>,
    pub unit: Option<&'a str>,
    pub user: Option<UserId>,
}

/// One grant over a time in which nothing about it changed.
pub struct Stretch {
    pub grant: grants::Model,
    pub span: Span,
    pub terms: Terms,
}

/// With the names as they were.
#[derive(Clone, PartialEq)]
pub struct Terms {
    pub path: Path,
    /// The unit's code and name.
    pub unit: Option<(String, String)>,
    pub is_monetary: bool,
}

pub struct Batch {
    /// By user, then by grant, then in order of time.
    pub stretches: Vec<Stretch>,
    pub people: People,
}

pub struct Scan {
    question: Question,
    holders: grants::ByUser,
    period: Span,
    known: Span,
}

struct Question {
    history: Arc<History>,
    /// `None` where a role is asked about, and no permission.
    permission: Option<Tracer>,
    /// The same permissions, while they were monetary.
    monetary: Tracer,
    role: Option<Tracer>,
    unit: Option<Timeline<UnitId>>,
}

impl Scan {
    /// Starts with the user `first`. A stretch reaches beyond `period`, but not beyond `known`.
    pub fn new(
        reader: &Reader<'_>,
        history: Arc<History>,
        subject: &Subject<'_>,
        period: Span,
        known: Span,
        first: Option<UserId>,
    ) -> Result<Self> {
        let mut question = Question::new(history, subject)?;
        let filter = grants::Filter {
            user: subject.user,
            mostly_from: question.sources(period),
            units_or_everywhere: question.units(period),
            ..grants::Filter::default()
        };
        let holders = grants::ByUser::made_for(reader.tenant, &filter, period, first);
        Ok(Self { question, holders, period, known })
    }

    /// `None` after the last. A batch may be empty.
    pub async fn next_batch(&mut self, reader: &Reader<'_>) -> Result<Option<Batch>> {
        let read = self.holders.next_batch(reader.db, GRANTS_PER_BATCH).await?;
        if read.is_empty() {
            return Ok(None);
        }
        let mut candidates = Vec::new();
        for grant in read {
            let terms = self.question.terms_of(&grant).cut_to(self.known);
            if terms.within(self.period).next().is_some() {
                candidates.push((grant, terms));
            }
        }

        let standings =
            Standings::of_grants(reader, candidates.iter().map(|(grant, _)| grant).collect())
                .await?;
        let mut stretches = Vec::new();
        for (grant, terms) in candidates {
            let held = terms.during(&standings.when_held(&grant)).into_iter();
            let in_period = held.filter(|(span, _)| span.overlaps(self.period));
            stretches.extend(in_period.map(|(span, terms)| Stretch {
                grant: grant.clone(),
                span,
                terms,
            }));
        }
        Ok(Some(Batch { stretches, people: standings.people }))
    }
}

impl Question {
    fn new(history: Arc<History>, subject: &Subject<'_>) -> Result<Self> {
        let names = match subject.permission {
            Some(reference) => permissions_named(&history, reference)?,
            None => history.by_name.clone(),
        };
        let tracer_of = |counts: fn(bool) -> bool| {
            let times = |(name, monetary): (&String, &Timeline<bool>)| {
                (name.clone(), monetary.filter_map(|&is| counts(is).then_some(())))
            };
            Tracer::new(Target::Permissions(names.iter().map(times).collect()))
        };
        let roles = subject.role.map(|reference| roles_named(&history, reference)).transpose()?;
        Ok(Self {
            permission: (subject.permission.is_some() || roles.is_none())
                .then(|| tracer_of(|_| true)),
            monetary: tracer_of(|is_monetary| is_monetary),
            role: roles.map(|roles| Tracer::new(Target::Roles(roles))),
            unit: subject.unit.map(|reference| unit_named(&history, reference)).transpose()?,
            history,
        })
    }

    fn sources(&mut self, period: Span) -> Option<grants::Sources> {
        Some(self.permission.as_mut().or(self.role.as_mut())?.sources(&self.history, period))
    }

    fn units(&self, period: Span) -> Option<Vec<UnitId>> {
        self.unit.as_ref()?;
        let related = self
            .history
            .units
            .keys()
            .copied()
            .filter(|&unit| !self.when_in_unit(Some(unit), period).is_empty());
        Some(related.take(MOST_UNITS_NAMED + 1).collect())
            .filter(|units: &Vec<UnitId>| units.len() <= MOST_UNITS_NAMED)
    }

    /// Whatever the standing of its holder.
    fn terms_of(&mut self, grant: &grants::Model) -> Timeline<Terms> {
        let history = &*self.history;
        let by_permission = self.permission.as_mut().map(|tracer| tracer.trace(history, grant));
        let by_role = self.role.as_mut().map(|tracer| tracer.trace(history, grant));
        let paths = match (by_permission, by_role) {
            (Some(paths), Some(by_role)) => paths.during(&by_role),
            (one, other) => one.or(other).unwrap_or_default(),
        };
        if paths.is_empty() {
            return Timeline::default();
        }

        let monetary = self.monetary.trace(history, grant).filter_map(|_| Some(true));
        let monetary = monetary.or(&Timeline::of(Span::ALWAYS, false));
        let paths = paths.during(&self.when_in_unit(grant.unit_id, grant.span()));
        let terms = paths.zip(&monetary, |path, &is_monetary| Terms {
            path: Arc::clone(path),
            unit: None,
            is_monetary,
        });

        let Some(unit) = grant.unit_id else { return terms };
        let in_unit = |terms: &Terms, unit: &units::Model| Terms {
            unit: Some((unit.code.clone(), unit.name.clone())),
            ..terms.clone()
        };
        history.units.get(&unit).map(|rows| terms.zip(rows, in_unit)).unwrap_or_default()
    }

    /// When a grant on `unit` was above, at or below the unit that is asked about.
    fn when_in_unit(&self, unit: Option<UnitId>, span: Span) -> Times {
        let Some(wanted) = &self.unit else { return Times::of(span, ()) };
        wanted
            .within(span)
            .flat_map(|(span, &wanted)| self.history.in_one_place(unit, Some(wanted), span))
            .collect()
    }
}

/// When each name was meant, and whether it was monetary then.
fn permissions_named(
    history: &History,
    reference: &str,
) -> Result<BTreeMap<String, Timeline<bool>>> {
    let mut found: BTreeMap<String, Timeline<bool>> = BTreeMap::new();
    let by_id = reference.parse().ok().and_then(|id| history.permissions.get(&id));
    for (span, row) in by_id.into_iter().flat_map(Timeline::iter) {
        let times = history.by_name.get(&row.name).map(|times| times.cut_to(span));
        found.entry(row.name.clone()).or_default().extend(times.unwrap_or_default());
    }

    let visible = text::visible(reference);
    let looks_the_same = || history.by_name.iter().find(|(name, _)| text::visible(name) == visible);
    if found.is_empty() {
        let named = history.by_name.get_key_value(reference.trim()).or_else(looks_the_same);
        let (name, times) = named.ok_or_else(|| never_existed("permission"))?;
        found.insert(name.clone(), times.clone());
    }
    Ok(found)
}

fn roles_named(history: &History, reference: &str) -> Result<IdMap<RoleId, Times>> {
    let key = text::visible_key(reference);
    let id: Option<RoleId> = key.parse().ok();
    let mut found = IdMap::default();
    for (&role, rows) in &history.roles {
        let times = rows.filter_map(|row| {
            (id == Some(role) || text::visible_key(&row.name) == key).then_some(())
        });
        if !times.is_empty() {
            found.insert(role, times);
        }
    }
    if found.is_empty() { Err(never_existed("role")) } else { Ok(found) }
}

fn unit_named(history: &History, reference: &str) -> Result<Timeline<UnitId>> {
    let key = text::visible_key(reference);
    let id: Option<UnitId> = key.parse().ok();
    let mut found = Timeline::default();
    for (&unit, rows) in &history.units {
        found = found.or(&rows.filter_map(|row| {
            (id == Some(unit) || text::visible_key(&row.code) == key).then_some(unit)
        }));
    }
    if found.is_empty() { Err(never_existed("unit")) } else { Ok(found) }
}

fn never_existed(field: &str) -> Error {
    Error::invalid(field, format!("There is no such {field}, and there never was"))
}
