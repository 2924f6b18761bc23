//! Rows that hold a mean, a total, a footer or more headings, which would be taken for one more measurement.

use super::number::is_number;
use super::row::{Cell, Row, letters};
use super::unit::is_unit;
use crate::error::DataFault;

/// The labels of such rows, in the languages that most engineers write.
const LABELS: [&str; 50] = [
    "mean",
    "mean value",
    "average",
    "avg",
    "median",
    "total",
    "subtotal",
    "grand total",
    "sum",
    "std",
    "stdev",
    "std dev",
    "st. dev",
    "std. dev",
    "standard deviation",
    "variance",
    "mittelwert",
    "mittel",
    "summe",
    "gesamt",
    "standardabweichung",
    "moyenne",
    "somme",
    "écart-type",
    "gemiddelde",
    "totaal",
    "som",
    "promedio",
    "media",
    "média",
    "suma",
    "totale",
    "summa",
    "medelvärde",
    "среднее",
    "итого",
    "standardabw",
    "stabw",
    "x̄",
    "średnia",
    "medel",
    "gjennomsnitt",
    "gennemsnit",
    "keskiarvo",
    "průměr",
    "átlag",
    "ortalama",
    "平均",
    "平均值",
    "평균",
];
/// These are also names of specimens and places, and count only near the end.
const SHORT_LABELS: [&str; 10] = ["mw", "min", "max", "minimum", "maximum", "sd", "cov", "cv", "count", "n"];
/// A footer has at most this many rows, and stands below at least the next.
const FOOTER_ROWS: usize = 8;
const LEAST_ROWS_ABOVE: usize = 3;
/// Some laboratories put the sign of a limit in a column of its own.
const LIMIT_SIGNS: [&str; 6] = ["<", ">", "≤", "≥", "<=", ">="];
const LONE_SIGN: &str = "the sign of a limit, beside a value. Join the two in one cell, as in `<0.5`; if it belongs to \
                         another column, say `.rows(..)`";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Empty,
    Number,
    /// A name with a digit in it, such as `K7`.
    Code,
    Text,
}

/// What the first column has held so far.
enum Pattern {
    Unknown,
    /// One kind in every row.
    Steady(Kind),
    /// It held that kind until a row, and has not since.
    Broken(Kind, usize, DataFault),
    /// It held one kind until a blank row, and another just below that.
    Ended(usize, DataFault),
    Irregular,
}

pub(super) struct Watch {
    /// The columns that are read.
    wanted: Vec<usize>,
    /// The columns that have such a label in their first row too, where it is data.
    labelled: Vec<usize>,
    /// The columns that have such a formula in their first two rows, where it numbers them.
    running: Vec<usize>,
    rows: usize,
    /// The number of the last row.
    last_row: usize,
    /// The columns in which the first row has a unit, or lacks a name.
    odd_in_first_row: Vec<usize>,
    first_column: Pattern,
    /// The first row with a short label: its count, and its fault.
    short_label: Option<(usize, DataFault)>,
}

fn fault(row: &dyn Row, column: usize) -> DataFault {
    let text = row.formula(column).map_or_else(|| row.cell(column).text(), |formula| format!("={formula}"));
    DataFault::SummaryRow { row: row.number(), cell: row.name(column), text }
}

fn is_among(text: &str, labels: &[&str]) -> bool {
    let text = text.split(['(', '[']).next().unwrap_or(text).trim_end_matches([':', '.', '=', ' ']);
    // As in `Series mean`.
    let text = text
        .rsplit_once(' ')
        .map(|own| own.1)
        .filter(|last| matches!(*last, "mean" | "average"))
        .unwrap_or(text);
    let is_same = |label: &&str| text.chars().flat_map(char::to_lowercase).eq(label.chars());
    labels.iter().filter(|label| label.len() == text.len()).any(is_same)
}

/// Whether a formula works on several cells of its own column, as `AVERAGE(B2:B9)` and `(B2+B3)/2` do in column B, or is
/// the total of a table.
fn sums_own_column(formula: &str, column: usize) -> bool {
    let (plain, own) = (formula.replace('$', ""), letters(column));
    let is_own_cell = |word: &&str| {
        word.strip_prefix(&own).is_some_and(|row| !row.is_empty() && row.bytes().all(|c| c.is_ascii_digit()))
    };
    // A cell of another sheet has `!` before it, and stays joined to that sheet's name.
    let mut cells = plain.split(|c: char| !c.is_alphanumeric() && c != '!').filter(is_own_cell);
    let first = cells.next();
    plain.starts_with("SUBTOTAL(") || cells.any(|cell| Some(cell) != first)
}

impl Watch {
    pub(super) fn new(wanted: Vec<usize>) -> Self {
        Self {
            wanted,
            labelled: Vec::new(),
            running: Vec::new(),
            last_row: 0,
            odd_in_first_row: Vec::new(),
            rows: 0,
            first_column: Pattern::Unknown,
            short_label: None,
        }
    }

    /// Looks at a row that has a value in a column that is read.
    pub(super) fn see(&mut self, row: &dyn Row) -> Result<(), DataFault> {
        self.rows += 1;
        if let Some(&column) = self
            .wanted
            .iter()
            .find(|&&own| row.formula(own).is_some_and(|formula| sums_own_column(formula, own)))
        {
            return Err(fault(row, column));
        }
        self.look_for_headings(row)?;
        for column in 0..row.width() {
            if row.formula(column).is_some_and(|formula| sums_own_column(formula, column)) {
                if self.rows <= 2 {
                    self.running.push(column);
                } else if !self.running.contains(&column)
                    && !self.wanted.iter().all(|&own| row.formula(own).is_none())
                {
                    return Err(fault(row, column));
                }
            }
            let Cell::Text(text) = row.cell(column) else { continue };
            if LIMIT_SIGNS.contains(&text) && self.wanted.iter().any(|own| own.abs_diff(column) == 1) {
                return Err(DataFault::WrongKind { cell: row.name(column), reason: LONE_SIGN });
            }
            if !text.starts_with(char::is_alphabetic) || self.labelled.contains(&column) {
                continue;
            }
            let (is_label, is_short) = (is_among(text, &LABELS), is_among(text, &SHORT_LABELS));
            if self.rows == 1 && is_short || self.rows == 1 && is_label && column > 0 {
                self.labelled.push(column);
            } else if is_label {
                return Err(fault(row, column));
            } else if is_short && self.short_label.is_none() {
                self.short_label = Some((self.rows, fault(row, column)));
            }
        }
        self.follow_first_column(row);
        self.last_row = row.number();
        Ok(())
    }

    /// Refuses a first row that numbers the columns, or has a unit or no name where the second has a number or a name.
    fn look_for_headings(&mut self, row: &dyn Row) -> Result<(), DataFault> {
        /// Fewer cells may count up by chance.
        const LEAST_NUMBERED: usize = 3;
        if self.rows > 2 {
            return Ok(());
        }
        let text = |column: usize| row.cell(column).text();
        if self.rows == 2 {
            let is_filled = |&column: &usize| is_number(&text(column)) || column == 0 && !is_unit(&text(0));
            let is_heading = self.odd_in_first_row.iter().any(is_filled);
            return if is_heading { Err(DataFault::HeadingRow { row: self.last_row }) } else { Ok(()) };
        }
        if row.width() >= LEAST_NUMBERED && (0..row.width()).all(|k| text(k) == (k + 1).to_string()) {
            return Err(DataFault::HeadingRow { row: row.number() });
        }
        let is_odd = |&column: &usize| match text(column).as_str() {
            "" => column == 0 && !self.wanted.contains(&0),
            "-" | "–" => false,
            other => column > 0 && !is_number(other) && is_unit(other),
        };
        self.odd_in_first_row = (0..row.width()).filter(is_odd).collect();
        Ok(())
    }

    fn follow_first_column(&mut self, row: &dyn Row) {
        if matches!(self.first_column, Pattern::Irregular) || self.wanted.contains(&0) {
            return;
        }
        let kind =
            match row.cell(0) {
                Cell::Text("") => Kind::Empty,
                Cell::Text(text)
                    if !text.starts_with(|own: char| own.is_ascii_digit()) && !is_number(text) =>
                {
                    if text.contains(|own: char| own.is_ascii_digit()) { Kind::Code } else { Kind::Text }
                }
                _ => Kind::Number,
            };
        self.first_column = match std::mem::replace(&mut self.first_column, Pattern::Irregular) {
            Pattern::Unknown if kind != Kind::Empty => Pattern::Steady(kind),
            Pattern::Steady(usual) if kind == usual => Pattern::Steady(usual),
            Pattern::Steady(Kind::Text) if kind == Kind::Code => Pattern::Steady(Kind::Text),
            Pattern::Steady(usual) if kind != Kind::Number && self.rows > LEAST_ROWS_ABOVE => {
                if row.number() > self.last_row + 1 {
                    Pattern::Ended(self.rows, fault(row, 0))
                } else {
                    Pattern::Broken(usual, self.rows, fault(row, 0))
                }
            }
            ended @ Pattern::Ended(..) => ended,
            Pattern::Broken(usual, since, fault) if kind != usual => Pattern::Broken(usual, since, fault),
            _ => Pattern::Irregular,
        };
    }

    /// Judges the last rows.
    pub(super) fn finish(self) -> Result<(), DataFault> {
        let broken =
            if let Pattern::Broken(_, since, fault) | Pattern::Ended(since, fault) = self.first_column {
                Some((since, fault))
            } else {
                None
            };
        let in_footer =
            [broken, self.short_label].into_iter().flatten().filter(|own| self.rows - own.0 < FOOTER_ROWS);
        in_footer.min_by_key(|own| own.0).map_or(Ok(()), |own| Err(own.1))
    }
}
