//! A posterior for people.

use super::PosteriorResult;
use crate::distribution::Distribution;
use crate::model::Line;
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::text::{digits, fixed, span};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

/// The correlations that are listed: the strongest so many, of at least this size, among at most so many variables.
const MAX_PAIRS: usize = 8;
const LEAST_CORRELATION: f64 = 0.2;
const MAX_PAIRED: usize = 20;

impl_result!(PosteriorResult);

impl PosteriorResult {
    /// Each variable's mean and standard deviation as CSV, before and after the evidence.
    pub fn to_csv(&self) -> String {
        let rows = self.model.names().iter().enumerate().map(|(i, name)| {
            let unit = self.model.description(name).map_or("", |own| &own.unit);
            let [mean, sd] =
                [Distribution::mean, Distribution::sd].map(|of| self.model.marginal(i).map(of).into());
            [name.as_str().into(), unit.into(), mean, sd, self.mean(name).into(), self.sd(name).into()]
        });
        csv::table(["variable", "unit", "prior_mean", "prior_sd", "mean", "sd"], rows, self.warnings())
    }

    /// The variables that are random, with those that the evidence has changed most first.
    pub(super) fn most_changed(&self) -> Vec<&str> {
        let change = |i: usize| {
            let name = &self.model.names()[i];
            let [low, high] = [0.16, 0.84]
                .map(|share| Some(self.model.marginal(i)?.to_standard(self.quantile(name, share)?)));
            Some((low? + 1.0).abs() + (high? - 1.0).abs())
        };
        let random = (0..self.model.names().len()).filter(|&i| self.model.axis(i).is_some());
        let mut all: Vec<_> =
            random.map(|i| (change(i).unwrap_or(0.0), self.model.names()[i].as_str())).collect();
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        all.into_iter().map(|own| own.1).collect()
    }

    fn strongest_pairs(&self) -> Vec<[String; 2]> {
        let mut names = self.most_changed();
        names.truncate(MAX_PAIRED);
        let pairs = names
            .iter()
            .enumerate()
            .flat_map(|(k, first)| names[k + 1..].iter().map(move |second| (first, second)));
        let mut pairs: Vec<_> =
            pairs.filter_map(|(a, b)| Some((format!("{a}, {b}"), self.correlation(a, b)?))).collect();
        pairs.retain(|pair| pair.1.abs() >= LEAST_CORRELATION);
        pairs.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        pairs.into_iter().take(MAX_PAIRS).map(|(pair, rho)| [pair, fixed(rho, 3)]).collect()
    }
}

impl Presentation for PosteriorResult {
    fn sheet(&self) -> Sheet {
        let row = |line: Line| {
            let prior = |of: fn(&Distribution) -> f64| {
                span(line.variables().filter_map(|i| self.model.marginal(i).map(of)))
            };
            let given = |of: &dyn Fn(&str) -> Option<f64>| {
                span(line.variables().filter_map(|i| of(&self.model.names()[i])))
            };
            // The quantiles of each point of a field would take long to find, and their range says little.
            let quantile = |share: f64| {
                if line.variables().len() == 1 {
                    given(&|name| self.quantile(name, share))
                } else {
                    "-".into()
                }
            };
            [
                line.label(self.model.names()),
                prior(Distribution::mean),
                prior(Distribution::sd),
                given(&|name| self.mean(name)),
                given(&|name| self.sd(name)),
                quantile(0.05),
                quantile(0.95),
            ]
        };
        let evidence = Some(self.evidence()).filter(|own| own.is_normal());
        let evidence =
            evidence.map_or_else(|| format!("exp({})", fixed(self.ln_evidence(), 2)), |own| digits(own, 3));
        let headings = ["<variable", "prior mean", "prior sd", "mean", "sd", "5 %", "95 %"];
        Sheet::new("Posterior", self.warnings())
            .citing(["Updating"])
            .fact("probability or density of the evidence", evidence)
            .fact(
                "samples",
                format!("{}, worth {:.0}", self.samples().count(), self.samples().effective_count()),
            )
            .fact("evaluations", self.evaluations())
            .fact("seed", self.seed)
            .table(
                Table::new(headings, self.model.lines().map(row))
                    .described(|name| self.model.description(name)),
            )
            .table(Table::new(["<pair", "correlation"], self.strongest_pairs()))
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        /// The variables that are drawn.
        const MAX_PLOTS: usize = 6;
        self.most_changed()
            .into_iter()
            .take(MAX_PLOTS)
            .chain(self.model.fields().iter().map(|field| field.name.as_str()))
            .filter_map(|name| Plot::posterior(self, name).ok())
            .collect()
    }
}
