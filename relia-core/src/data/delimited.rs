//! Text files: which character parts their cells, and their rows.

use super::delimiter::{COMMA, DELIMITERS, Delimiter};
use super::heading::{Headings, not_found};
use super::number::{Mark, is_number, is_two_whole_numbers};
use super::row::{Cell, HeadRow, Row, Table, Visitor, trimmed};
use super::{DataFile, body, encoding};
use crate::error::DataFault;
use crate::measurements::Sample;
use std::borrow::Cow;

/// The encoding, the delimiter and the headings are found in this many bytes at the start.
const START_BYTES: usize = 1 << 20;

struct Text<'a> {
    text: Cow<'a, str>,
    delimiter: u8,
}

impl<'a> Text<'a> {
    fn new(text: &'a str, delimiter: Delimiter) -> Self {
        /// The ASCII unit separator, which no file of numbers has.
        const UNUSED: u8 = 0x1f;
        match delimiter {
            Delimiter::Byte(delimiter) => Self { text: text.into(), delimiter },
            Delimiter::None => Self { text: text.into(), delimiter: UNUSED },
            Delimiter::Spaces if is_aligned(text) => {
                let parted = |line: &str| aligned_cells(line).collect::<Vec<_>>().join("\u{1f}") + "\n";
                Self { text: text.lines().map(parted).collect(), delimiter: UNUSED }
            }
            Delimiter::Spaces => {
                let mut single = String::with_capacity(text.len());
                for line in text.lines() {
                    // A row of headings may be written as a comment, whose sign is no column.
                    for (k, word) in
                        line.strip_prefix("# ").unwrap_or(line).split_ascii_whitespace().enumerate()
                    {
                        single.extend([if k > 0 { " " } else { "" }, word]);
                    }
                    single.push('\n');
                }
                Self { text: single.into(), delimiter: b' ' }
            }
        }
    }
}

/// The cells of a line, if it takes two spaces to part them.
fn aligned_cells(line: &str) -> impl Iterator<Item = &str> {
    line.strip_prefix("# ").unwrap_or(line).split("  ").map(str::trim).filter(|cell| !cell.is_empty())
}

/// Whether the columns are aligned by wide gaps, and a single space stands within a cell such as `Load (kN)`.
fn is_aligned(text: &str) -> bool {
    /// The lines that are looked at.
    const LINES: usize = 200;
    let rows = text.lines().take(LINES).map(|line| aligned_cells(line).collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|cells| cells.len() > 1).collect();
    let spaced = || rows.iter().flatten().filter(|cell| cell.contains([' ', '\t']));
    let has_two_numbers =
        |cell: &&str| cell.split_ascii_whitespace().filter(|word| is_number(word)).count() > 1;
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let full = rows.iter().filter(|cells| cells.len() == width).count();
    spaced().any(|cell| cell.starts_with(char::is_alphabetic))
        && !spaced().any(has_two_numbers)
        && full > 1
        && 2 * full > rows.len()
}

struct Line {
    number: usize,
    record: csv::StringRecord,
}

impl Row for Line {
    fn number(&self) -> usize {
        self.number
    }

    fn width(&self) -> usize {
        self.record.len()
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        Cell::Text(self.record.get(column).map_or("", trimmed))
    }

    fn untrimmed(&self, column: usize) -> &str {
        self.record.get(column).unwrap_or_default()
    }
}

impl Table for Text<'_> {
    fn visit(&mut self, visitor: &mut Visitor) -> Result<(), DataFault> {
        let bytes = self.text.as_bytes();
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.delimiter)
            .from_reader(bytes);
        let mut line = Line { number: 0, record: csv::StringRecord::new() };
        while reader
            .read_record(&mut line.record)
            .map_err(|error| DataFault::Format { reason: error.to_string() })?
        {
            // A record's position is that of the empty lines before it, which the reader passes over.
            let (byte, number) =
                line.record.position().map_or((0, 0), |own| (own.byte() as usize, own.line() as usize));
            line.number =
                number + bytes[byte.min(bytes.len())..].iter().take_while(|&&own| own == b'\n').count();
            if visitor(&line)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// The delimiter that a first line such as `sep=;` states.
fn declared(text: &str) -> Option<Delimiter> {
    let line = text.lines().next()?.trim_matches('"');
    match line.strip_prefix("sep=").or(line.strip_prefix("SEP="))?.as_bytes() {
        &[byte, ..] if byte.is_ascii() => Some(Delimiter::of(byte.into())),
        _ => None,
    }
}

pub(super) fn read(file: &DataFile, bytes: &[u8], names: &[&str]) -> Result<Vec<Sample>, DataFault> {
    let (encodings, bytes) = encoding::candidates(bytes, file.encoding.as_deref())?;
    let mut fault = None;
    for own in encodings {
        match layout(file, &encoding::decode(&bytes[..bytes.len().min(START_BYTES)], own), names) {
            Ok((delimiter, headings, head)) => {
                let text = encoding::decode(bytes, own);
                return body::read(file, &mut Text::new(&text, delimiter), &head, headings, Some(delimiter));
            }
            Err(missing @ DataFault::NoColumn { .. }) => fault = fault.or(Some(missing)),
            Err(other) => return Err(other),
        }
    }
    Err(fault.unwrap_or_else(|| not_found([], names)))
}

/// The delimiter with which the `start` of a file has the headings, those headings, and the first rows.
fn layout(
    file: &DataFile,
    start: &str,
    names: &[&str],
) -> Result<(Delimiter, Headings, Vec<HeadRow>), DataFault> {
    let stated = file.delimiter.map(Delimiter::of).or_else(|| declared(start));
    let find = |head: &[HeadRow]| {
        if file.by_letter { Ok(Some(Headings::by_letter(names))) } else { Headings::find(head, names) }
    };
    let mut heads = Vec::new();
    for delimiter in stated.map_or(DELIMITERS.to_vec(), |only| vec![only]) {
        let head = Text::new(start, delimiter).head()?;
        let Some(headings) = find(&head)? else {
            heads.push(head);
            continue;
        };
        let below: Vec<&HeadRow> =
            head.iter().filter(|row| row.number > headings.row && file.takes(row.number)).collect();
        let parted = below.iter().filter(|row| row.cells.len() > 1).count();
        let is_parted = (file.by_letter || headings.width > 1) && 2 * parted >= below.len();
        let is_one_column = delimiter == Delimiter::None && !(file.by_letter && has_several_numbers(&below));
        if stated.is_none()
            && delimiter == COMMA
            && is_parted
            && could_be_one_column(start, &headings, &below, names)?
        {
            match (file.mark(), below.iter().find(|row| row.cells.len() > 1)) {
                (None, Some(row)) => {
                    return Err(DataFault::AmbiguousDelimiter { row: row.number, text: row.cells.join(",") });
                }
                (Some(Mark::Comma), _) => continue,
                _ => {}
            }
        }
        let has_quoted_commas = below.iter().flat_map(|row| &row.cells).any(|cell| cell.contains(','));
        if stated.is_none()
            && delimiter == COMMA
            && is_parted
            && file.mark() == Some(Mark::Comma)
            && !has_quoted_commas
        {
            let reason = "commas part its cells, so a decimal comma without quotes would split a number. Save it with \
                          semicolons, or say `.delimiter(',')` if the numbers are whole";
            return Err(DataFault::Format { reason: reason.into() });
        }
        if stated.is_some() || is_parted || is_one_column {
            return Ok((delimiter, headings, head));
        }
        if headings.width > 1 {
            heads.push(head);
        }
    }
    // Most rows may lack their last cells.
    for (delimiter, head) in DELIMITERS
        .into_iter()
        .take_while(|&own| own != Delimiter::None)
        .map(|own| (own, Text::new(start, own).head()))
    {
        let head = head?;
        if let Some(headings) = find(&head)?.filter(|own| own.width > 1 && stated.is_none()) {
            return Ok((delimiter, headings, head));
        }
    }
    // Words that spaces part say little of the headings.
    heads.truncate(DELIMITERS.len() - 1);
    Err(not_found(heads.iter().map(Vec::as_slice), names))
}

/// Whether whole lines hold more than one number each, with spaces between.
fn has_several_numbers(lines: &[&HeadRow]) -> bool {
    lines.iter().any(|line| !is_number(&line.cells[0]) && line.cells[0].contains([' ', '\t']))
}

/// Whether a file that commas part may as well be one column with decimal commas, under a heading such as `fc, MPa`.
fn could_be_one_column(
    start: &str,
    headings: &Headings,
    below: &[&HeadRow],
    names: &[&str],
) -> Result<bool, DataFault> {
    let lines = Text::new(start, Delimiter::None).head()?;
    let is_taken = |line: &&HeadRow| below.binary_search_by_key(&line.number, |row| row.number).is_ok();
    if !lines.iter().filter(is_taken).all(|line| is_two_whole_numbers(&line.cells[0])) {
        return Ok(false);
    }
    let is_first_only = headings.columns.iter().all(|own| own.column == 0);
    let has_short_rows = below.iter().any(|row| row.cells.len() == 1);
    Ok(is_first_only && (headings.row == 0 || has_short_rows || Headings::find(&lines, names)?.is_some()))
}
