//! Columns of measurements from the files in which people keep them.
//!
//! | module | job |
//! | --- | --- |
//! | `row` | rows and cells, whatever file they come from |
//! | `encoding`, `delimiter`, `delimited`, `workbook` | from bytes to rows |
//! | `heading` | the row of headings, and the columns asked for |
//! | `number`, `unit` | what a cell's text can mean |
//! | `column`, `summary`, `body` | from the rows below the headings to samples |

mod body;
mod column;
mod delimited;
mod delimiter;
mod encoding;
mod heading;
mod number;
mod row;
mod summary;
mod unit;
mod workbook;

use crate::error::{About, DataFault, Error};
use crate::measurements::Sample;
use number::Mark;
use relia_rules::Fault;
use std::io::Read;
use std::ops::{Bound, RangeBounds};
use std::path::{Path, PathBuf};

/// The largest file, in bytes. It holds some ten million rows, and is read into memory whole.
const MAX_BYTES: u64 = 250_000_000;

/// A CSV, TSV or xlsx file of measurements, whose columns are read by their headings.
///
/// ```
/// use relia::prelude::*;
///
/// let path = std::env::temp_dir().join(format!("relia-cores-{}.csv", std::process::id()));
/// std::fs::write(&path, "Bridge 12, north pier\n\nCore;Strength\n;MPa\n1;31,5\n2;<20\n3;36,25\n").unwrap();
/// let strength = DataFile::new(&path).column("strength")?;
/// assert_eq!((strength.count(), strength.unit()), (3, Some("MPa")));
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), relia::Error>(())
/// ```
///
/// It works out the encoding, the delimiter, the decimal mark and the row of headings. Where the file does not settle one
/// of them, or a cell is no number, the error names the cell and the setting that will. So none of the setters is needed
/// until an error asks for it.
#[derive(Clone, Debug)]
#[must_use]
pub struct DataFile {
    path: PathBuf,
    sheet: Option<String>,
    encoding: Option<String>,
    delimiter: Option<char>,
    decimal: Option<char>,
    missing: Vec<String>,
    units: Vec<String>,
    rows: Option<(Bound<usize>, Bound<usize>)>,
    skipped: Vec<usize>,
    by_letter: bool,
}

impl DataFile {
    /// The file at this path. Its contents tell its kind, whatever its name.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self {
            path: path.as_ref().into(),
            sheet: None,
            encoding: None,
            delimiter: None,
            decimal: None,
            missing: Vec::new(),
            units: Vec::new(),
            rows: None,
            skipped: Vec::new(),
            by_letter: false,
        }
    }

    /// Chooses the sheet of a workbook. By default it is the one that has the columns.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }

    /// States the encoding of a text file that has no byte-order mark, by a label such as `"windows-1250"`.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// States what parts the cells of a text file. A space stands for any run of spaces and tabs.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// States the decimal mark, `'.'` or `','`. The other may then part thousands.
    pub fn decimal(mut self, mark: char) -> Self {
        self.decimal = Some(mark);
        self
    }

    /// Adds a text or a number that stands for no value, such as `"broken"` or `"-999"`. Such cells count as empty. `NA`, `N/A`,
    /// `#N/A`, `NaN` and `null` always do.
    pub fn missing(mut self, text: impl Into<String>) -> Self {
        self.missing.push(text.into());
        self
    }

    /// Adds a unit that may stand beside a number, as in `31.5 MPa` or `12 %`. The number is not converted.
    pub fn unit(mut self, unit: impl Into<String>) -> Self {
        self.units.push(unit.into());
        self
    }

    /// Takes values only from these rows, which are numbered from 1 as a spreadsheet or an editor shows them. No row among
    /// them is then refused for looking like a summary.
    pub fn rows(mut self, rows: impl RangeBounds<usize>) -> Self {
        self.rows = Some((rows.start_bound().cloned(), rows.end_bound().cloned()));
        self
    }

    /// Leaves these rows out.
    pub fn skip_rows(mut self, rows: impl IntoIterator<Item = usize>) -> Self {
        self.skipped.extend(rows);
        self.skipped.sort_unstable();
        self
    }

    /// Names the columns by their letters, `"A"`, `"B"` and so on, and looks for no headings.
    pub fn by_letter(mut self) -> Self {
        self.by_letter = true;
        self
    }

    /// Reads the column with this heading. Letter case, stray spaces and a unit after the heading do not matter.
    ///
    /// # Errors
    ///
    /// - [`Error::Read`] if the file cannot be opened.
    /// - [`Error::Data`] if it has no such column, has a cell or a row with no sure reading, or is too large: over 250 MB,
    ///   1 GB unpacked, or 1e7 rows.
    /// - [`Error::Invalid`] if a setting is out of range.
    pub fn column(&self, heading: &str) -> Result<Sample, Error> {
        self.columns([heading]).map(|[only]| only)
    }

    /// Reads several columns at once. Their readings pair up row by row, with [`Reading::Empty`](crate::Reading::Empty) for an
    /// empty cell.
    ///
    /// # Errors
    ///
    /// Those of [`column`](Self::column).
    pub fn columns<const N: usize>(&self, headings: [&str; N]) -> Result<[Sample; N], Error> {
        let mut samples = self.read(&headings)?.into_iter();
        Ok(std::array::from_fn(|_| samples.next().unwrap_or_default()))
    }

    fn read(&self, names: &[&str]) -> Result<Vec<Sample>, Error> {
        self.check(names).about("DataFile")?;
        let bytes = self.bytes()?;
        let samples = match bytes.as_deref() {
            None => Err(DataFault::TooLarge { limit: format!("{} MB", MAX_BYTES / 1_000_000) }),
            Some(bytes @ [b'P', b'K', 3, 4, ..]) => workbook::read(self, bytes, names),
            Some([0xD0, 0xCF, 0x11, 0xE0, ..]) => Err(DataFault::Format {
                reason:
                    "it is an old xls workbook, or one with a password. Save it as xlsx or CSV, without one"
                        .into(),
            }),
            Some(bytes) => delimited::read(self, bytes, names),
        };
        samples.map_err(|fault| Error::Data { path: self.path.clone(), fault: Box::new(fault) })
    }

    fn check(&self, names: &[&str]) -> Result<(), Fault> {
        if names.is_empty() || names.iter().any(|name| name.trim().is_empty()) {
            return Err(Fault::missing("a heading", "name each column, or use `by_letter`"));
        }
        if let Some(name) = names.iter().find(|name| self.by_letter && row::column_of(name).is_none()) {
            return Err(Fault::conflict(
                *name,
                "`by_letter`",
                "name the columns as a spreadsheet does, from `A` on",
            ));
        }
        if let Some(mark) = self.decimal.filter(|_| self.mark().is_none()) {
            return Err(Fault::unknown("decimal mark", &mark.to_string(), [".", ","]));
        }
        let is_usable =
            |own: char| own.is_ascii() && !own.is_ascii_alphanumeric() && !"\"\r\n.+-".contains(own);
        if let Some(delimiter) = self.delimiter.filter(|&own| !is_usable(own)) {
            return Err(Fault::unknown(
                "delimiter",
                &delimiter.escape_debug().to_string(),
                [",", ";", "\\t", "|", " "],
            ));
        }
        match self.encoding.as_ref().filter(|label| encoding::labelled(label).is_none()) {
            Some(label) => Err(Fault::unknown("encoding", label, encoding::usual_labels())),
            None => Ok(()),
        }
    }

    /// The file's contents; `None` if it is too large.
    fn bytes(&self) -> Result<Option<Vec<u8>>, Error> {
        let read = || {
            let file = std::fs::File::open(&self.path)?;
            let length = file.metadata()?.len();
            if length > MAX_BYTES {
                return Ok(None);
            }
            // A pipe or a device states no length.
            let mut bytes = Vec::with_capacity(length as usize);
            file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
            Ok(Some(bytes).filter(|bytes| bytes.len() as u64 <= MAX_BYTES))
        };
        read().map_err(|error: std::io::Error| Error::Read { path: self.path.clone(), source: error.into() })
    }

    fn mark(&self) -> Option<Mark> {
        Mark::BOTH.into_iter().find(|mark| Some(mark.char()) == self.decimal)
    }

    /// Whether values are taken from this row.
    fn takes(&self, row: usize) -> bool {
        self.rows.is_none_or(|rows| rows.contains(&row)) && self.skipped.binary_search(&row).is_err()
    }
}
