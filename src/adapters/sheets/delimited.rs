//! CSV, with any usual separator and line ending.

use std::{borrow::Cow, cmp::Reverse, io::Read};

use super::{
    Cell, MOST_COLUMNS, Reading, Row, Sink, bad_file, find_header, send_rows, too_large, too_wide,
};
use crate::domain::Result;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const LONGEST_LINE: usize = 1 << 20;
/// Appended to the text, which holds no NUL. If it does not come back as a row of its own, a quote
/// was never closed.
const END: &str = "\n\0";

pub fn read(text: Cow<'_, str>, reading: &Reading<'_>, sink: Sink<'_>) -> Result<()> {
    let text = with_plain_line_ends(text);
    if text.split('\n').any(|line| line.len() > LONGEST_LINE) {
        return Err(too_large("A line may be at most 1 MiB long"));
    }

    let (declared, text) = declared_separator(text.trim_start_matches('\u{feff}'));
    let candidates = declared.as_ref().map_or(&SEPARATORS[..], std::slice::from_ref);
    let headers = candidates
        .iter()
        .filter_map(|&separator| Some((find_header(rows(text, separator), reading)?, separator)));
    let Some((header, separator)) = headers.min_by_key(|(header, _)| Reverse(header.score)) else {
        return Ok(());
    };
    send_rows(rows(text, separator), &header, sink)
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
    records.map(move |record| {
        let record = record.map_err(|_| bad_file("The file cannot be read as CSV"))?;
        // The reader passes over empty lines, which a spreadsheet counts.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let empty_lines = text.as_bytes().iter().skip(start).take_while(|&&byte| byte == b'\n');
        number += 1 + empty_lines.count() as u32;
        row_of(&record, number)
    })
}

fn row_of(record: &csv::StringRecord, number: u32) -> Result<Row> {
    let last = record.iter().next_back().unwrap_or_default();
    if last == "\0" {
        return Ok(Row { number, cells: Vec::new() });
    }
    if last.ends_with('\0') {
        return Err(bad_file(format!("A quote in row {number} is never closed")));
    }
    if record.iter().skip(MOST_COLUMNS).any(|cell| !cell.is_empty()) {
        return Err(too_wide());
    }

    let cells = record.iter().take(MOST_COLUMNS).map(|cell| Cell::of(&unpadded(cell)));
    Ok(Row { number, cells: cells.collect() })
}

/// After `, ` the reader takes quotes for part of the value.
fn unpadded(cell: &str) -> String {
    let quoted =
        cell.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    quoted.map_or_else(|| cell.into(), |inner| inner.replace("\"\"", "\""))
}
