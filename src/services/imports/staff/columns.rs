//! The columns of a staff list, and the names that people give them.

use super::status::StatusColumn;
use crate::{
    adapters::sheets::Row,
    domain::{Error, Result, text},
};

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
    /// What each of the file's columns is.
    pub columns: Vec<Option<Column>>,
    pub statuses: Vec<StatusColumn>,
    /// The headings that are not ours.
    pub ignored: Vec<String>,
}

impl Header {
    pub fn score(row: &Row) -> usize {
        let known =
            Vec::from_iter(row.cells.iter().flatten().filter_map(|heading| Column::named(heading)));
        if known.contains(&Column::Email) { known.len() } else { 0 }
    }

    pub fn of(row: &Row) -> Result<Self> {
        let mut header = Self { columns: Vec::new(), statuses: Vec::new(), ignored: Vec::new() };
        for heading in row.cells.iter().map(|cell| cell.as_deref().unwrap_or_default()) {
            match Column::named(heading) {
                Some(column) if header.has(column) => {
                    return Err(Error::invalid(
                        "file",
                        format!("Two columns are headed {}", column.name()),
                    ));
                }
                Some(column) => header.columns.push(Some(column)),
                None => {
                    match StatusColumn::headed(heading, header.columns.len()) {
                        Some(status) => header.statuses.push(status),
                        None => {
                            header.ignored.extend(text::present(Some(text::clip(heading, 100))))
                        }
                    }
                    header.columns.push(None);
                }
            }
        }
        if header.statuses.len() > MOST_STATUS_COLUMNS {
            let cause = format!("At most {MOST_STATUS_COLUMNS} columns may say who is disabled");
            return Err(Error::invalid("file", cause));
        }
        // Beside "first name" alone, "name" often is the last name.
        if header.has(Column::Name)
            && header.has(Column::FirstName)
            && !header.has(Column::LastName)
        {
            let cause = "Beside first name, it is unclear whether name is the whole name or the last name; \
                head that column last name, or remove the column first name";
            return Err(Error::invalid("file", cause));
        }
        Ok(header)
    }

    /// The trimmed text of a column in a row, which is empty if the file lacks the column.
    pub fn text<'r>(&self, row: &'r Row, column: Column) -> Result<&'r str, &'static str> {
        let place = self.columns.iter().position(|&found| found == Some(column));
        place.map_or(Ok(""), |place| row.text(place))
    }

    pub fn has(&self, column: Column) -> bool {
        self.columns.contains(&Some(column))
    }
}
