//! A fit's result for people.

use super::{Estimator, FitResult};
use crate::output::{Presentation, Sheet, Table, impl_result};
use crate::text::{digits, fixed, number, or_dash, short};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

/// The fractiles that are listed, and for extremes the return periods.
const PROBABILITIES: [f64; 5] = [0.001, 0.05, 0.5, 0.95, 0.999];
const PERIODS: [f64; 4] = [10.0, 50.0, 100.0, 1000.0];
pub(super) const CONFIDENCE: f64 = 0.95;

impl_result!(FitResult);

impl FitResult {
    /// Whether its values are maxima or peaks, whose tail is told in return levels.
    pub(super) fn is_of_extremes(&self) -> bool {
        self.0.likelihood.coordinates.frequency.is_some()
            || matches!(self.family(), "Gev" | "Gumbel" | "Frechet")
    }

    fn fractiles(&self) -> Table {
        let row = |probability: f64| {
            let [best, predictive] =
                [self.distribution(), self.predictive()].map(|own| number(own.quantile(probability)));
            [short(probability), best, ends(self.fractile_interval(probability, CONFIDENCE).ok()), predictive]
        };
        Table::new(["fractile", "best fit", "95 % interval", "predictive"], PROBABILITIES.map(row))
    }

    fn return_levels(&self) -> Table {
        let frequency = self.0.likelihood.coordinates.frequency.unwrap_or(1.0);
        let row = |period: f64| {
            let best = number(self.return_level(period).ok()?);
            let predictive = number(self.predictive().quantile(1.0 - (frequency * period).recip()));
            Some([short(period), best, ends(self.return_level_interval(period, CONFIDENCE).ok()), predictive])
        };
        Table::new(
            ["return period", "best fit", "95 % interval", "predictive"],
            PERIODS.into_iter().filter_map(row),
        )
    }
}

fn ends(interval: Option<(f64, f64)>) -> String {
    interval.map_or("-".into(), |(low, high)| format!("{} to {}", number(low), number(high)))
}

impl Presentation for FitResult {
    fn sheet(&self) -> Sheet {
        let likelihood = &self.0.likelihood;
        let estimator = match self.0.estimator {
            Estimator::MaximumLikelihood if likelihood.priors.is_empty() && likelihood.earlier.is_none() => {
                "maximum likelihood"
            }
            Estimator::MaximumLikelihood => "maximum likelihood, with a prior",
            Estimator::Moments => "moments",
            Estimator::LMoments => "L-moments",
        };
        let kind = if likelihood.coordinates.frequency.is_some() { "peaks" } else { "values" };
        let count = match self.0.points.censored() {
            0.0 => self.count().to_string(),
            censored => format!("{}, of which {censored} are censored", self.count()),
        };
        let best = self.distribution();
        let argument = |(name, value): (&str, f64)| {
            [name.into(), number(value), or_dash(self.standard_error(name), |own| digits(own, 3))]
        };
        let finite = |value: f64| Some(value).filter(|own| own.is_finite());
        Sheet::new(format!("Fit: {} to {}", self.family(), self.0.title), self.warnings())
            .citing(["Fitting"])
            .fact("best fit", &best)
            .fact("by", estimator)
            .fact(kind, count)
            .fact("mean, sd", format!("{}, {}", or_dash(finite(best.mean()), number), or_dash(finite(best.sd()), number)))
            .fact("log-likelihood", or_dash(finite(self.log_likelihood()), |own| fixed(own, 4)))
            .fact("Anderson-Darling", or_dash(self.anderson_darling().and_then(finite), |own| fixed(own, 3)))
            .table(Table::new(["<argument", "estimate", "standard error"], self.parameters().pairs().map(argument)))
            .table(if self.is_of_extremes() { self.return_levels() } else { self.fractiles() })
            .remark(
                "The best fit takes the estimates as the truth. The predictive distribution allows for their uncertainty, so \
                 use that for reliability. Both take the family as right, and the values as independent."
                    .into(),
            )
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        let levels = self.is_of_extremes().then(|| Plot::return_levels(self).ok()).flatten();
        [Plot::probability(self).ok(), Plot::quantiles(self).ok(), levels].into_iter().flatten().collect()
    }
}
