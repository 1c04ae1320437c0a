//! The columns of a staff list, and the names that people give them.

use super::status::{self, StatusColumn};
use crate::{
    adapters::sheets::{Cell, LAST_HEADER_ROW, Row},
    domain::{Error, Result, text},
};

/// A merged cell can repeat a long text many times, and searching it would take long.
const LONGEST_HEADING: usize = 200;
/// Each one costs time in every row.
const MOST_STATUS_COLUMNS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Email,
    Name,
    FirstName,
    LastName,
    Username,
    Phone,
    Roles,
    Unit,
    ExternalId,
    PasswordHash,
}

/// In the order of `Column`; ours first, then others, without spaces.
const NAMES: [(Column, &str, &[&str]); 10] = [
    (Column::Email, "email", &["emailaddress", "mail", "workemail"]),
    (Column::Name, "name", &["fullname", "displayname"]),
    (Column::FirstName, "first name", &["givenname", "forename"]),
    (Column::LastName, "last name", &["surname", "familyname"]),
    (Column::Username, "username", &[]),
    (Column::Phone, "phone", &["phonenumber", "telephone"]),
    (Column::Roles, "roles", &["role"]),
    (Column::Unit, "unit", &["unitcode"]),
    (Column::ExternalId, "external id", &[]),
    (Column::PasswordHash, "password hash", &[]),
];

impl Column {
    pub const COUNT: usize = NAMES.len();

    pub fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|names| names.0)
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    fn named(heading: &str) -> Option<Self> {
        if heading.len() > LONGEST_HEADING {
            return None;
        }

        let bare =
            |text: &str| text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
        let heading = bare(heading);
        let fits = |names: &&(Self, &str, &[&str])| {
            bare(names.1) == heading || names.2.contains(&heading.as_str())
        };
        NAMES.iter().find(fits).map(|names| names.0)
    }
}

pub struct Header {
    headings: Vec<Cell>,
    /// What each of the file's columns is.
    columns: Vec<Option<Column>>,
    /// The further columns under a merged heading that we read, each with that heading's name.
    overhangs: Vec<(usize, &'static str)>,
    pub statuses: Vec<StatusColumn>,
    /// The headings that are not ours.
    pub ignored: Vec<String>,
}

impl Header {
    pub fn score(row: &Row) -> usize {
        let known: Vec<Column> =
            row.cells.iter().filter_map(|cell| Column::named(cell.as_heading())).collect();
        if known.contains(&Column::Email) { known.len() } else { 0 }
    }

    pub fn of(headings: Vec<Cell>) -> Result<Self> {
        let mut header = Self {
            headings: headings.clone(),
            columns: Vec::new(),
            overhangs: Vec::new(),
            statuses: Vec::new(),
            ignored: Vec::new(),
        };

        let mut name_to_the_left = None;
        for (place, cell) in headings.iter().enumerate() {
            if let Cell::MergedWithLeft = cell {
                header.columns.push(None);
                header.overhangs.extend(name_to_the_left.map(|name| (place, name)));
            } else {
                name_to_the_left = header.add(cell.as_heading())?;
            }
        }

        header.check()?;
        Ok(header)
    }

    /// Whether the row is the lower part of a header whose email heading is merged downwards.
    pub fn reaches_into(&self, row: &Row) -> bool {
        let heading = self.text(row, Column::Email).ok().and_then(Column::named);
        row.number <= LAST_HEADER_ROW && heading == Some(Column::Email)
    }

    /// A lower heading counts if we know it, or if there is none above it.
    pub fn joined_with(&self, lower: Row) -> Result<Self> {
        let mut headings = self.headings.clone();
        headings.resize(headings.len().max(lower.cells.len()), Cell::Empty);

        for (place, cell) in lower.cells.into_iter().enumerate() {
            let is_known = Column::named(cell.as_heading()).is_some()
                || StatusColumn::headed(cell.as_heading(), place).is_some();
            if is_known || matches!(headings[place], Cell::Empty) {
                headings[place] = cell;
            }
        }
        Self::of(headings)
    }

    /// The text of a column in a row, which is empty if the file lacks the column.
    pub fn text<'r>(&self, row: &'r Row, column: Column) -> Result<&'r str, &'static str> {
        let place = self.columns.iter().position(|&found| found == Some(column));
        place.map_or(Ok(""), |place| row.text(place))
    }

    pub fn is_narrower_than(&self, row: &Row) -> bool {
        row.cells.iter().skip(self.columns.len()).any(|cell| !cell.is_blank())
    }

    /// The name of a merged heading under which the row has a value that would not be read.
    pub fn overhang_with_value(&self, row: &Row) -> Option<&'static str> {
        let has_value = |place: usize| row.cells.get(place).is_some_and(|cell| !cell.is_blank());
        self.overhangs.iter().find(|&&(place, _)| has_value(place)).map(|&(_, name)| name)
    }

    /// Returns our name for the column, unless it is ignored.
    fn add(&mut self, heading: &str) -> Result<Option<&'static str>> {
        if let Some(column) = Column::named(heading) {
            if self.has(column) {
                let cause = format!("Two columns are headed {}", column.name());
                return Err(Error::invalid("file", cause));
            }
            self.columns.push(Some(column));
            return Ok(Some(column.name()));
        }

        let place = self.columns.len();
        self.columns.push(None);
        if let Some(status) = StatusColumn::headed(heading, place) {
            self.statuses.push(status);
            return Ok(Some(status::COLUMN_NAME));
        }

        self.ignored.extend(text::present(Some(text::clip(heading, 100))));
        Ok(None)
    }

    fn check(&self) -> Result<()> {
        if self.statuses.len() > MOST_STATUS_COLUMNS {
            let cause = format!("At most {MOST_STATUS_COLUMNS} columns may say who is disabled");
            return Err(Error::invalid("file", cause));
        }

        // Beside "first name" alone, "name" often is the last name.
        if self.has(Column::Name) && self.has(Column::FirstName) && !self.has(Column::LastName) {
            let cause = "Beside first name, it is unclear whether name is the whole name or the \
                last name; head that column last name, or remove the column first name";
            return Err(Error::invalid("file", cause));
        }
        Ok(())
    }

    fn has(&self, column: Column) -> bool {
        self.columns.contains(&Some(column))
    }
}
