//! CSV that opens safely in a spreadsheet program.

use futures_util::{Stream, StreamExt, stream};

use crate::domain::{Error, Result};

/// What makes a spreadsheet read a cell as a formula, and the mark that stops it.
const FORMULA_STARTS: [char; 11] = ['=', '+', '-', '@', '\t', '\r', '\n', '＝', '＋', '－', '＠'];
const TEXT_MARK: char = '\'';

pub type Row = Vec<String>;

/// A file, in chunks.
pub fn csv<S: Stream<Item = Result<Vec<Row>>> + Send + 'static>(
    header: &[&str],
    batches: S,
) -> impl Stream<Item = Result<Vec<u8>>> + Send + use<S> {
    stream::iter([Ok(first_line(header))]).chain(batches.map(|rows| encode(rows?)))
}

/// The byte-order mark tells Excel that it is UTF-8.
pub fn first_line(header: &[&str]) -> Vec<u8> {
    format!("\u{feff}{}\r\n", header.join(",")).into_bytes()
}

/// Undoes the mark that an export puts before a would-be formula.
pub fn unmarked(cell: &str) -> &str {
    cell.strip_prefix(TEXT_MARK).filter(|rest| needs_mark(rest)).unwrap_or(cell)
}

fn needs_mark(cell: &str) -> bool {
    cell.trim_start_matches([TEXT_MARK, ' ']).starts_with(FORMULA_STARTS)
}

pub fn encode(rows: Vec<Row>) -> Result<Vec<u8>> {
    // Quoting every cell keeps it whole where the locale's separator is a semicolon.
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(Vec::new());
    let as_text =
        |cell: String| if needs_mark(&cell) { format!("{TEXT_MARK}{cell}") } else { cell };
    for row in rows {
        writer.write_record(row.into_iter().map(as_text)).map_err(Error::internal)?;
    }
    writer.into_inner().map_err(Error::internal)
}

/// The cell for a value that may be absent.
pub fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub fn yes_or_no(is_so: bool) -> String {
    if is_so { "yes" } else { "no" }.into()
}
