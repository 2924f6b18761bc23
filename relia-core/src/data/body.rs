//! From the rows below the headings to samples.

use super::DataFile;
use super::column::Column;
use super::delimiter::{COMMA, Delimiter};
use super::heading::Headings;
use super::number::{Mark, is_number, meanings, only_mark};
use super::row::{Cell, HeadRow, Row, Table, trimmed};
use super::summary::Watch;
use super::unit::is_unit;
use crate::error::DataFault;
use crate::measurements::{MAX_READINGS, Sample};
use std::ops::ControlFlow;

/// Reads the columns of a `table`. `head` is its first rows, and `delimiter` is `None` for a workbook.
pub(super) fn read(
    file: &DataFile,
    table: &mut dyn Table,
    head: &[HeadRow],
    headings: Headings,
    delimiter: Option<Delimiter>,
) -> Result<Vec<Sample>, DataFault> {
    let Headings { row: heading_row, width, named_width, columns } = headings;
    let watch = file.rows.is_none().then(|| Watch::new(columns.iter().map(|own| own.column).collect()));
    let columns = columns.into_iter().map(|heading| Column::new(file, heading)).collect();
    let below: Vec<_> =
        head.iter().filter(|row| row.number > heading_row && file.takes(row.number)).collect();
    let mut body = Body {
        usual_row: UsualRow::of(&below),
        file,
        delimiter,
        width,
        named_width,
        columns,
        watch,
        has_headings: heading_row > 0,
        rows: 0,
        last_row: heading_row,
        has_units: false,
    };
    table.visit(&mut |row| {
        if row.number() > heading_row && file.takes(row.number()) && !row.is_blank() {
            body.add(row)?;
        } else if row.number() <= heading_row {
            body.check_quotes(row)?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    body.watch.map(Watch::finish).transpose()?;
    let usual = usual_mark(head.iter().filter(|row| row.number > heading_row), delimiter);
    body.columns.into_iter().map(|column| column.finish(usual)).collect()
}

/// The decimal mark that the delimiter and the other columns agree on.
fn usual_mark<'a>(rows: impl Iterator<Item = &'a HeadRow>, delimiter: Option<Delimiter>) -> Option<Mark> {
    let shown: Vec<Mark> =
        rows.flat_map(|row| &row.cells).filter_map(|cell| only_mark(meanings(cell, &[]))).collect();
    let custom = delimiter?.usual_mark();
    // Commas between cells speak for a decimal point by themselves. Semicolons are used with either mark.
    let mark = shown.first().copied().or(custom.filter(|&own| own == Mark::Point))?;
    (shown.iter().all(|&own| own == mark) && custom.is_none_or(|own| own == mark)).then_some(mark)
}

/// What the first rows are like.
#[derive(Clone, Copy)]
struct UsualRow {
    /// Their median width.
    width: usize,
    /// Whether three in four have it, and end in a number, so that a shorter row has lost a cell, and has not just left a remark out.
    ends_in_number: bool,
}

impl UsualRow {
    fn of(rows: &[&HeadRow]) -> Option<Self> {
        let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        let width = *widths.get(widths.len() / 2)?;
        let mut usual = rows.iter().filter(|row| row.cells.len() == width);
        let is_most = 4 * usual.clone().count() >= 3 * rows.len();
        Some(Self { width, ends_in_number: is_most && usual.all(|row| is_number(&row.cells[width - 1])) })
    }
}

struct Body<'a> {
    usual_row: Option<UsualRow>,
    file: &'a DataFile,
    delimiter: Option<Delimiter>,
    /// The cells that a row should have, and how many of them are up to the last heading.
    width: usize,
    named_width: usize,
    has_headings: bool,
    columns: Vec<Column<'a>>,
    watch: Option<Watch>,
    /// The rows of data so far, and the number of the last.
    rows: usize,
    last_row: usize,
    has_units: bool,
}

impl Body<'_> {
    fn add(&mut self, row: &dyn Row) -> Result<(), DataFault> {
        self.check_quotes(row)?;
        if self.has_headings && self.rows == 0 && !self.has_units && self.is_of_units(row) {
            (self.has_units, self.last_row) = (true, row.number());
            for column in &mut self.columns {
                match row.cell(column.heading.column) {
                    Cell::Text("") => {}
                    other => column.take_unit(row, &other.text()),
                }
            }
            return Ok(());
        }
        if !self.has_headings && self.rows == 0 {
            (self.width, self.named_width) = (row.width(), row.width());
        }
        self.check_width(row)?;
        // Where there is one column, an empty line is an empty cell.
        if self.named_width == 1 && self.last_row > 0 {
            let gap = self.last_row + 1..row.number();
            for number in gap.filter(|&own| self.file.takes(own)).take(MAX_READINGS) {
                self.columns.iter_mut().for_each(|column| column.add_empty(number));
                self.rows += 1;
            }
        }
        (self.rows, self.last_row) = (self.rows + 1, row.number());
        if self.rows > MAX_READINGS {
            return Err(DataFault::TooLarge { limit: format!("{MAX_READINGS} rows") });
        }
        let mut has_value = false;
        for column in &mut self.columns {
            has_value |= column.add(row)?;
        }
        self.watch.as_mut().filter(|_| has_value).map_or(Ok(()), |watch| watch.see(row))
    }

    /// Whether the first row holds units. It has no number, and nothing that may be a remark on a first specimen.
    fn is_of_units(&self, row: &dyn Row) -> bool {
        let mut texts = Vec::new();
        for column in 0..row.width() {
            match row.cell(column) {
                Cell::Text(text) if meanings(text, &self.file.units) == [None; 2] => texts.push(text),
                _ => return false,
            }
        }
        let is_clear = |text: &&str| !matches!(*text, "" | "-" | "–") && is_unit(text);
        let is_possible = |own: &Column| {
            let text = texts.get(own.heading.column).copied().unwrap_or("");
            text.is_empty()
                || !own.is_missing(text)
                    && (is_unit(text) || texts[0].is_empty() && texts.iter().any(is_clear))
        };
        texts.iter().any(is_clear) && self.columns.iter().all(is_possible)
    }

    fn check_width(&self, row: &dyn Row) -> Result<(), DataFault> {
        let Some(delimiter) = self.delimiter else { return Ok(()) };
        let is_filled = |column: usize| !row.cell(column).is_empty();
        let has_digits = |column: usize| matches!(row.cell(column), Cell::Text(text) if text.starts_with(|own: char| own.is_ascii_digit()));
        let has_value = self.columns.iter().any(|own| is_filled(own.heading.column));
        let is_unusual = |usual: UsualRow| {
            // A comma within a number moves an empty last cell out of the table.
            delimiter == COMMA && row.width() > usual.width.max(self.width)
                || usual.ends_in_number && row.width() < usual.width.min(self.named_width)
        };
        let is_ragged = has_value && self.file.rows.is_none() && self.usual_row.is_some_and(is_unusual)
            || (self.width..row.width()).any(is_filled)
            || delimiter == COMMA && (self.named_width..row.width()).any(has_digits)
            // With spaces between the cells, an empty one moves those after it.
            || delimiter == Delimiter::Spaces && row.width() < self.width;
        if is_ragged {
            return Err(DataFault::RaggedRow {
                row: row.number(),
                cells: row.width(),
                expected: self.named_width,
            });
        }
        Ok(())
    }

    /// A quoted note may have several lines. A stray quote makes one cell of whole rows.
    fn check_quotes(&self, row: &dyn Row) -> Result<(), DataFault> {
        let byte = match self.delimiter {
            Some(Delimiter::Byte(byte)) => byte,
            Some(Delimiter::Spaces) => b' ',
            _ => return Ok(()),
        };
        let swallows_rows = |column: &usize| {
            let text = row.untrimmed(*column);
            text.contains('\n')
                && text.split(char::from(byte)).count() >= self.named_width
                && text.split([char::from(byte), '\n']).map(trimmed).any(is_number)
        };
        (0..row.width())
            .find(swallows_rows)
            .map_or(Ok(()), |column| Err(DataFault::OpenQuote { cell: row.name(column) }))
    }
}
