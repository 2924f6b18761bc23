//! The calculation report.

mod sources;
mod summary;
mod target;

use crate::assessment::Assessment;
use crate::classical::ConsequenceClass;
use crate::design::target::Target as Number;
use crate::error::Error;
use crate::lifetime::Lifetime;
#[cfg(feature = "plot")]
use crate::output::plot::Plot;
use crate::output::{self, Figure, Reportable, STYLE, escape, problem_sheet, section};
use crate::problem::Problem;
use std::path::Path;
use summary::Summary;
use target::Target;

/// A calculation report in one HTML file that needs nothing else, and prints on A4.
///
/// It opens with a summary: pf, β, whether the target is met, and every doubt. Then come the problem as it was typed, the results
/// with their seeds, each method's reference, and relia's version. With the `plot` feature it has plots.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { R ~ Normal(mean = 5.0, sd = 1.0); limit tension = R - 2.0; }?;
/// let report = Report::new(&problem).title("Tie rod").target_beta(3.8);
/// let html = report.result(&Form::new().run(&problem)?).to_html()?;
/// assert!(html.contains("R - 2.0") && html.contains("3.000000") && html.contains("The target is not met."));
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    problem: Problem,
    title: String,
    target: Option<Target>,
    /// The results and the plots as HTML, in the order added.
    sections: Vec<String>,
    entries: Vec<Entry>,
}

/// What the summary and the references need of one result.
#[derive(Clone, Debug)]
struct Entry {
    title: String,
    figure: Option<Figure>,
    doubts: Vec<String>,
    methods: Vec<String>,
}

impl Report {
    /// A report on this problem. If no result is added, it runs a default [`Assessment`] and reports that, or a
    /// [`Lifetime`] if the problem has a period.
    pub fn new(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            title: "Reliability calculation".into(),
            target: None,
            sections: Vec::new(),
            entries: Vec::new(),
        }
    }

    /// Sets the heading.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// The least β that will do. The summary says whether it is met, allowing for the figure's error.
    pub fn target_beta(mut self, beta: f64) -> Self {
        self.target = Some(Target::Number(Number::Beta(beta)));
        self
    }

    /// The same, as the greatest pf that will do.
    pub fn target_pf(mut self, pf: f64) -> Self {
        self.target = Some(Target::Number(Number::Pf(pf)));
        self
    }

    /// The same, as [`en1990_beta`](crate::classical::en1990_beta) gives it for a reference period of so many `years`.
    pub fn target_en1990(mut self, class: ConsequenceClass, years: f64) -> Self {
        self.target = Some(Target::En1990(class, years));
        self
    }

    /// Adds any result, with its plots. A black box is not called for them. The summary goes only by a result of this
    /// problem as it stands, and not by one of a single limit or of another design.
    pub fn result(mut self, result: &impl Reportable) -> Self {
        let sheet = result.sheet();
        self.sections.push(section(&sheet));
        #[cfg(feature = "plot")]
        self.sections.extend(result.plots(&self.problem).iter().map(picture));
        self.entries.push(Entry {
            title: sheet.title,
            figure: sheet.figure,
            doubts: sheet.doubts,
            methods: sheet.methods,
        });
        self
    }

    /// Adds a plot.
    #[cfg(feature = "plot")]
    pub fn plot(mut self, plot: &Plot) -> Self {
        self.sections.push(picture(plot));
        self
    }

    /// The report's text.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the target is out of range. If no result was added, those of [`Assessment::run`] or
    /// [`Lifetime::run`].
    pub fn to_html(&self) -> Result<String, Error> {
        self.target.map(Target::beta).transpose()?;
        if self.sections.is_empty() {
            return self.with_default_results()?.to_html();
        }
        let summary =
            Summary { problem: &self.problem, entries: &self.entries, target: self.target }.to_html()?;
        let problem = problem_sheet(&self.problem);
        let mut methods: Vec<&str> = self
            .entries
            .iter()
            .flat_map(|own| &own.methods)
            .chain(&problem.methods)
            .map(String::as_str)
            .collect();
        methods.extend(self.target.and_then(Target::years).map(|_| "EN 1990"));
        let body = [summary, section(&problem), self.sections.concat(), sources::section(&methods)].concat();
        let title = escape(&self.title);
        Ok(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>{STYLE}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{body}<footer>{title}. Computed with relia {}.{SIGNATURES}</footer>\n</body>\n</html>\n",
            env!("CARGO_PKG_VERSION")
        ))
    }

    fn with_default_results(&self) -> Result<Self, Error> {
        if self.problem.model().time().is_some() {
            return Ok(self.clone().result(&Lifetime::new().run(&self.problem)?));
        }
        let assessment = Assessment::new().run(&self.problem)?;
        let report = self.clone().result(&assessment);
        Ok(match (assessment.sorm(), assessment.system()) {
            (Some(sorm), _) => report.result(sorm),
            (_, Some(system)) => report.result(system),
            _ => report,
        })
    }

    /// Writes the report to a file.
    ///
    /// # Errors
    ///
    /// [`Error::Write`] if the file cannot be written, and those of [`Report::to_html`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        output::write(path.as_ref(), &self.to_html()?)
    }
}

/// Lines to sign on, which show only in print.
const SIGNATURES: &str =
    "\n<div class=\"signatures\"><span>Prepared by, and date</span><span>Checked by, and date</span></div>\n";

#[cfg(feature = "plot")]
fn picture(plot: &Plot) -> String {
    format!("<figure>{}</figure>\n", plot.svg())
}
