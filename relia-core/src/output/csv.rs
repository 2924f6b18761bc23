//! A result's table as CSV.

use crate::text::csv_text;
use crate::warning::{Severity, Warning};

pub(crate) enum Cell {
    Text(String),
    Number(f64),
    Empty,
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::Number)
    }
}

impl Cell {
    fn text(self) -> String {
        match self {
            Self::Text(text) => csv_text(&text),
            Self::Number(number) if !number.is_nan() => format!("{number:?}"),
            Self::Number(_) | Self::Empty => String::new(),
        }
    }
}

/// The warnings in one text. The doubts come first, and each starts with `!!`, as it does in print.
pub(crate) fn note(warnings: &[Warning]) -> String {
    let of = |severity: Severity| warnings.iter().filter(move |own| own.severity() == severity);
    let doubts = of(Severity::Doubt).map(|own| format!("!! {own}"));
    doubts.chain(of(Severity::Note).map(Warning::to_string)).collect::<Vec<_>>().join(" ")
}

/// A table whose last column, `note`, has the result's warnings in its first row, so that no doubt is lost on the way to a
/// spreadsheet.
pub(crate) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [Cell; N]>,
    warnings: &[Warning],
) -> String {
    let mut csv = format!("{},note\n", headings.join(","));
    let mut note = csv_text(&note(warnings));
    for row in rows {
        csv += &format!("{},{}\n", row.map(Cell::text).join(","), std::mem::take(&mut note));
    }
    csv
}
