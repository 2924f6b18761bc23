//! One column's cells, gathered until its decimal mark is known.

use super::DataFile;
use super::heading::Heading;
use super::number::{Mark, is_no_value, meanings, only_mark};
use super::row::{Cell, Row, cell_name};
use crate::error::DataFault;
use crate::measurements::{Reading, Sample};
use crate::text::printable;
use crate::warning::Warning;

/// The numbers that loggers and archives write for no value, with either sign.
const PLACEHOLDERS: [f64; 16] = [
    99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0, 6999.0, 7999.0,
    8888.0, 32767.0, 32768.0,
];
/// So is any number beyond this, such as netCDF's 9.96921e36.
const HUGE_PLACEHOLDER: f64 = 1e30;
/// The most placeholders that are looked into.
const MAX_PLACEHOLDERS: usize = 8;

/// A cell's name and its text.
type Witness = (String, String);

pub(super) struct Column<'a> {
    file: &'a DataFile,
    pub(super) heading: Heading,
    /// A cell that may mean two numbers stands here with a decimal point.
    readings: Vec<Reading>,
    /// The place of each such cell, and its meaning with a decimal comma.
    with_comma: Vec<(usize, Reading)>,
    /// The first such cell.
    ambiguous: Option<Witness>,
    /// The first cell that is a number with one mark only, and that mark.
    settled: Option<(Mark, Witness)>,
    /// The numbers that stand for no value.
    missing: Vec<f64>,
    first_empty: Option<String>,
    /// The first cell that has each of the usual placeholders.
    placeholders: Vec<(f64, String)>,
    warnings: Vec<Warning>,
}

impl<'a> Column<'a> {
    pub(super) fn new(file: &'a DataFile, heading: Heading) -> Self {
        let number = |text: &String| {
            let [with_point, with_comma] = meanings(text, &[]);
            if file.mark() == Some(Mark::Comma) {
                with_comma.or(with_point)
            } else {
                with_point.or(with_comma)
            }?
            .exact()
        };
        Self {
            file,
            heading,
            readings: Vec::new(),
            with_comma: Vec::new(),
            ambiguous: None,
            settled: None,
            missing: file.missing.iter().filter_map(number).collect(),
            first_empty: None,
            placeholders: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Whether a text says that there is no value.
    pub(super) fn is_missing(&self, text: &str) -> bool {
        is_no_value(text) || self.file.missing.iter().any(|own| own.trim().eq_ignore_ascii_case(text))
    }

    pub(super) fn take_unit(&mut self, row: &dyn Row, text: &str) {
        let bare = [('[', ']'), ('(', ')')]
            .into_iter()
            .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
        self.heading.unit.get_or_insert_with(|| bare.unwrap_or(text).into());
        self.warnings.push(Warning::UnitRow { cell: row.name(self.heading.column), text: printable(text) });
    }

    pub(super) fn add_empty(&mut self, row: usize) {
        self.first_empty.get_or_insert_with(|| cell_name(self.heading.column, row));
        self.readings.push(Reading::Empty);
    }

    /// Takes this column's cell of a row. Returns whether it has a value.
    pub(super) fn add(&mut self, row: &dyn Row) -> Result<bool, DataFault> {
        let column = self.heading.column;
        let reading = match row.cell(column) {
            Cell::Number(number) => Reading::Exact(number),
            Cell::Other(reason) => return Err(DataFault::WrongKind { cell: row.name(column), reason }),
            Cell::Text(text) if self.is_missing(text) => Reading::Empty,
            Cell::Text(text) => self.interpret(text, || row.name(column))?,
        };
        match reading {
            Reading::Exact(value) if self.missing.contains(&value) => {
                self.with_comma.pop_if(|own| own.0 == self.readings.len());
            }
            Reading::Empty => {}
            _ => {
                let is_new = |value: &f64| {
                    (PLACEHOLDERS.contains(&value.abs()) || value.abs() > HUGE_PLACEHOLDER)
                        && self.placeholders.len() < MAX_PLACEHOLDERS
                        && self.placeholders.iter().all(|own| own.0 != *value)
                };
                if let Some(value) = reading.exact().filter(is_new) {
                    self.placeholders.push((value, row.name(column)));
                }
                self.readings.push(reading);
                return Ok(true);
            }
        }
        self.add_empty(row.number());
        Ok(false)
    }

    fn interpret(&mut self, text: &str, cell: impl Fn() -> String) -> Result<Reading, DataFault> {
        let both = meanings(text, &self.file.units);
        let mixed = |other: String| DataFault::MixedMarks { cell: cell(), text: text.into(), other };
        let Some(reading) = both[0].or(both[1]) else {
            return Err(DataFault::NotANumber { cell: cell(), text: text.into() });
        };
        if let Some(stated) = self.file.mark() {
            return both[usize::from(stated == Mark::Comma)]
                .ok_or_else(|| mixed(format!("`.decimal('{}')`", stated.char())));
        }
        match (only_mark(both), &self.settled, both[1]) {
            (Some(mark), None, _) => self.settled = Some((mark, (cell(), text.into()))),
            (Some(mark), Some((earlier, (cell, text))), _) if mark != *earlier => {
                return Err(mixed(format!("`{text}` in {cell}")));
            }
            (None, _, Some(with_comma)) if with_comma != reading => {
                self.with_comma.push((self.readings.len(), with_comma));
                self.ambiguous.get_or_insert_with(|| (cell(), text.into()));
            }
            _ => {}
        }
        Ok(reading)
    }

    /// The sample. `usual` is the decimal mark that the rest of the file points to.
    pub(super) fn finish(mut self, usual: Option<Mark>) -> Result<Sample, DataFault> {
        let mut mark = self.settled.map(|own| own.0);
        if let (None, Some((cell, text))) = (mark, self.ambiguous) {
            // Other columns may confirm that a mark is decimal. That it parts thousands is never taken from them.
            mark = usual.filter(|own| text.contains(own.char()));
            let is_mixed = self.with_comma.iter().any(|&(k, other)| {
                (self.readings[k].number().map(f64::abs) > other.number().map(f64::abs))
                    == (mark == Some(Mark::Point))
            });
            if mark.is_none() || is_mixed {
                return Err(DataFault::AmbiguousNumber { cell, text });
            }
        }
        if mark == Some(Mark::Comma) {
            self.with_comma.iter().for_each(|&(place, reading)| self.readings[place] = reading);
        }
        let Heading { name, unit, .. } = self.heading;
        let mut sample =
            Sample { name: Some(name.clone()), unit, readings: self.readings, warnings: self.warnings };
        if sample.count() == 0 {
            return Err(DataFault::NoValues { name });
        }
        let count = sample.empty_cells();
        sample.warnings.extend(self.first_empty.map(|first| Warning::EmptyCells {
            column: printable(&name),
            count,
            first,
        }));
        for (value, cell) in self.placeholders {
            if lies_apart(value, &sample.readings) {
                sample.warnings.push(Warning::LikelyPlaceholder { cell, value });
            }
        }
        Ok(sample)
    }
}

/// Whether a value lies further from all the others than they do from each other, or is the only negative one.
fn lies_apart(value: f64, readings: &[Reading]) -> bool {
    let others = readings.iter().filter_map(|reading| reading.number()).filter(|&own| own != value);
    let (least, greatest) =
        others.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), own| (low.min(own), high.max(own)));
    least <= greatest
        && ((least - value).max(value - greatest) > greatest - least || value < 0.0 && least >= 0.0)
}
