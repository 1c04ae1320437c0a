//! Merged cells. A workbook stores the value only in the top left corner, but shows it in all rows.
//!
//! Only rows that the sheet stores are filled in, so the size of a range costs nothing.

use std::{collections::BTreeMap, iter::Peekable, vec};

use calamine::Dimensions;

use super::{Cell, MOST_COLUMNS, Row, bad_file};
use crate::domain::Result;

pub struct MergedCells {
    /// The ranges that start below the last row, from the top.
    ahead: Peekable<vec::IntoIter<Range>>,
    /// The ranges that cover the last row, by their first column, with their values.
    open: BTreeMap<usize, (Range, Cell)>,
    /// None if the sheet has no merged cells.
    last_row: Option<u32>,
}

/// Rows count from 1, as in `Row`, and columns from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Range {
    first_row: u32,
    last_row: u32,
    first_column: usize,
    last_column: usize,
}

impl MergedCells {
    pub fn new(dimensions: Vec<Dimensions>) -> Self {
        let range = |Dimensions { start, end }| Range {
            first_row: start.0.saturating_add(1),
            last_row: end.0.saturating_add(1),
            first_column: start.1 as usize,
            last_column: (end.1 as usize).min(MOST_COLUMNS - 1),
        };
        let mut ranges: Vec<Range> = dimensions.into_iter().map(range).collect();
        ranges.retain(|range| range.first_column < MOST_COLUMNS);
        ranges.sort_unstable();
        ranges.dedup();

        Self {
            last_row: (!ranges.is_empty()).then_some(0),
            ahead: ranges.into_iter().peekable(),
            open: BTreeMap::new(),
        }
    }

    /// Makes the row read as it is shown. A row with no value of its own comes back empty: it is
    /// only the lower part of the row above.
    pub fn fill(&mut self, mut row: Row) -> Result<Row> {
        let Some(last_row) = self.last_row else { return Ok(row) };
        if row.number <= last_row {
            return Err(bad_file("The sheet's rows are out of order; open the file and save it"));
        }
        self.last_row = Some(row.number);
        self.open_ranges_at(&row)?;

        self.clear_hidden(&mut row);
        if row.is_empty() {
            return Ok(row);
        }

        for (range, value) in self.open.values().filter(|(_, value)| !value.is_blank()) {
            row.cells.resize(row.cells.len().max(range.last_column + 1), Cell::Empty);
            row.cells[range.first_column..=range.last_column].fill(Cell::MergedWithLeft);
            row.cells[range.first_column] = value.clone();
        }
        Ok(row)
    }

    fn open_ranges_at(&mut self, row: &Row) -> Result<()> {
        self.open.retain(|_, (range, _)| range.last_row >= row.number);

        while let Some(range) = self.ahead.next_if(|range| range.first_row <= row.number) {
            if range.last_row < row.number {
                continue;
            }

            let nearest = self.open.range(..=range.last_column).next_back();
            if nearest.is_some_and(|(_, (other, _))| other.last_column >= range.first_column) {
                let cause = format!("Merged cells overlap in row {}; unmerge them", row.number);
                return Err(bad_file(cause));
            }

            let corner =
                row.cells.get(range.first_column).filter(|_| range.first_row == row.number);
            self.open.insert(range.first_column, (range, corner.cloned().unwrap_or(Cell::Empty)));
        }
        Ok(())
    }

    /// Some programs keep the values that cells had before they were merged, without showing them.
    fn clear_hidden(&self, row: &mut Row) {
        for (range, _) in self.open.values() {
            let has_corner = range.first_row == row.number;
            let first_hidden = range.first_column + usize::from(has_corner);
            for cell in row.cells.iter_mut().take(range.last_column + 1).skip(first_hidden) {
                *cell = Cell::Empty;
            }
        }
    }
}
