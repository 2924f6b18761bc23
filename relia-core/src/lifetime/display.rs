//! A lifetime for people.

use super::LifetimeResult;
use crate::output::{Figure, Presentation, Sheet, Table, csv, impl_result};
use crate::text::{digits, fixed, or_dash, range, rough_probability, short};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

/// The steps of the table.
const ROWS: usize = 10;
/// Those of the CSV file, which are years in the usual period.
const CSV_ROWS: usize = 50;

impl_result!(LifetimeResult);

impl Presentation for LifetimeResult {
    fn sheet(&self) -> Sheet {
        let beta = |own: f64| or_dash(Some(own).filter(|own| own.is_finite()), |own| fixed(own, 3));
        let row = |(from, to): (f64, f64)| {
            let until = self.estimate(self.period.0, to);
            let step = or_dash((from < to).then(|| self.estimate(from, to).pf), |own| digits(own, 3));
            [short(to), rough_probability(until.pf), range(until.interval(0.95)), beta(until.beta()), step]
        };
        let at_start = self.survived_until.is_none().then_some((self.period.0, self.period.0));
        let rows = at_start.into_iter().chain(self.steps(ROWS)).map(row);
        let model = self.problem.model();
        let unit =
            model.time().and_then(|time| model.description(&time.name)).filter(|own| !own.unit.is_empty());
        let until = unit.map_or("until".into(), |own| format!("until [{}]", own.unit));
        let known = [
            self.problem.has_evidence().then(|| "the evidence".to_owned()),
            self.survived_until.map(|t| format!("survival until {}", short(t))),
        ];
        let known: Vec<_> = known.into_iter().flatten().collect();
        let given = if known.is_empty() { String::new() } else { format!(", given {}", known.join(" and ")) };
        Sheet::new(
            format!("Lifetime: from {} to {}{given}", short(self.first_time()), short(self.period.1)),
            self.warnings(),
        )
        .figure(Figure {
            interval: Some(self.confidence_interval(0.95)),
            period: Some((self.first_time(), self.period.1)),
            ..Figure::approximate(self.pf(), self.beta(), &self.problem.origin())
        })
        .citing(["Lifetime"])
        .fact("pf", rough_probability(self.pf()))
        .fact("95 % interval", range(self.confidence_interval(0.95)))
        .fact("cov", or_dash(Some(self.cov()).filter(|cov| cov.is_finite()), |cov| digits(cov, 2)))
        .fact("beta", beta(self.beta()))
        .fact("paths", self.samples())
        .fact("evaluations", self.evaluations())
        .fact("seed", self.options.seed)
        .table(Table::new([&until, "pf", "95 % interval", "beta", "pf in the step, given survival"], rows))
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        [Plot::lifetime(self), Plot::hazard(self)].into_iter().flatten().collect()
    }
}

impl LifetimeResult {
    /// pf up to each of 50 even times as CSV, with the ends of its 95 % interval, and pf in each step given survival until then.
    pub fn to_csv(&self) -> String {
        let row = |(from, to): (f64, f64)| {
            let until = self.estimate(self.period.0, to);
            let (low, high) = until.interval(0.95);
            [to, until.pf, low, high, until.beta(), self.estimate(from, to).pf].map(Into::into)
        };
        let headings = ["until", "pf", "pf_low", "pf_high", "beta", "pf_in_step"];
        csv::table(headings, self.steps(CSV_ROWS).map(row), self.warnings())
    }
}
