//! xlsx workbooks: which sheet has the columns, and its rows.

use super::heading::{Headings, not_found};
use super::row::{Cell, MAX_COLUMNS, Row, Table, Visitor, trimmed};
use super::{DataFile, body};
use crate::error::DataFault;
use crate::measurements::Sample;
use calamine::{CellErrorType, DataRef, Reader, SheetType, Xlsx};
use std::io::{Cursor, Read};

/// The most bytes of a workbook once it is unpacked. A full sheet of a dozen columns takes half of that.
const MAX_UNPACKED: u64 = 1_000_000_000;

const DATE: &str = "a date or a time. A spreadsheet may have made it of a number such as 3.5: correct the cell and its format";
const TRUTH: &str = "TRUE or FALSE, and no number";
const ERROR: &str = "the error of a formula. Correct it, or leave its row out with `.skip_rows(..)`";
const NOT_CALCULATED: &str =
    "a formula with no stored result. Open the workbook in a spreadsheet, and save it again";

fn damaged(error: impl std::fmt::Display) -> DataFault {
    DataFault::Format {
        reason: format!("it is not a sound xlsx workbook ({error}). Save it again, as xlsx or CSV"),
    }
}

struct Sheet<'a, 'b> {
    workbook: &'a mut Xlsx<Cursor<&'b [u8]>>,
    name: &'a str,
}

/// Each cell's value and formula.
struct SheetRow<'a> {
    number: usize,
    cells: Vec<(DataRef<'a>, Option<String>)>,
}

impl Row for SheetRow<'_> {
    fn number(&self) -> usize {
        self.number
    }

    fn width(&self) -> usize {
        self.cells.len()
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        let Some((value, formula)) = self.cells.get(column) else { return Cell::Text("") };
        match value {
            DataRef::Int(number) => Cell::Number(*number as f64),
            DataRef::Float(number) if number.is_finite() => Cell::Number(*number),
            DataRef::String(text) => Cell::Text(trimmed(text)),
            DataRef::SharedString(text) => Cell::Text(trimmed(text)),
            DataRef::Bool(_) => Cell::Other(TRUTH),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => Cell::Other(DATE),
            DataRef::Error(CellErrorType::NA) => Cell::Text("#N/A"),
            DataRef::Error(_) | DataRef::Float(_) => Cell::Other(ERROR),
            DataRef::Empty if formula.is_some() => Cell::Other(NOT_CALCULATED),
            DataRef::Empty => Cell::Text(""),
        }
    }

    fn formula(&self, column: usize) -> Option<&str> {
        self.cells.get(column)?.1.as_deref()
    }
}

impl Table for Sheet<'_, '_> {
    /// The cells are taken as they stream, since calamine's own table of a sheet with one far cell would fill the memory.
    fn visit(&mut self, visitor: &mut Visitor) -> Result<(), DataFault> {
        let mut reader = self.workbook.worksheet_cells_reader(self.name).map_err(damaged)?;
        let mut row = SheetRow { number: 1, cells: Vec::new() };
        while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
            let (number, column) = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
            if number < row.number || column >= MAX_COLUMNS {
                return Err(damaged("a cell is out of its place"));
            }
            if number > row.number {
                if visitor(&row)?.is_break() {
                    return Ok(());
                }
                row.cells.clear();
                row.number = number;
            }
            if cell.value != DataRef::Empty || cell.formula.is_some() {
                row.cells.resize(row.cells.len().max(column + 1), (DataRef::Empty, None));
                row.cells[column] = (cell.value, cell.formula);
            }
        }
        visitor(&row).map(drop)
    }
}

/// Unpacks every part once, to check its size and its checksum. calamine stops reading before a checksum is reached.
fn check_parts(bytes: &[u8]) -> Result<(), DataFault> {
    let too_large = || DataFault::TooLarge { limit: format!("{} MB unpacked", MAX_UNPACKED / 1_000_000) };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|stated| stated > MAX_UNPACKED.into()) {
        return Err(too_large());
    }
    let mut room = MAX_UNPACKED;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(room + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

pub(super) fn read(file: &DataFile, bytes: &[u8], names: &[&str]) -> Result<Vec<Sample>, DataFault> {
    check_parts(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let all: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let is_wanted = |name: &&String| {
        file.sheet.as_ref().is_none_or(|own| own.trim().to_lowercase() == name.trim().to_lowercase())
    };
    let (mut found, mut others) = (Vec::new(), Vec::new());
    for name in all.iter().filter(is_wanted) {
        let head = Sheet { workbook: &mut workbook, name }.head()?;
        let headings = match file.by_letter {
            true => (!head.is_empty()).then(|| Headings::by_letter(names)),
            false => Headings::find(&head, names)?,
        };
        match headings {
            Some(headings) => found.push((name, head, headings)),
            None => others.push(head),
        }
    }
    match found.pop() {
        Some((name, head, headings)) if found.is_empty() => {
            body::read(file, &mut Sheet { workbook: &mut workbook, name }, &head, headings, None)
        }
        Some(last) => Err(DataFault::WhichSheet {
            sheets: found.iter().chain([&last]).map(|own| own.0.clone()).collect(),
        }),
        None if others.is_empty() && !all.is_empty() => Err(DataFault::WhichSheet { sheets: all }),
        None => Err(not_found(others.iter().map(Vec::as_slice), names)),
    }
}
