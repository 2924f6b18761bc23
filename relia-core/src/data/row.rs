//! Rows and cells, whatever file they come from.

use crate::error::DataFault;
use std::ops::ControlFlow;

/// The headings must lie within this many rows that are not blank.
const HEAD_ROWS: usize = 1000;
/// The columns of a spreadsheet.
pub(super) const MAX_COLUMNS: usize = 16_384;

#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    /// Without spaces about it. An empty cell is an empty text.
    Text(&'a str),
    Number(f64),
    /// Something of a workbook that is no measurement, with the words for it.
    Other(&'static str),
}

impl Cell<'_> {
    pub(super) fn is_empty(self) -> bool {
        matches!(self, Self::Text(""))
    }

    pub(super) fn text(self) -> String {
        match self {
            Self::Text(text) => text.into(),
            Self::Number(number) => number.to_string(),
            Self::Other(_) => "?".into(),
        }
    }
}

pub(super) trait Row {
    /// From 1, as a spreadsheet or an editor shows it.
    fn number(&self) -> usize;

    fn width(&self) -> usize;

    /// The cell in this column, from 0. Beyond the row it is empty.
    fn cell(&self, column: usize) -> Cell<'_>;

    /// The cell of a text file as it stands there, with the spaces and line breaks about it.
    fn untrimmed(&self, _column: usize) -> &str {
        ""
    }

    /// The formula of a workbook's cell.
    fn formula(&self, _column: usize) -> Option<&str> {
        None
    }

    fn is_blank(&self) -> bool {
        (0..self.width()).all(|column| self.cell(column).is_empty())
    }

    /// A cell's name, such as `B7`.
    fn name(&self, column: usize) -> String {
        cell_name(column, self.number())
    }
}

pub(super) type Visitor<'a> = dyn FnMut(&dyn Row) -> Result<ControlFlow<()>, DataFault> + 'a;

/// A table that can be gone through more than once.
pub(super) trait Table {
    fn visit(&mut self, visitor: &mut Visitor) -> Result<(), DataFault>;

    /// Its first rows that are not blank, as text.
    fn head(&mut self) -> Result<Vec<HeadRow>, DataFault> {
        let mut head = Vec::new();
        self.visit(&mut |row| {
            if !row.is_blank() {
                let cells = (0..row.width().min(MAX_COLUMNS)).map(|column| row.cell(column).text()).collect();
                head.push(HeadRow { number: row.number(), cells });
            }
            Ok(if head.len() < HEAD_ROWS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(head)
    }
}

pub(super) struct HeadRow {
    pub(super) number: usize,
    pub(super) cells: Vec<String>,
}

/// A cell's text without the spaces about it, the invisible ones included.
pub(super) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}')
    })
}

pub(super) fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

pub(super) fn cell_name(column: usize, row: usize) -> String {
    format!("{}{row}", letters(column))
}

/// The column, from 0, that has these letters.
pub(super) fn column_of(letters: &str) -> Option<usize> {
    let digit = |letter: u8| {
        letter.is_ascii_alphabetic().then(|| usize::from(letter.to_ascii_uppercase() - b'A') + 1)
    };
    let mut letters = letters.trim().bytes();
    letters
        .try_fold(0, |sum: usize, letter| Some(26 * sum + digit(letter)?).filter(|&own| own <= MAX_COLUMNS))?
        .checked_sub(1)
}
