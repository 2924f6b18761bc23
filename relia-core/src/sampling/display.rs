//! A sampler's result for people.

use super::MonteCarlo;
use super::result::SamplingResult;
use crate::output::{Figure, Presentation, Sheet, impl_result};
use crate::text::{digits, fixed, or_dash, range, rough_probability};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

impl_result!(SamplingResult);

impl Presentation for SamplingResult {
    fn sheet(&self) -> Sheet {
        // Plain sampling is named after its kind of points.
        let method = if self.method == MonteCarlo::METHOD { MonteCarlo::METHOD } else { self.method };
        estimate_sheet(self.method.name(), self)
            .citing([method.name()])
            .fact("samples", self.samples())
            .fact("evaluations", self.evaluations())
            .fact("seed", self.seed)
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        [Plot::convergence(self)].into_iter().flatten().collect()
    }
}

/// A sheet with the estimate and its error.
pub(crate) fn estimate_sheet(title: &str, result: &SamplingResult) -> Sheet {
    let figure = Figure::approximate(result.pf(), result.beta(), &result.origin);
    Sheet::new(title, result.warnings())
        .figure(Figure { interval: Some(result.confidence_interval(0.95)), ..figure })
        .fact("pf", rough_probability(result.pf()))
        .fact("95 % interval", range(result.confidence_interval(0.95)))
        .fact("cov", or_dash(Some(result.cov()).filter(|cov| cov.is_finite()), |cov| digits(cov, 2)))
        .fact("beta", or_dash(Some(result.beta()).filter(|beta| beta.is_finite()), |beta| fixed(beta, 3)))
}
