//! CSV, with any usual separator and line ending.

use std::{borrow::Cow, io::Read};

use super::{
    Cell, MOST_COLUMNS, Reading, Row, Sink, bad_file, find_header, pour, too_large, too_wide,
};
use crate::domain::Result;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const LONGEST_LINE: usize = 1 << 20;
/// A last line of our own: a quote that is never closed swallows it. The text holds no NUL.
const END: &str = "\n\0";

pub fn read(text: Cow<'_, str>, reading: &Reading<'_>, sink: Sink<'_>) -> Result<bool> {
    let text = with_plain_line_ends(text);
    if text.split('\n').any(|line| line.len() > LONGEST_LINE) {
        return Err(too_large("A line may be at most 1 MiB long"));
    }
    let (declared, text) = declared_separator(text.trim_start_matches('\u{feff}'));
    let candidates = declared.as_ref().map_or(&SEPARATORS[..], std::slice::from_ref);
    let headers = candidates
        .iter()
        .filter_map(|&separator| Some((find_header(rows(text, separator), reading)?, separator)));
    match headers.min_by_key(|&((score, _), _)| std::cmp::Reverse(score)) {
        Some(((_, header), separator)) => pour(rows(text, separator), header, sink),
        None => Ok(false),
    }
}

fn with_plain_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains('\r') {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    for (place, part) in text.split('\r').enumerate() {
        if place > 0 && !part.starts_with('\n') {
            plain.push('\n');
        }
        plain.push_str(part);
    }
    plain.into()
}

/// Excel's `sep=;` line, which it does not count as a row.
fn declared_separator(text: &str) -> (Option<u8>, &str) {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    match first.trim_start_matches('"').as_bytes().split_at_checked(4) {
        Some((start, [separator, ..]))
            if start.eq_ignore_ascii_case(b"sep=") && separator.is_ascii() =>
        {
            (Some(*separator), rest)
        }
        _ => (None, text),
    }
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Result<Row>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    let records = builder.from_reader(text.as_bytes().chain(END.as_bytes())).into_records();
    let mut number = 0;
    let row = move |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|_| bad_file("The file cannot be read as CSV"))?;
        // The reader passes over empty lines, which a spreadsheet counts.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        number += 1 + text.as_bytes().iter().skip(start).take_while(|&&byte| byte == b'\n').count()
            as u32;
        match record.iter().next_back().filter(|last| last.ends_with('\0')) {
            Some("\0") => Ok(Row { number, cells: Vec::new() }),
            Some(_) => Err(bad_file(format!("A quote in row {number} is never closed"))),
            None if record.iter().skip(MOST_COLUMNS).any(|cell| !cell.is_empty()) => {
                Err(too_wide())
            }
            None => Ok(Row {
                number,
                cells: record
                    .iter()
                    .take(MOST_COLUMNS)
                    .map(|cell| Cell::of(&unpadded(cell)))
                    .collect(),
            }),
        }
    };
    records.map(row)
}

/// After `, ` the reader takes quotes for part of the value.
fn unpadded(cell: &str) -> String {
    let quoted =
        cell.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    quoted.map_or_else(|| cell.into(), |inner| inner.replace("\"\"", "\""))
}
