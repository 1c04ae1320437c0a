//! Excel workbooks, read a cell at a time.

use std::io::{BufRead, BufReader, Cursor};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use memchr::memmem;
use zip::ZipArchive;

use super::{
    Cell, MOST_COLUMNS, Reading, Row, Sink, bad_file, find_header, merged::MergedCells, send_rows,
    too_large, too_wide,
};
use crate::domain::{Error, Result};

const MOST_UNPACKED_MIB: u64 = 250;
/// For the parts that are held in memory, like the shared strings. Sheets are streamed.
const MOST_HELD_MIB: u64 = 40;
const LONGEST_TEXT: usize = 1 << 20;
/// Later sheets are not searched for a header.
const MOST_SHEETS: usize = 100;
/// A sheet's merged ranges are held in memory.
const MOST_MERGED_RANGES: usize = 1_000_000;
/// Excel keeps 15 digits of a number.
const LARGEST_EXACT: f64 = 1e15;

type Workbook<'f> = Xlsx<Cursor<&'f [u8]>>;

pub fn read(file: &[u8], reading: &Reading<'_>, sink: Sink<'_>) -> Result<()> {
    check_size(file)?;
    let mut workbook: Workbook<'_> = Xlsx::new(Cursor::new(file)).map_err(unreadable)?;

    let is_wanted = |sheet: &&calamine::Sheet| match reading.sheet {
        Some(name) => sheet.name.trim().eq_ignore_ascii_case(name.trim()),
        None => sheet.visible == SheetVisible::Visible,
    };
    let names: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(is_wanted)
        .map(|sheet| sheet.name.clone())
        .collect();
    if names.is_empty() {
        return Err(Error::invalid("sheet", "The workbook has no such sheet"));
    }

    let mut with_header = Vec::new();
    for name in names.iter().take(MOST_SHEETS) {
        if let Ok(rows) = rows(&mut workbook, name)
            && let Some(header) = find_header(rows, reading)
        {
            with_header.push((name, header));
        }
    }

    match &with_header[..] {
        [] => Ok(()),
        [(name, header)] => send_rows(rows(&mut workbook, name)?, header, sink),
        [(one, _), (other, _), ..] => Err(bad_file(format!(
            "The sheets \"{one}\" and \"{other}\" both list people; name the sheet to import"
        ))),
    }
}

/// The sizes that an archive states may be false, so it is unpacked once without being kept.
fn check_size(file: &[u8]) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(unreadable)?;
    let too_much = || {
        too_large(format!(
            "An xlsx file may unpack to {MOST_UNPACKED_MIB} MiB, {MOST_HELD_MIB} MiB of it shared text"
        ))
    };
    let stated_size = archive.decompressed_size();
    if stated_size.is_some_and(|size| size > u128::from(MOST_UNPACKED_MIB << 20)) {
        return Err(too_much());
    }

    let mut unpacked = 0;
    let mut held = 0;
    let mut merged_ranges = 0;
    for place in 0..archive.len() {
        let part = archive.by_index(place).map_err(unreadable)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let is_media = name.starts_with("xl/media/");
        let is_held = !is_media && !name.starts_with("xl/worksheets/");

        let mut part = BufReader::with_capacity(1 << 16, part);
        let mut since_tag = 0;
        while let chunk @ [_, ..] = part.fill_buf().map_err(unreadable)? {
            let length = chunk.len();
            unpacked += length as u64;
            if is_held {
                held += length as u64;
            }
            if unpacked > MOST_UNPACKED_MIB << 20 || held > MOST_HELD_MIB << 20 {
                return Err(too_much());
            }

            let last_tag = chunk.iter().rposition(|&byte| byte == b'<');
            since_tag = last_tag.map_or(since_tag + length, |at| length - at);
            if since_tag > LONGEST_TEXT && !is_media {
                return Err(too_large("A cell may hold at most 1 MiB"));
            }

            // This misses a tag that two chunks share, which does not matter to a limit.
            merged_ranges += memmem::find_iter(chunk, b"mergeCell").count();
            if merged_ranges > MOST_MERGED_RANGES {
                return Err(too_large("A workbook may have at most 1,000,000 merged cells"));
            }
            part.consume(length);
        }
    }
    Ok(())
}

fn rows<'w, 'f>(
    workbook: &'w mut Workbook<'f>,
    name: &str,
) -> Result<impl Iterator<Item = Result<Row>> + use<'w, 'f>> {
    let mut merged =
        MergedCells::new(workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?);
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut cells =
        std::iter::from_fn(move || reader.next_cell_with_formula_metadata().transpose()).fuse();

    let mut open: Option<Row> = None;
    let mut next_row = move || {
        while let Some(cell) = cells.next().transpose().map_err(unreadable)? {
            let (row, column) = cell.pos;
            let number = row.saturating_add(1);
            let column = column as usize;
            if cell.value == DataRef::Empty && cell.formula.is_none() {
                continue;
            }
            if column >= MOST_COLUMNS {
                return Err(too_wide());
            }

            let finished = open.take_if(|row| row.number != number);
            let filled = &mut open.get_or_insert(Row { number, cells: Vec::new() }).cells;
            filled.resize(filled.len().max(column + 1), Cell::Empty);
            filled[column] = text_of(&cell.value);
            if finished.is_some() {
                return Ok(finished);
            }
        }
        Ok(open.take())
    };
    Ok(std::iter::from_fn(move || next_row().transpose()).map(move |row| merged.fill(row?)))
}

/// Of a cell that has a value or a formula.
fn text_of(value: &DataRef<'_>) -> Cell {
    const LONGEST: usize = 10_000;
    match value {
        DataRef::String(text) if text.len() <= LONGEST => Cell::of(text),
        DataRef::SharedString(text) if text.len() <= LONGEST => Cell::of(text),
        DataRef::String(_) | DataRef::SharedString(_) => Cell::Unreadable("The cell is too long"),
        DataRef::Int(number) => Cell::of(&number.to_string()),
        DataRef::Float(number) if number.abs() < LARGEST_EXACT => Cell::of(&number.to_string()),
        DataRef::Float(_) => Cell::Unreadable(
            "The spreadsheet has rounded this number; format the column as text and type it again",
        ),
        DataRef::Bool(truth) => Cell::of(&truth.to_string()),
        DataRef::Error(_) => Cell::Unreadable("The cell holds a formula's error"),
        DataRef::Empty => {
            Cell::Unreadable("The formula was never calculated; open the file and save it")
        }
        _ => Cell::Unreadable(
            "The spreadsheet has made a date of this; format the column as text and type it again",
        ),
    }
}

fn unreadable<E>(_: E) -> Error {
    bad_file("This is not an xlsx file, or it is damaged; save it again as xlsx or CSV")
}
