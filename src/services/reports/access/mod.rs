//! Who could do what, at one time or over a period.

pub(super) mod csv;

use std::{fmt, str::FromStr, sync::Arc};

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

pub use self::csv::export;
use super::{
    Auditor,
    history::History,
    period,
    scan::{Batch, Scan, Stretch, Subject},
};
use crate::{
    access::Caller,
    domain::{Error, GrantId, Limit, Page, Paging, Result, Span, Timestamp, UserId, text},
    kernel::{Node, Reader},
    services::grants::view::Grant,
};

/// What is left out means any. A name or code finds whatever had it at the time; an id finds one
/// thing through all its renames.
#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct AccessFilter {
    #[validate(custom(function = text::label))]
    pub permission: Option<String>,
    /// Also finds the roles that inherit it.
    #[validate(custom(function = text::label))]
    pub role: Option<String>,
    pub user_id: Option<UserId>,
    /// Finds grants above, at and below it.
    #[validate(custom(function = text::label))]
    pub unit: Option<String>,
    /// By default now.
    pub at: Option<Timestamp>,
    /// In place of `at`: the first moment of a period.
    pub from: Option<Timestamp>,
    /// The first moment after the period. By default now.
    pub to: Option<Timestamp>,
}

/// One grant over one stretch of time, which may reach beyond the period asked about.
#[derive(Serialize, ToSchema)]
pub struct AccessRow {
    pub user: RowUser,
    /// As it is today.
    pub grant: Grant,
    /// The roles from the granted one down to the one that held it, by their names at the time.
    pub path: Vec<String>,
    /// The unit's code at the time; null for the whole tenant.
    #[schema(required)]
    pub unit: Option<String>,
    #[schema(required)]
    pub unit_name: Option<String>,
    #[schema(required)]
    pub limit: Option<Limit>,
    /// It gave a monetary permission, so a null `limit` is any amount.
    pub monetary: bool,
    pub from: Timestamp,
    /// Null while it lasts.
    #[schema(required)]
    pub to: Option<Timestamp>,
}

/// An erased person stays as an id.
#[derive(Serialize, ToSchema)]
pub struct RowUser {
    pub id: UserId,
    #[schema(required, example = "Ann Lee")]
    pub name: Option<String>,
    #[schema(required, example = "ann@example.com")]
    pub email: Option<String>,
}

/// A row's place in the report.
#[derive(PartialEq, PartialOrd)]
struct Cursor(UserId, GrantId, Timestamp);

/// By user, then by grant, then in order of time.
pub async fn list(
    node: &Node,
    admin: &Auditor,
    filter: &AccessFilter,
    paging: &Paging,
) -> Result<Page<AccessRow>> {
    let after: Option<Cursor> = paging.cursor()?;
    let reader = Reader::of(node, admin).await?;
    let mut scan = start(&reader, admin, filter, after.as_ref().map(|cursor| cursor.0)).await?;

    let mut rows = Vec::new();
    while rows.len() < paging.rows_to_fetch() as usize
        && let Some(batch) = scan.next_batch(&reader).await?
    {
        let found = AccessRow::all(&reader, batch);
        rows.extend(
            found
                .into_iter()
                .filter(|row| after.as_ref().is_none_or(|after| row.cursor() > *after)),
        );
    }
    Ok(paging.page(rows, AccessRow::cursor))
}

async fn start(
    reader: &Reader<'_>,
    admin: &Caller,
    filter: &AccessFilter,
    first: Option<UserId>,
) -> Result<Scan> {
    let period = period_of(admin, filter)?;
    let subject = Subject {
        permission: filter.permission.as_deref().filter(|name| !name.is_empty()),
        role: filter.role.as_deref(),
        unit: filter.unit.as_deref(),
        user: filter.user_id,
    };
    let history = Arc::new(History::load(reader).await?);
    Scan::new(reader, history, &subject, period, period::known(admin), first)
}

fn period_of(admin: &Caller, filter: &AccessFilter) -> Result<Span> {
    match (filter.at, filter.from, filter.to) {
        (at, None, None) => period::instant(admin, at.unwrap_or(admin.now)),
        (Some(_), ..) => Err(Error::invalid("at", "Give either at, or from and to")),
        (None, Some(from), to) => period::between(admin, from, to),
        (None, None, Some(_)) => Err(Error::invalid("from", "A period needs its start")),
    }
}

impl AccessRow {
    pub(super) fn all(reader: &Reader<'_>, Batch { stretches, people }: Batch) -> Vec<Self> {
        let row = |Stretch { grant, span, terms }| {
            let grant = Grant::new(&reader.policy, &grant, &people, reader.now);
            let (name, email) = grant.user.clone().map(|user| (user.name, user.email)).unzip();
            let (unit, unit_name) = terms.unit.unzip();
            Self {
                user: RowUser { id: grant.user_id, name, email },
                path: terms.path.to_vec(),
                unit,
                unit_name,
                limit: grant.limit.filter(|_| terms.is_monetary),
                monetary: terms.is_monetary,
                from: span.from,
                to: Some(span.to).filter(|&end| end <= reader.now),
                grant,
            }
        };
        stretches.into_iter().map(row).collect()
    }

    fn cursor(&self) -> Cursor {
        Cursor(self.user.id, self.grant.id, self.from)
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(user, grant, from) = self;
        write!(formatter, "{user}.{grant}.{}", from.0)
    }
}

impl FromStr for Cursor {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let parts: Vec<&str> = text.split('.').collect();
        let [user, grant, from] = parts[..] else { anyhow::bail!("not three parts") };
        Ok(Self(user.parse()?, grant.parse()?, Timestamp(from.parse()?)))
    }
}
