//! The summary that opens a report: the figure, whether it meets the target, and every doubt.

use super::Entry;
use super::target::{Target, period};
use crate::error::Error;
use crate::numeric::normal;
use crate::output::{Figure, Sheet, Table, escape, message, section};
use crate::problem::Problem;
use crate::text::{fixed, or_dash, range, rough_probability, short};

/// FORM and SORM have no interval, but may be off by this factor in pf before they raise a doubt: see docs/validation.md.
const SILENT_ERROR: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Met,
    NotMet,
    /// The target lies within the figure's error.
    Open,
    InDoubt,
    /// It would be met, but another result with no doubt says that it is not.
    Disputed,
}

pub(super) struct Summary<'a> {
    pub(super) problem: &'a Problem,
    pub(super) entries: &'a [Entry],
    pub(super) target: Option<Target>,
}

impl Summary<'_> {
    pub(super) fn to_html(&self) -> Result<String, Error> {
        let governing = self.governing();
        let mut sheet = Sheet::new("Summary", &[]);
        if let Some((entry, figure)) = governing {
            sheet = sheet.fact("probability of failure, pf", rough_probability(figure.pf));
            if let Some(interval) = figure.interval {
                sheet = sheet.fact("its 95 % interval", range(interval));
            }
            sheet = sheet.fact("reliability index, beta", beta(figure)).fact("from", &entry.title);
        }
        if let Some((from, to)) = governing.and_then(|own| own.1.period) {
            sheet = sheet
                .fact("period", format!("{} to {} {}", short(from), short(to), self.time_unit()).trim_end());
        }
        if let Some((time, value)) = self.problem.model().instant() {
            sheet = sheet.fact(
                "period",
                format!("only the instant {time} = {}, and not the whole life", short(value)),
            );
        }
        if self.problem.has_evidence() {
            sheet = sheet.fact("given", "the evidence that is listed under Problem");
        }
        if let Some(target) = self.target {
            sheet = sheet.fact("target", target.in_words()?);
        }
        let verdict = match (governing, self.target) {
            (None, _) => paragraph(
                "open",
                "No result here gives the pf of this problem as it stands.",
                "Add an Assessment that was run on this same Problem value. One that is made again may hold other numbers from the \
                 surrounding code, so it counts as another.",
            ),
            (Some(own), Some(target)) => self.verdict(own, target)?,
            (Some(_), None) => String::new(),
        };
        Ok([section(&sheet.table(self.comparison())), verdict, self.doubts(governing.map(|own| own.0))]
            .concat())
    }

    fn figures(&self) -> impl Iterator<Item = (&Entry, &Figure)> {
        self.entries.iter().filter_map(|entry| Some((entry, entry.figure.as_ref()?)))
    }

    /// The figure to go by. One with no doubt comes first, and then one with an interval. Methods err by missing failure, so of
    /// equals it is the one that is sure of the highest pf.
    fn governing(&self) -> Option<(&Entry, &Figure)> {
        let standing =
            |(entry, figure): &(&Entry, &Figure)| (entry.doubts.is_empty(), figure.interval.is_some());
        let sure_of = |own: &(&Entry, &Figure)| own.1.interval.map_or(own.1.pf, |interval| interval.0);
        let own = self.figures().filter(|(_, figure)| figure.origin.is(self.problem));
        own.max_by(|a, b| standing(a).cmp(&standing(b)).then(sure_of(a).total_cmp(&sure_of(b))))
    }

    /// Every figure, if there is more than the governing one.
    fn comparison(&self) -> Table {
        let row = |(entry, figure): (&Entry, &Figure)| {
            let remark = match (figure.origin.is(self.problem), entry.doubts.is_empty()) {
                (false, _) => "of a part, or of another problem",
                (true, false) => "in doubt",
                (true, true) => "",
            };
            let interval = figure.interval.map_or("-".into(), range);
            [entry.title.clone(), rough_probability(figure.pf), interval, beta(figure), remark.into()]
        };
        let has_others = self.figures().count() > usize::from(self.governing().is_some());
        let rows = self.figures().filter(|_| has_others).map(row);
        Table::new(["<result", "pf", "95 % interval", "beta", "<remark"], rows).without_if_empty("remark")
    }

    fn time_unit(&self) -> &str {
        let model = self.problem.model();
        model.time().and_then(|time| model.description(&time.name)).map_or("", |own| &own.unit)
    }

    fn verdict(&self, (entry, figure): (&Entry, &Figure), target: Target) -> Result<String, Error> {
        let allowed = normal::cdf(-target.beta()?);
        let (low, high) = reach(figure);
        let side = if figure.pf <= allowed { "below" } else { "above" };
        let error = match figure.interval {
            Some(_) => "its 95 % interval".into(),
            None => format!("a factor of {SILENT_ERROR}, by which this approximation may be off"),
        };
        let verdict = match () {
            () if !entry.doubts.is_empty() => Verdict::InDoubt,
            () if high <= allowed && self.any_is_surely_above(allowed) => Verdict::Disputed,
            () if high <= allowed => Verdict::Met,
            () if low > allowed => Verdict::NotMet,
            () => Verdict::Open,
        };
        let (class, heading, mut reason) = match verdict {
            Verdict::Met => {
                ("met", "The target is met.", format!("pf is below it, even allowing for {error}."))
            }
            Verdict::NotMet => {
                ("unmet", "The target is not met.", format!("pf is above it, even allowing for {error}."))
            }
            Verdict::Open => {
                let cure = if figure.interval.is_some() {
                    "Sample to a smaller target_cov"
                } else {
                    "Run an Assessment"
                };
                let reason = format!(
                    "pf is {side} it, but by less than {error}. {cure}, or give the design more margin."
                );
                ("open", "The target is too close to call.", reason)
            }
            Verdict::InDoubt => {
                let reason = format!("The figure is {side} it, but is in doubt. Settle its doubts first.");
                ("open", "The target is not shown to be met.", reason)
            }
            Verdict::Disputed => {
                let reason = "The figure is below it, but another result with no doubt is above it. Find out why they disagree.";
                ("open", "The target is not shown to be met.", reason.into())
            }
        };
        match (target.years(), self.problem.model().time()) {
            (Some(years), None) if self.problem.model().instant().is_some() => {
                let reason = format!(
                    "It is for {}, and pf is for one instant. Report on the problem with its time, which Lifetime solves.",
                    period(years)
                );
                return Ok(paragraph("open", "The target does not apply.", &reason));
            }
            (Some(years), None) => {
                reason += &format!(
                    " This holds if each load that varies stands for its greatest value in {}.",
                    period(years)
                );
            }
            (Some(years), Some(_)) if !self.is_over(years, entry) => {
                let reason = format!(
                    "It is for {}, and pf is for another period, or for one that is not in years. Take the target for the \
                     period of pf, or set it by target_beta.",
                    period(years)
                );
                return Ok(paragraph("open", "The target does not apply.", &reason));
            }
            _ => {}
        }
        Ok(paragraph(class, heading, &reason))
    }

    fn any_is_surely_above(&self, allowed: f64) -> bool {
        let mut own = self.figures().filter(|(_, figure)| figure.origin.is(self.problem));
        own.any(|(entry, figure)| entry.doubts.is_empty() && reach(figure).0 > allowed)
    }

    /// Whether this entry's pf is over so many years. A time with no unit is taken to be in years.
    fn is_over(&self, years: f64, entry: &Entry) -> bool {
        let unit = self.time_unit().to_lowercase();
        let is_in_years = ["", "a", "y", "yr", "yrs", "year", "years"].contains(&unit.as_str());
        let length = entry.figure.as_ref().and_then(|own| own.period).map(|(from, to)| to - from);
        is_in_years && length.is_some_and(|length| (length / years - 1.0).abs() < 1e-9)
    }

    fn doubts(&self, governing: Option<&Entry>) -> String {
        let all = self.entries.iter().flat_map(|entry| entry.doubts.iter().map(move |doubt| (entry, doubt)));
        let items: String = all
            .map(|(entry, doubt)| {
                format!("<p class=\"warning\"><b>{}.</b> {}</p>\n", escape(&entry.title), message(doubt))
            })
            .collect();
        let (class, heading) = match governing {
            _ if items.is_empty() => return "<p>No result in this report has a doubt.</p>\n".into(),
            Some(entry) if entry.doubts.is_empty() => (
                "doubts aside",
                "The figure above has no doubt. These concern only other results in this report.",
            ),
            _ => ("doubts", "This calculation has these doubts."),
        };
        format!("<div class=\"{class}\">\n<p><b>{heading}</b></p>\n{items}</div>\n")
    }
}

/// The least and the greatest pf that this figure allows.
fn reach(figure: &Figure) -> (f64, f64) {
    figure.interval.unwrap_or((figure.pf / SILENT_ERROR, figure.pf * SILENT_ERROR))
}

fn beta(figure: &Figure) -> String {
    or_dash(Some(figure.beta).filter(|beta| beta.is_finite()), |beta| fixed(beta, 3))
}

fn paragraph(class: &str, heading: &str, reason: &str) -> String {
    format!("<p class=\"verdict {class}\"><b>{heading}</b> {}</p>\n", escape(reason))
}
