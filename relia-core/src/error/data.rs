//! Why a file of measurements cannot be read.

use crate::text::{list, printable};
use std::fmt;

/// What is wrong with a file of measurements: see [`Error::Data`](crate::Error::Data). Cells are named as in a spreadsheet,
/// such as `B7`, and the rows of a text file are its lines.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum DataFault {
    /// It is past a size limit.
    #[non_exhaustive]
    TooLarge {
        /// The limit, with its unit.
        limit: String,
    },
    /// It is not a text file or an xlsx workbook, or it is damaged.
    #[non_exhaustive]
    Format {
        /// What it seems to be, and what to do.
        reason: String,
    },
    /// No row has all the headings asked for.
    #[non_exhaustive]
    NoColumn {
        /// One that is missing.
        name: String,
        /// The cells of the row that looks most like the headings.
        headings: Vec<String>,
    },
    /// Two columns have the heading.
    #[non_exhaustive]
    SameHeading {
        /// The heading asked for.
        name: String,
        /// The two cells.
        cells: [String; 2],
    },
    /// The sheet asked for is not there, or none was asked for and several have the columns.
    #[non_exhaustive]
    WhichSheet {
        /// The sheets to choose from.
        sheets: Vec<String>,
    },
    /// A column has no values.
    #[non_exhaustive]
    NoValues {
        /// Its name.
        name: String,
    },
    /// A cell holds something else than a number or a limit.
    #[non_exhaustive]
    NotANumber {
        /// The cell.
        cell: String,
        /// What it holds.
        text: String,
    },
    /// A cell of a workbook holds a date, a truth value, an error, or a formula with no stored result.
    #[non_exhaustive]
    WrongKind {
        /// The cell.
        cell: String,
        /// What it holds, and what to do.
        reason: &'static str,
    },
    /// A point or a comma may be the decimal mark, or may part thousands.
    #[non_exhaustive]
    AmbiguousNumber {
        /// The first such cell.
        cell: String,
        /// Its text.
        text: String,
    },
    /// A column has both decimal points and decimal commas, or a cell has another mark than the one stated.
    #[non_exhaustive]
    MixedMarks {
        /// The cell that differs.
        cell: String,
        /// Its text.
        text: String,
        /// What it differs from.
        other: String,
    },
    /// A comma may part two columns, or be the decimal mark of one.
    #[non_exhaustive]
    AmbiguousDelimiter {
        /// The first such row.
        row: usize,
        /// Its text.
        text: String,
    },
    /// A row has another number of cells than the headings, so its values may stand in the wrong columns.
    #[non_exhaustive]
    RaggedRow {
        /// The row.
        row: usize,
        /// Its cells.
        cells: usize,
        /// Those of the headings.
        expected: usize,
    },
    /// A quotation mark opens a cell that runs on over other rows.
    #[non_exhaustive]
    OpenQuote {
        /// The cell.
        cell: String,
    },
    /// The first row below the headings looks like more headings, although it has numbers.
    #[non_exhaustive]
    HeadingRow {
        /// The row.
        row: usize,
    },
    /// A row looks like a mean, a total or a footer, and not like a measurement.
    #[non_exhaustive]
    SummaryRow {
        /// The row.
        row: usize,
        /// The cell that shows it.
        cell: String,
        /// Its text.
        text: String,
    },
}

/// A user's text, on one line and cut short.
fn shown(text: &str) -> String {
    const MOST: usize = 60;
    let mut chars = text.chars();
    let start: String = chars.by_ref().take(MOST).collect();
    printable(&start) + if chars.next().is_some() { "…" } else { "" }
}

impl fmt::Display for DataFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |names: &[String]| list(names.iter().map(|name| format!("`{}`", shown(name))));
        match self {
            Self::TooLarge { limit } => {
                write!(f, "it is past the limit of {limit}; save the rows and columns that you need")
            }
            Self::Format { reason } => f.write_str(&printable(reason)),
            Self::NoColumn { name, headings } if headings.is_empty() => {
                write!(f, "it is empty, so it has no column `{}`", shown(name))
            }
            Self::NoColumn { name, headings } => {
                write!(f, "it has no column `{}`. ", shown(name))?;
                if let Some(guess) = relia_rules::nearest(name, headings) {
                    write!(f, "Did you mean `{}`? ", shown(guess))?;
                }
                write!(
                    f,
                    "Its headings seem to be {}. If they are garbled, set `encoding`; if there are none, use `by_letter`",
                    quoted(headings)
                )
            }
            Self::SameHeading { name, cells: [first, second] } => write!(
                f,
                "the cells {first} and {second} both have the heading `{}`. Give the whole heading, or use `by_letter` and `rows`",
                shown(name)
            ),
            Self::WhichSheet { sheets } => {
                write!(f, "choose one of the sheets {} with `.sheet(..)`", quoted(sheets))
            }
            Self::NoValues { name } => write!(f, "the column `{}` has no values", shown(name)),
            Self::NotANumber { cell, text } => write!(
                f,
                "cell {cell} holds `{0}`, which is not a number. Write a run-out as `>1e7`, and a value under a limit of \
                 detection as `<0.5`: dropping those would bias a fit. For a unit beside the number use `.unit(..)`, and for \
                 rows that are no data, `.rows(..)` or `.skip_rows(..)`. Only if nothing was measured, say \
                 `.missing(\"{0}\")`",
                shown(text)
            ),
            Self::WrongKind { cell, reason } => write!(f, "cell {cell} holds {reason}"),
            Self::AmbiguousNumber { cell, text } => write!(
                f,
                "cell {cell} holds `{}`, in which the mark may be decimal or may part thousands, and no other cell of the \
                 column tells which. Give the decimal mark with `.decimal('.')` or `.decimal(',')`",
                shown(text)
            ),
            Self::MixedMarks { cell, text, other } => write!(
                f,
                "cell {cell} holds `{}`, whose decimal mark is not that of {}. Correct one of them",
                shown(text),
                shown(other)
            ),
            Self::AmbiguousDelimiter { row, text } => write!(
                f,
                "row {row} is `{}`, which may be two numbers, or one with a decimal comma. Say `.delimiter(',')` for two, or \
                 `.decimal(',')` for one",
                shown(text)
            ),
            Self::RaggedRow { row, cells, expected } => write!(
                f,
                "row {row} has {cells} cells where {expected} are expected, so its values may stand in the wrong columns. \
                 A number may hold the delimiter without quotes. Correct the row, or leave it out with `.skip_rows([{row}])`. If \
                 the rows are right, read them with `.by_letter()` and `.rows(..)`"
            ),
            Self::OpenQuote { cell } => {
                write!(
                    f,
                    "a quotation mark opens cell {cell}, and it runs on over the rows below. Close it, or remove it; \
                     if it means \"as above\", write that cell out"
                )
            }
            Self::HeadingRow { row } => write!(
                f,
                "row {row} looks like more headings, and not like a measurement. Leave it out with `.skip_rows([{row}])`, or \
                 keep it with `.rows(..)`"
            ),
            Self::SummaryRow { row, cell, text } => {
                write!(
                    f,
                    "row {row} looks like a summary or a footer, and not like a measurement: cell {cell} "
                )?;
                match text.as_str() {
                    "" => write!(f, "is empty, unlike those above")?,
                    text => write!(f, "holds `{}`", shown(text))?,
                }
                write!(
                    f,
                    ". Leave it out with `.rows(..{row})` or `.skip_rows([{row}])`, or keep it with `.rows(..)`"
                )
            }
        }
    }
}
