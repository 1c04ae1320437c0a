//! Reads CSV and xlsx files, as people really save them, into rows of text.

mod delimited;
mod encoding;
mod merged;
pub mod writing;
mod xlsx;

use std::{borrow::Cow, cmp::Reverse, rc::Rc};

use crate::domain::{Code, Error, Result};

pub const MOST_MIB: usize = 50;
/// A title and empty rows may stand above the header, up to here.
pub const LAST_HEADER_ROW: u32 = 50;
const MOST_COLUMNS: usize = 500;

#[derive(Clone)]
pub enum Cell {
    Empty,
    /// Trimmed, and not empty. Shared, since a merged cell repeats it in every row.
    Text(Rc<str>),
    /// Why it has no text that can be trusted.
    Unreadable(&'static str),
    /// Part of a merged cell whose value stands in a column further left.
    MergedWithLeft,
}

pub struct Row {
    /// As a spreadsheet program shows it.
    pub number: u32,
    pub cells: Vec<Cell>,
}

/// The header, then every later row that is not empty.
pub type Sink<'a> = &'a mut dyn FnMut(Row) -> Result<()>;

pub struct Reading<'a> {
    /// How many cells of a row are the names of known columns; 0 if it cannot be the header.
    pub header_score: fn(&Row) -> usize,
    pub encoding: Option<&'a str>,
    pub sheet: Option<&'a str>,
}

/// Gives the sink nothing if no row can be the header.
pub fn read(file: &[u8], reading: &Reading<'_>, sink: Sink<'_>) -> Result<()> {
    match file {
        [b'P', b'K', 3, 4, ..] => xlsx::read(file, reading, sink),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Err(bad_file("This is an old .xls file, or has a password; save it as xlsx or CSV"))
        }
        _ => delimited::read(encoding::decode(file, reading.encoding)?, reading, sink),
    }
}

impl Cell {
    fn of(text: &str) -> Self {
        let text = text.trim();
        if text.is_empty() { Self::Empty } else { Self::Text(text.into()) }
    }

    /// Whether it has no value of its own.
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Empty | Self::MergedWithLeft)
    }

    /// Its text, or an empty one if it has none.
    pub fn as_heading(&self) -> &str {
        match self {
            Self::Text(text) => text,
            _ => "",
        }
    }
}

impl Row {
    /// The trimmed text of a cell, or why it has none that can be trusted.
    pub fn text(&self, place: usize) -> Result<&str, &'static str> {
        match self.cells.get(place) {
            None | Some(Cell::Empty) => Ok(""),
            Some(Cell::Text(text)) => Ok(text),
            Some(Cell::Unreadable(cause)) => Err(cause),
            Some(Cell::MergedWithLeft) => {
                Err("The cell is merged with the column to its left; unmerge it")
            }
        }
    }

    fn is_empty(&self) -> bool {
        self.cells.iter().all(Cell::is_blank)
    }
}

struct HeaderRow {
    number: u32,
    score: usize,
}

/// The row that is most likely the header. Of equally likely ones, the first.
fn find_header(
    rows: impl Iterator<Item = Result<Row>>,
    reading: &Reading<'_>,
) -> Option<HeaderRow> {
    let top = rows.map_while(Result::ok).take_while(|row| row.number <= LAST_HEADER_ROW);
    let scored =
        top.map(|row| HeaderRow { number: row.number, score: (reading.header_score)(&row) });
    scored.filter(|header| header.score > 0).min_by_key(|header| Reverse(header.score))
}

fn send_rows(
    rows: impl Iterator<Item = Result<Row>>,
    header: &HeaderRow,
    sink: Sink<'_>,
) -> Result<()> {
    for row in rows {
        let row = row?;
        if row.number >= header.number && !row.is_empty() {
            sink(row)?;
        }
    }
    Ok(())
}

fn bad_file(cause: impl Into<String>) -> Error {
    Error::invalid("file", cause)
}

fn too_large(limit: impl Into<Cow<'static, str>>) -> Error {
    Code::PayloadTooLarge.saying(limit)
}

fn too_wide() -> Error {
    too_large(format!("A row may have at most {MOST_COLUMNS} columns"))
}
