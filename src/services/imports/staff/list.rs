//! From a file to people, with all that can be judged without the database.

use std::collections::{HashMap, HashSet};

use super::{
    Options,
    columns::{Column, Header},
    disabled::DisabledPerson,
    report::Faults,
};
use crate::{
    adapters::{
        password,
        sheets::{self, Reading, Row, writing},
    },
    domain::{Code, Digest, Email, Error, Result, text},
};

const MOST_ROWS: usize = 200_000;
/// A workbook can repeat one long text in every cell.
const MOST_TEXT_MIB: usize = 60;

/// One row. Its cells share a string, which keeps a long list small.
pub struct Line {
    pub number: u32,
    cells: Box<str>,
}

#[derive(Default)]
pub struct StaffList {
    /// Each person's rows: one, or one for each unit.
    pub people: Vec<Vec<Line>>,
    /// None of them is among `people`.
    pub disabled: Vec<DisabledPerson>,
    pub ignored_columns: Vec<String>,
    pub faults: Faults,
}

impl Line {
    pub fn get(&self, column: Column) -> Option<&str> {
        self.cells.split('\0').nth(column as usize).filter(|cell| !cell.is_empty())
    }

    pub fn email_key(&self) -> String {
        Email::key_of(self.get(Column::Email).unwrap_or_default())
    }
}

pub fn read(file: &[u8], options: &Options) -> Result<StaffList> {
    let (encoding, sheet) = (options.encoding.as_deref(), options.sheet.as_deref());
    let mut header: Option<Header> = None;
    let mut reader = Reader::default();
    let mut take = |row: Row| {
        match &mut header {
            None => header = Some(Header::of(row.cells)?),
            Some(header) if reader.rows == 0 && header.reaches_into(&row) => {
                *header = header.joined_with(row)?;
            }
            Some(header) => reader.take(header, &row)?,
        }
        Ok(())
    };
    sheets::read(file, &Reading { header_score: Header::score, encoding, sheet }, &mut take)?;
    let missing = || Error::invalid("file", "No row near the top has a column headed email");
    Ok(reader.finish(header.ok_or_else(missing)?))
}

#[derive(Default)]
struct Reader {
    list: StaffList,
    rows: usize,
    bytes: usize,
    /// Where in the list the person with an email, username or external id is.
    places: HashMap<Digest, usize>,
    /// Of the people who are marked as disabled.
    disabled_emails: HashSet<String>,
}

impl Reader {
    fn take(&mut self, header: &mut Header, row: &Row) -> Result<()> {
        self.rows += 1;
        if self.rows > MOST_ROWS {
            return Err(Code::PayloadTooLarge.saying("A file may have at most 200,000 rows"));
        }

        if header.is_narrower_than(row) {
            let cause = "The row has more cells than the header; a value with the separator in \
                it needs quotes";
            self.list.faults.add_for_row(row.number, cause);
            return Ok(());
        }
        if let Some(column) = header.overhang_with_value(row) {
            let cause = "The heading is merged over several columns, and only the first is read; \
                give each column a heading of its own";
            self.list.faults.add_named(row.number, column, cause);
            return Ok(());
        }

        if let Some(reason) = self.why_disabled(header, row) {
            let email = header.text(row, Column::Email).map(writing::unmarked);
            let email = email.ok().and_then(Email::parse);
            self.count_text(reason.len() + email.as_ref().map_or(0, |email| email.key.len()))?;
            self.leave_out(DisabledPerson { row: row.number, email, reason });
            return Ok(());
        }

        let Some(line) = self.check(header, row) else { return Ok(()) };
        self.count_text(line.cells.len())?;

        let people_before = self.list.people.len();
        let is_disabled = self.disabled_emails.contains(&line.email_key());
        self.place(line);
        if self.list.people.len() > people_before && !is_disabled {
            for status in &mut header.statuses {
                status.note_if_empty(row);
            }
        }
        Ok(())
    }

    fn finish(self, header: Header) -> StaffList {
        let mut list = self.list;
        // A mark in one of a person's rows counts for all of them.
        list.people.retain(|lines| !self.disabled_emails.contains(&lines[0].email_key()));

        list.ignored_columns = header.ignored;
        for status in header.statuses {
            if status.is_about_something_else() {
                list.ignored_columns.push(status.heading.clone());
            }
            status.finish(&mut list.faults);
        }
        list
    }

    fn count_text(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        if self.bytes > MOST_TEXT_MIB << 20 {
            let limit = format!("A file may hold at most {MOST_TEXT_MIB} MiB of text");
            return Err(Code::PayloadTooLarge.saying(limit));
        }
        Ok(())
    }

    /// Every status column reads every row, since each is judged as a whole in the end.
    fn why_disabled(&mut self, header: &mut Header, row: &Row) -> Option<String> {
        let mut first_reason = None;
        for status in &mut header.statuses {
            let reason = status.read(row, &mut self.list.faults);
            first_reason = first_reason.or(reason);
        }
        first_reason
    }

    fn leave_out(&mut self, person: DisabledPerson) {
        let is_new = match &person.email {
            Some(email) => self.disabled_emails.insert(email.key.clone()),
            None => true,
        };
        if is_new {
            self.list.disabled.push(person);
        }
    }

    /// None if a cell is at fault.
    fn check(&mut self, header: &Header, row: &Row) -> Option<Line> {
        let faults = &mut self.list.faults;
        let faults_before = faults.count();

        let mut cells = [""; Column::COUNT];
        for column in Column::all() {
            let text = header.text(row, column).map_err(String::from);
            match text.and_then(|text| valid(column, writing::unmarked(text))) {
                Ok(text) => cells[column as usize] = text,
                Err(cause) => faults.add(row.number, column, cause),
            }
        }

        if faults.count() > faults_before {
            return None;
        }
        Some(Line { number: row.number, cells: cells.join("\0").into() })
    }

    fn place(&mut self, line: Line) {
        let key = |column: Column, value: &str| Digest::of(format!("{}\0{value}", column.name()));
        let StaffList { people, faults, .. } = &mut self.list;
        let place =
            *self.places.entry(key(Column::Email, &line.email_key())).or_insert(people.len());
        if let Some(earlier) = people.get_mut(place) {
            return match continues(earlier, &line) {
                true => earlier.push(line),
                false => faults.add(
                    line.number,
                    Column::Email,
                    format!("Row {} has this address too", earlier[0].number),
                ),
            };
        }
        let unique = [
            (Column::Username, line.get(Column::Username).map(text::visible_key)),
            (Column::ExternalId, line.get(Column::ExternalId).map(text::visible)),
        ];
        for (column, value) in unique {
            let holder =
                value.map(|value| *self.places.entry(key(column, &value)).or_insert(place));
            if let Some(earlier) = holder.and_then(|holder| people.get(holder)) {
                faults.add(
                    line.number,
                    column,
                    format!("Row {} has this value too", earlier[0].number),
                );
            }
        }
        people.push(vec![line]);
    }
}

/// A person may have a further row for each further unit, if it says nothing else that is new.
fn continues(earlier: &[Line], line: &Line) -> bool {
    const MOST_UNITS: usize = 1000;
    let unit = |line: &Line| line.get(Column::Unit).map(text::key);
    let mut details = Column::all()
        .filter(|column| ![Column::Email, Column::Roles, Column::Unit].contains(column));
    earlier.len() < MOST_UNITS
        && earlier.iter().all(|other| unit(other) != unit(line))
        && details.all(|column| {
            line.get(column).is_none_or(|value| earlier[0].get(column) == Some(value))
        })
}

fn valid(column: Column, text: &str) -> Result<&str, String> {
    let checked = match column {
        Column::Email => text::email(text),
        _ if text.is_empty() => Ok(()),
        Column::Phone | Column::ExternalId if is_rounded(text) => text::ensure(
            false,
            "A spreadsheet has rounded this number; format the column as text and type it again",
        ),
        Column::Username => text::username(text),
        Column::Phone => text::phone(text),
        Column::Roles => text::ensure(!text.contains('\0'), "Must not hold control characters"),
        Column::PasswordHash => {
            password::import(text).map(drop).or_else(|cause| text::ensure(false, cause))
        }
        _ => text::label(text),
    };
    let is_whole =
        || text::ensure(!text.contains('\u{fffd}'), "A letter was lost when the file was saved");
    checked
        .and_then(|()| is_whole())
        .map(|()| text)
        .map_err(|error| error.message.unwrap_or_default().into())
}

/// Like `4.94E+11`.
fn is_rounded(text: &str) -> bool {
    text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok()
}
