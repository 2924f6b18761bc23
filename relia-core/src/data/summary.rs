//! Rows that hold a mean, a total or a footer, which would be taken for one more measurement.

use super::number::is_number;
use super::row::{Cell, Row, letters};
use crate::error::DataFault;

/// The labels of such rows, in the languages that most engineers write.
const LABELS: [&str; 36] = [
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
];
/// These are also names of specimens and places, and count only near the end.
const SHORT_LABELS: [&str; 9] = ["min", "max", "minimum", "maximum", "sd", "cov", "cv", "count", "n"];
/// A footer has at most this many rows, and stands below at least the next.
const FOOTER_ROWS: usize = 8;
const LEAST_ROWS_ABOVE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Empty,
    Number,
    Text,
}

/// What the first column has held so far.
enum Pattern {
    Unknown,
    /// One kind in every row.
    Steady(Kind),
    /// It held that kind until a row, and has not since.
    Broken(Kind, usize, DataFault),
    Irregular,
}

pub(super) struct Watch {
    /// The columns that are read.
    wanted: Vec<usize>,
    /// The columns that have such a label in their first row too, where it is data.
    labelled: Vec<usize>,
    rows: usize,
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
    let is_same = |label: &&str| text.chars().flat_map(char::to_lowercase).eq(label.chars());
    labels.iter().filter(|label| label.len() == text.len()).any(is_same)
}

/// Whether a formula works on a range of its own column, as `AVERAGE(B2:B9)` does in column B.
fn sums_own_column(formula: &str, column: usize) -> bool {
    let (plain, own) = (formula.replace('$', ""), letters(column));
    let ends_range = |after: &str| {
        after.strip_prefix(&own).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let starts_range = |before: &str| {
        let rest = before.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix(&own);
        rest.is_some_and(|rest| rest.ends_with(['(', ',', ' ']))
    };
    plain.match_indices(':').any(|(at, _)| starts_range(&plain[..at]) && ends_range(&plain[at + 1..]))
}

impl Watch {
    pub(super) fn new(wanted: Vec<usize>) -> Self {
        Self { wanted, labelled: Vec::new(), rows: 0, first_column: Pattern::Unknown, short_label: None }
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
        for column in 0..row.width() {
            let Cell::Text(text) = row.cell(column) else { continue };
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
        Ok(())
    }

    fn follow_first_column(&mut self, row: &dyn Row) {
        if matches!(self.first_column, Pattern::Irregular) || self.wanted.contains(&0) {
            return;
        }
        let kind = match row.cell(0) {
            Cell::Text("") => Kind::Empty,
            Cell::Text(text) if !text.starts_with(|own: char| own.is_ascii_digit()) && !is_number(text) => {
                Kind::Text
            }
            _ => Kind::Number,
        };
        self.first_column = match std::mem::replace(&mut self.first_column, Pattern::Irregular) {
            Pattern::Unknown if kind != Kind::Empty => Pattern::Steady(kind),
            Pattern::Steady(usual) if kind == usual => Pattern::Steady(usual),
            Pattern::Steady(usual) if kind != Kind::Number && self.rows > LEAST_ROWS_ABOVE => {
                Pattern::Broken(usual, self.rows, fault(row, 0))
            }
            Pattern::Broken(usual, since, fault) if kind != usual => Pattern::Broken(usual, since, fault),
            _ => Pattern::Irregular,
        };
    }

    /// Judges the last rows.
    pub(super) fn finish(self) -> Result<(), DataFault> {
        let broken = if let Pattern::Broken(_, since, fault) = self.first_column {
            Some((since, fault))
        } else {
            None
        };
        let in_footer =
            [broken, self.short_label].into_iter().flatten().filter(|own| self.rows - own.0 < FOOTER_ROWS);
        in_footer.min_by_key(|own| own.0).map_or(Ok(()), |own| Err(own.1))
    }
}
