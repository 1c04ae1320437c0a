//! When a grant gave what a report looks for, and through which roles. It mirrors
//! `Policy::confers` and `RoleBook::path`, for all times at once; a property test holds it to them.

use std::{collections::BTreeMap, sync::Arc};

use super::history::{History, Times, covered_by};
use crate::{
    domain::{IdMap, PermissionId, Right, RoleId, Span, Timeline},
    store::{
        grants,
        roles::{self, RoleEntry},
    },
};

/// Further than roles can inherit. Nodes whose clocks differ may have left a cycle for a moment.
const DEEPEST: usize = 64;

/// The names of roles, from the granted one down to the one that holds what is looked for.
pub type Path = Arc<[String]>;

/// What is looked for, and when it counts.
pub enum Target {
    Permissions(BTreeMap<String, Times>),
    Roles(IdMap<RoleId, Times>),
}

/// Which admin rights a grant can give.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reach {
    Borrowed,
    InUnit,
    Whole,
}

pub struct Tracer {
    target: Target,
    traced: IdMap<(RoleId, Reach, Span), Timeline<Path>>,
}

impl Reach {
    pub fn of(grant: &grants::Model) -> Self {
        if grant.is_borrowed() {
            Self::Borrowed
        } else if grant.unit_id.is_some() {
            Self::InUnit
        } else {
            Self::Whole
        }
    }

    pub fn includes(self, permission: &str) -> bool {
        match self {
            Self::Borrowed => Right::named(permission).is_none(),
            Self::InUnit => Right::named(permission).is_none_or(Right::counts_in_a_unit),
            Self::Whole => true,
        }
    }
}

impl Tracer {
    pub fn new(target: Target) -> Self {
        Self { target, traced: IdMap::default() }
    }

    /// Within the grant's own span. The path of a permission that is granted by itself is empty.
    pub fn trace(&mut self, history: &History, grant: &grants::Model) -> Timeline<Path> {
        let reach = Reach::of(grant);
        let span = grant.span();
        match (grant.role_id, grant.permission_id) {
            (Some(role), _) => {
                let always = self.through(history, role, reach, Span::ALWAYS, 0);
                always.within(span).map(|(span, path)| (span, Arc::clone(path))).collect()
            }
            (None, Some(permission)) => {
                let times = self.by_entry(history, &RoleEntry::Permission(permission), reach, span);
                times.filter_map(|()| Some(Path::default()))
            }
            (None, None) => Timeline::default(),
        }
    }

    /// The roles and permissions whose grants can have given it in the period.
    pub fn sources(&mut self, history: &History, period: Span) -> grants::Sources {
        let is_permission_source = |id: &PermissionId| {
            !self.by_entry(history, &RoleEntry::Permission(*id), Reach::Whole, period).is_empty()
        };
        let permissions =
            history.permissions.keys().copied().filter(is_permission_source).collect();
        let is_role_source = |id: &RoleId| {
            self.through(history, *id, Reach::Whole, Span::ALWAYS, 0)
                .within(period)
                .next()
                .is_some()
        };
        grants::Sources {
            roles: history.roles.keys().copied().filter(is_role_source).collect(),
            permissions,
        }
    }

    /// A parent is asked only about the time in which it was inherited, since two roles may have
    /// inherited from each other in turn.
    fn through(
        &mut self,
        history: &History,
        role: RoleId,
        reach: Reach,
        span: Span,
        depth: usize,
    ) -> &Timeline<Path> {
        let key = (role, reach, span);
        if !self.traced.contains_key(&key) && depth < DEEPEST {
            let mut paths = Timeline::default();
            for (span, row) in
                history.roles.get(&role).into_iter().flat_map(|rows| rows.within(span))
            {
                paths.extend(self.through_row(history, row, reach, span, depth));
            }
            self.traced.insert(key, paths);
        }
        self.traced.entry(key).or_default()
    }

    fn through_row(
        &mut self,
        history: &History,
        row: &roles::Model,
        reach: Reach,
        span: Span,
        depth: usize,
    ) -> Timeline<Path> {
        let from_here = |rest: &[String]| -> Option<Path> {
            Some([&row.name].into_iter().chain(rest).cloned().collect())
        };
        let mut paths = self.held_by_row(history, row, reach, span).filter_map(|()| from_here(&[]));
        for &parent in row.inherits.iter() {
            if paths.fills(span) {
                break;
            }
            let inherited = self.through(history, parent, reach, span, depth + 1);
            paths = paths.or(&inherited.filter_map(|path| from_here(path)));
        }
        paths
    }

    fn held_by_row(
        &self,
        history: &History,
        row: &roles::Model,
        reach: Reach,
        span: Span,
    ) -> Times {
        if let Target::Roles(wanted) = &self.target {
            return wanted.get(&row.id).map(|times| times.cut_to(span)).unwrap_or_default();
        }
        let mut times = Times::default();
        for entry in row.permissions.iter() {
            times = times.or(&self.by_entry(history, entry, reach, span));
            if times.fills(span) {
                break;
            }
        }
        times
    }

    fn by_entry(&self, history: &History, entry: &RoleEntry, reach: Reach, span: Span) -> Times {
        let Target::Permissions(wanted) = &self.target else { return Times::default() };
        let candidates: Vec<(Span, &str)> = match entry {
            RoleEntry::Permission(_) => history.names_of(entry, span),
            RoleEntry::Pattern(pattern) => {
                covered_by(wanted, pattern).map(|(name, _)| (span, name)).collect()
            }
        };

        let mut times = Times::default();
        for (span, name) in candidates {
            if let Some(counts) = wanted.get(name).filter(|_| reach.includes(name)) {
                times = times.or(&counts.cut_to(span));
            }
        }
        times
    }
}
