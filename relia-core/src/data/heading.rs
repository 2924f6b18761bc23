//! The row of headings, and the columns that were asked for.

use super::number::is_number;
use super::row::{HeadRow, cell_name, column_of, letters, trimmed};
use crate::error::DataFault;

/// One column that was asked for.
pub(super) struct Heading {
    pub(super) column: usize,
    pub(super) name: String,
    pub(super) unit: Option<String>,
}

pub(super) struct Headings {
    /// Their row; 0 if the file has none.
    pub(super) row: usize,
    /// The cells of that row, and how many of them there are up to the last that is not empty.
    pub(super) width: usize,
    pub(super) named_width: usize,
    pub(super) columns: Vec<Heading>,
}

/// A heading as it is compared: in lower case, with one space for each run of spaces or underscores.
fn folded(text: &str) -> String {
    let words = trimmed(text).trim_matches('"').split(|own: char| own.is_whitespace() || own == '_');
    // The sign for micro and the Greek letter look the same.
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").to_lowercase().replace('µ', "μ")
}

/// The name and the unit of a heading such as `fc [MPa]`, `fc (MPa)`, `fc, MPa`, `fc / MPa` or `fc in MPa`.
fn with_unit(heading: &str) -> Option<(&str, &str)> {
    let bracketed = |(open, close): (char, char)| heading.strip_suffix(close)?.split_once(open);
    let parted = || [", ", " / ", " in "].into_iter().find_map(|between| heading.rsplit_once(between));
    let (name, unit) =
        [('[', ']'), ('(', ')'), ('（', '）')].into_iter().find_map(bracketed).or_else(parted)?;
    Some((trimmed(name), trimmed(unit)))
}

/// The columns of a row that have this name, by the strictest rule that any does.
fn matches(cells: &[String], name: &str) -> Vec<usize> {
    let (name, wanted) = (trimmed(name), folded(name));
    let rules: [&dyn Fn(&str) -> bool; 4] = [
        &|cell| cell == name,
        // A symbol's case may carry meaning, as in `d` and `D`.
        &|cell| with_unit(cell).is_some_and(|own| own.0 == name),
        // A row of headings may be written as a comment.
        &|cell| folded(cell) == wanted || folded(cell.trim_start_matches('#')) == wanted,
        &|cell| with_unit(cell).is_some_and(|own| folded(own.0) == wanted),
    ];
    let found = |rule: &&dyn Fn(&str) -> bool| {
        (0..cells.len()).filter(|&k| !cells[k].is_empty() && rule(&cells[k])).collect::<Vec<_>>()
    };
    rules.iter().map(found).find(|columns| !columns.is_empty()).unwrap_or_default()
}

impl Headings {
    /// The columns that have these letters.
    pub(super) fn by_letter(names: &[&str]) -> Self {
        let heading = |column: usize| Heading { column, name: letters(column), unit: None };
        Self {
            row: 0,
            width: 0,
            named_width: 0,
            columns: names.iter().filter_map(|name| column_of(name)).map(heading).collect(),
        }
    }

    /// The row of the `head` that has all the names. A title may have them too, so it is the last such row above the numbers.
    pub(super) fn find(head: &[HeadRow], names: &[&str]) -> Result<Option<Self>, DataFault> {
        let mut found: Option<(&HeadRow, Vec<Vec<usize>>)> = None;
        for row in head {
            let columns: Vec<_> = names
                .iter()
                .map(|name| matches(&row.cells, name))
                .take_while(|own| !own.is_empty())
                .collect();
            if columns.len() == names.len() {
                found = Some((row, columns));
            } else if let Some((above, columns)) = &found {
                // Below a title of one cell, the rows are wider, and the headings may be still to come.
                let is_title = above.cells.iter().filter(|cell| !cell.is_empty()).count() == 1
                    && row.cells.iter().filter(|cell| !cell.is_empty()).count() > 1;
                if !is_title
                    && columns.iter().any(|own| row.cells.get(own[0]).is_some_and(|cell| is_number(cell)))
                {
                    break;
                }
            }
        }
        let Some((row, columns)) = found else { return Ok(None) };
        let heading = |(name, columns): (&&str, Vec<usize>)| match columns[..] {
            [column] => {
                let cell = row.cells[column].as_str();
                let (name, unit) =
                    with_unit(cell).map_or((cell, None), |(name, unit)| (name, Some(unit.into())));
                Ok(Heading { column, name: name.into(), unit })
            }
            _ => Err(DataFault::SameHeading {
                name: (*name).into(),
                cells: [0, 1].map(|k| cell_name(columns[k], row.number)),
            }),
        };
        Ok(Some(Self {
            row: row.number,
            width: row.cells.len(),
            named_width: row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
            columns: names.iter().zip(columns).map(heading).collect::<Result<_, _>>()?,
        }))
    }
}

/// The error for a file in which no row has all the names. `heads` are the ways in which it could be read.
pub(super) fn not_found<'a>(heads: impl IntoIterator<Item = &'a [HeadRow]>, names: &[&str]) -> DataFault {
    let likeness = |row: &&HeadRow| {
        let found = names.iter().filter(|name| !matches(&row.cells, name).is_empty()).count();
        let is_word = |cell: &&String| cell.starts_with(char::is_alphabetic);
        (found, row.cells.iter().filter(is_word).count())
    };
    // Of rows that look alike, the first is taken.
    let likeliest = heads.into_iter().flatten().min_by_key(|row| std::cmp::Reverse(likeness(row)));
    let cells = likeliest.map_or(&[][..], |row| &row.cells);
    let name = names.iter().find(|name| matches(cells, name).is_empty()).unwrap_or(&names[0]);
    DataFault::NoColumn {
        name: (*name).into(),
        headings: cells.iter().filter(|cell| !cell.is_empty()).cloned().collect(),
    }
}
