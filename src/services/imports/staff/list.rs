//! From a file to people, with all that can be judged without the database.

use std::collections::HashMap;

use super::{
    Options,
    columns::{Column, Header},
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
    let (mut header, mut reader) = (None, Reader::default());
    let mut take = |row: Row| match &header {
        Some(header) => reader.take(header, &row),
        None => Header::of(&row).map(|found| header = Some(found)),
    };
    sheets::read(file, &Reading { header_score: Header::score, encoding, sheet }, &mut take)?;
    let missing = || Error::invalid("file", "No row near the top has a column headed email");
    Ok(StaffList { ignored_columns: header.ok_or_else(missing)?.ignored, ..reader.list })
}

#[derive(Default)]
struct Reader {
    list: StaffList,
    rows: usize,
    bytes: usize,
    /// Where in the list the person with an email, username or external id is.
    places: HashMap<Digest, usize>,
}

impl Reader {
    fn take(&mut self, header: &Header, row: &Row) -> Result<()> {
        self.rows += 1;
        if self.rows > MOST_ROWS {
            return Err(Code::PayloadTooLarge.saying("A file may have at most 200,000 rows"));
        }
        let Some(line) = self.check(header, row) else { return Ok(()) };
        self.bytes += line.cells.len();
        if self.bytes > MOST_TEXT_MIB << 20 {
            return Err(Code::PayloadTooLarge
                .saying(format!("A file may hold at most {MOST_TEXT_MIB} MiB of text")));
        }
        self.place(line);
        Ok(())
    }

    fn check(&mut self, header: &Header, row: &Row) -> Option<Line> {
        let (faults, mut cells) = (&mut self.list.faults, [""; Column::COUNT]);
        let mut beyond = row.cells.iter().skip(header.columns.len());
        if beyond.any(|cell| !cell.as_ref().is_ok_and(|text| text.trim().is_empty())) {
            let cause = "The row has more cells than the header; a value with the separator in it needs quotes";
            faults.add_for_row(row.number, cause);
            return None;
        }
        let before = faults.count();
        for column in Column::all() {
            let place = header.columns.iter().position(|&found| found == Some(column));
            let cell = place.and_then(|place| row.cells.get(place));
            let cell =
                cell.map_or(Ok(""), |cell| cell.as_deref().map_err(|cause| (*cause).to_owned()));
            match cell
                .map(|text| writing::unmarked(text.trim()))
                .and_then(|text| valid(column, text))
            {
                Ok(text) => cells[column as usize] = text,
                Err(cause) => faults.add(row.number, column, cause),
            }
        }
        (faults.count() == before)
            .then(|| Line { number: row.number, cells: cells.join("\0").into() })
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
