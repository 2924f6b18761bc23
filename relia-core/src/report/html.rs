//! The calculation report.

use super::sheet::Sheet;
use super::{Reportable, sheets};
use crate::{Assessment, Error, Problem};
use std::path::Path;

const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;color:#1a1a1a;max-width:62em;margin:2em auto;padding:0 1em}\
h2{border-bottom:1px solid #bbb;margin-top:1.6em}table{border-collapse:collapse;margin:.9em 0;font-variant-numeric:tabular-nums}\
th,td{padding:.2em .8em;text-align:right;vertical-align:top;white-space:nowrap}thead th{border-bottom:1px solid #888}\
.text{text-align:left;white-space:pre-wrap}tbody tr:nth-child(even){background:#f4f5f7}\
.warning{border-left:4px solid #d55e00;background:#fdf3ec;padding:.5em .8em}svg{max-width:100%;height:auto}\
figure{margin:1em 0;break-inside:avoid}footer{margin-top:2em;color:#666}";

fn escape(text: &str) -> String {
    let escaped = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;");
    escaped.replace(|c: char| c.is_control() && c != '\n', " ")
}

fn section(sheet: &Sheet) -> String {
    let cell = |tag: &str, text: &str, is_text: bool| {
        format!("<{tag}{}>{}</{tag}>", if is_text { " class=\"text\"" } else { "" }, escape(text))
    };
    let mut html = format!("<h2>{}</h2>\n", escape(&sheet.title));
    html.extend(
        sheet
            .warnings
            .iter()
            .map(|warning| format!("<p class=\"warning\"><b>Warning.</b> {}</p>\n", escape(warning))),
    );
    if !sheet.facts.is_empty() {
        let rows = sheet
            .facts
            .iter()
            .map(|(name, value)| format!("<tr>{}{}</tr>\n", cell("th", name, true), cell("td", value, true)));
        html += &format!("<table>\n{}</table>\n", rows.collect::<String>());
    }
    for table in &sheet.tables {
        let head: String =
            table.columns.iter().map(|(heading, is_text)| cell("th", heading, *is_text)).collect();
        let row = |row: &Vec<String>| {
            format!(
                "<tr>{}</tr>\n",
                row.iter()
                    .zip(&table.columns)
                    .map(|(text, column)| cell("td", text, column.1))
                    .collect::<String>()
            )
        };
        html += &format!(
            "<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{}</tbody></table>\n",
            table.rows.iter().map(row).collect::<String>()
        );
    }
    html.extend(sheet.notes.iter().map(|note| format!("<p>{}</p>\n", escape(note))));
    html
}

/// A calculation report in one HTML file that needs nothing else: the model, the limit states as they were
/// typed, the results with their warnings and seeds, and relia's version. With the `plot` feature it has plots.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { R ~ Normal(mean = 5.0, sd = 1.0); limit tension = R - 2.0; }?;
/// let html = Report::new(&problem).title("Tie rod").result(&Form::new().run(&problem)?).to_html()?;
/// assert!(html.contains("R - 2.0") && html.contains("3.000000"));
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    problem: Problem,
    title: String,
    sections: Vec<String>,
}

impl Report {
    /// A report on this problem. If no result is added, it runs a default [`Assessment`] and reports that.
    pub fn new(problem: &Problem) -> Self {
        Self { problem: problem.clone(), title: "Reliability calculation".into(), sections: Vec::new() }
    }

    /// Sets the heading.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Adds any result of this problem, with its plots. A black box is not called for them.
    pub fn result(mut self, result: &impl Reportable) -> Self {
        self.sections.push(section(&result.sheet()));
        #[cfg(feature = "plot")]
        self.sections.extend(result.plots(&self.problem).iter().map(figure));
        self
    }

    /// Adds a plot.
    #[cfg(feature = "plot")]
    pub fn plot(mut self, plot: &super::Plot) -> Self {
        self.sections.push(figure(plot));
        self
    }

    /// The report's text.
    pub fn to_html(&self) -> Result<String, Error> {
        if self.sections.is_empty() {
            let assessment = Assessment::new().run(&self.problem)?;
            let report = self.clone().result(&assessment);
            return match (assessment.sorm(), assessment.system()) {
                (Some(sorm), _) => report.result(sorm),
                (_, Some(system)) => report.result(system),
                _ => report,
            }
            .to_html();
        }
        let (title, model, results) =
            (escape(&self.title), section(&sheets::problem(&self.problem)), self.sections.concat());
        Ok(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>{STYLE}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{model}{results}<footer>Computed with relia {}.</footer>\n</body>\n</html>\n",
            env!("CARGO_PKG_VERSION")
        ))
    }

    /// Writes the report to a file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        super::write(path.as_ref(), &self.to_html()?)
    }
}

#[cfg(feature = "plot")]
fn figure(plot: &super::Plot) -> String {
    format!("<figure>{}</figure>\n", plot.svg())
}
