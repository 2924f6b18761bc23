//! A result laid out for reading. One sheet serves both `Display` and the HTML report.

use super::Figure;
use crate::description::Description;
use crate::text::printable;
use crate::warning::{Severity, Warning};
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// Prose is wrapped at this width.
const WIDTH: usize = 100;
/// Every line of a doubt starts with this, so that it stands out in a log as well as on a terminal.
const DOUBT_MARGIN: &str = "!! ";
pub(super) const DOUBT_HEADING: &str = "This result is in doubt.";

pub(crate) struct Table {
    /// Each column's heading, and whether it holds text rather than numbers.
    pub(crate) columns: Vec<(String, bool)>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl Table {
    /// A heading that starts with `<` marks a column of text.
    pub(crate) fn new<const N: usize>(
        headings: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        let column = |heading: &str| {
            heading.strip_prefix('<').map_or((heading.into(), false), |text| (text.into(), true))
        };
        Self { columns: headings.map(column).into(), rows: rows.into_iter().map(Vec::from).collect() }
    }

    /// Adds the unit and the description of what the first column names, unless no row has one.
    pub(crate) fn described<'a>(mut self, of: impl Fn(&str) -> Option<&'a Description>) -> Self {
        self.columns.insert(1, ("unit".into(), true));
        self.columns.push(("description".into(), true));
        for row in &mut self.rows {
            let [unit, words] =
                of(&row[0]).map(|own| [own.unit.clone(), own.words.clone()]).unwrap_or_default();
            row.insert(1, unit);
            row.push(words);
        }
        self.without_if_empty("unit").without_if_empty("description")
    }

    /// The same without the unit, for a table of figures that have none.
    pub(crate) fn described_in_words<'a>(mut self, of: impl Fn(&str) -> Option<&'a Description>) -> Self {
        self.columns.push(("description".into(), true));
        for row in &mut self.rows {
            row.push(of(&row[0]).map(|own| own.words.clone()).unwrap_or_default());
        }
        self.without_if_empty("description")
    }

    /// Leaves out the column with this heading, if all its cells are empty.
    pub(crate) fn without_if_empty(mut self, heading: &str) -> Self {
        let place = self.columns.iter().rposition(|column| column.0 == heading);
        if let Some(place) = place.filter(|&place| self.rows.iter().all(|row| row[place].is_empty())) {
            self.columns.remove(place);
            self.rows.iter_mut().for_each(|row| drop(row.remove(place)));
        }
        self
    }
}

#[derive(Default)]
pub struct Sheet {
    pub(crate) title: String,
    pub(super) facts: Vec<(String, String)>,
    pub(super) tables: Vec<Table>,
    pub(super) remarks: Vec<String>,
    /// They stand above the figures.
    pub(crate) doubts: Vec<String>,
    /// The routine warnings, which stand last.
    pub(super) notes: Vec<String>,
    /// For a report's summary, if the result gives the pf of its problem.
    pub(crate) figure: Option<Figure>,
    /// The methods behind it, whose sources a report gives.
    pub(crate) methods: Vec<String>,
}

impl Sheet {
    pub(crate) fn new(title: impl Into<String>, warnings: &[Warning]) -> Self {
        let texts = |severity: Severity| {
            warnings.iter().filter(|warning| warning.severity() == severity).map(Warning::to_string).collect()
        };
        Self {
            title: title.into(),
            doubts: texts(Severity::Doubt),
            notes: texts(Severity::Note),
            ..Self::default()
        }
    }

    pub(crate) fn fact(mut self, name: &str, value: impl ToString) -> Self {
        self.facts.push((name.into(), value.to_string()));
        self
    }

    pub(crate) fn figure(self, figure: Figure) -> Self {
        Self { figure: Some(figure), ..self }
    }

    pub(crate) fn citing(mut self, methods: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.methods.extend(methods.into_iter().map(Into::into));
        self
    }

    /// Adds a paragraph below the tables.
    pub(crate) fn remark(mut self, remark: String) -> Self {
        self.remarks.push(remark);
        self
    }

    pub(crate) fn table(mut self, table: Table) -> Self {
        self.tables.extend(Some(table).filter(|table| !table.rows.is_empty()));
        self
    }
}

fn write_rows(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>], is_text: &[bool]) -> fmt::Result {
    // A cell of several lines, such as a formula, takes several rows.
    let mut lines: Vec<Vec<String>> = Vec::new();
    for row in rows {
        let height = row.iter().map(|cell| cell.lines().count()).max().unwrap_or(0);
        lines.extend(
            (0..height)
                .map(|k| row.iter().map(|cell| printable(cell.lines().nth(k).unwrap_or(""))).collect()),
        );
    }
    let widths: Vec<usize> =
        (0..is_text.len()).map(|k| lines.iter().map(|row| row[k].width()).max().unwrap_or(0)).collect();
    for row in lines {
        let cells = row.iter().zip(&widths).zip(is_text).map(|((cell, width), &is_text)| {
            let padding = " ".repeat(width - cell.width());
            if is_text { format!("  {cell}{padding}") } else { format!("  {padding}{cell}") }
        });
        write!(f, "\n{}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}

/// A paragraph with `margin` before every line, and `lead` after that on the first.
fn write_prose(f: &mut fmt::Formatter<'_>, margin: &str, lead: &str, text: &str) -> fmt::Result {
    write!(f, "\n  {margin}{lead}")?;
    let indent = 2 + margin.len() + lead.len();
    let mut used = 0;
    for word in printable(text).split_whitespace() {
        if used > 0 && indent + used + 1 + word.width() > WIDTH {
            write!(f, "\n  {margin}{}", " ".repeat(lead.len()))?;
            used = 0;
        }
        write!(f, "{}{word}", if used > 0 { " " } else { "" })?;
        used += word.width() + usize::from(used > 0);
    }
    Ok(())
}

impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.title))?;
        if !self.doubts.is_empty() {
            write_prose(f, DOUBT_MARGIN, "", DOUBT_HEADING)?;
            self.doubts.iter().try_for_each(|doubt| write_prose(f, DOUBT_MARGIN, "warning: ", doubt))?;
            if !self.facts.is_empty() {
                writeln!(f)?;
            }
        }
        write_rows(
            f,
            &self.facts.iter().map(|(name, value)| vec![name.clone(), value.clone()]).collect::<Vec<_>>(),
            &[true, true],
        )?;
        for table in &self.tables {
            let (headings, is_text): (Vec<_>, Vec<_>) = table.columns.iter().cloned().unzip();
            writeln!(f)?;
            write_rows(f, &[&[headings], &table.rows[..]].concat(), &is_text)?;
        }
        if !(self.remarks.is_empty() && self.notes.is_empty()) {
            writeln!(f)?;
        }
        self.remarks.iter().try_for_each(|remark| write_prose(f, "", "", remark))?;
        self.notes.iter().try_for_each(|note| write_prose(f, "", "note: ", note))
    }
}
