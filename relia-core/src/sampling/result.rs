//! What a sampler found.

use super::method::Method;
use super::progress::Progress;
use crate::named::Named;
use crate::problem::{Accounted, Origin, Problem};
use crate::warning::Warning;
use crate::weighted::WeightedSamples;

/// The samples on which g was NaN.
#[derive(Clone, Debug)]
pub(crate) struct UndefinedSamples {
    pub(crate) count: u64,
    pub(crate) probability: f64,
    pub(crate) point: Box<Named>,
}

/// The result of every sampler.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SamplingResult {
    pub(crate) method: Method,
    pub(super) beta: f64,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(crate) last: Progress,
    pub(crate) seed: u64,
    pub(super) trace: Vec<Progress>,
    pub(crate) warnings: Vec<Warning>,
    /// The largest single term's share of the estimate.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) heaviest: f64,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) undefined: Option<UndefinedSamples>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) failures: Option<WeightedSamples>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
}

impl SamplingResult {
    /// The estimate of the probability of failure.
    pub fn pf(&self) -> f64 {
        self.last.pf
    }

    /// The generalised index, −Φ⁻¹(pf); infinite if no sample failed.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The estimate's coefficient of variation; infinite if no sample failed.
    pub fn cov(&self) -> f64 {
        self.last.cov
    }

    /// An interval that holds pf with this confidence, such as 0.95.
    ///
    /// For plain Monte Carlo it is Clopper and Pearson's, which is valid with any number of failures, none and
    /// all included. For the other samplers it is Student's, on the logarithm. A `level` of 1 or more, or NaN,
    /// gives (0, 1).
    pub fn confidence_interval(&self, level: f64) -> (f64, f64) {
        self.last.confidence_interval(level)
    }

    /// The samples drawn: points, lines or rays, or for subset simulation the points of one level.
    pub fn samples(&self) -> u64 {
        self.last.samples
    }

    /// The values of g computed, any search for design points included. A system's formulas count as one. With
    /// external models it is their calls, without those that were remembered or in the journal.
    pub fn evaluations(&self) -> u64 {
        self.last.evaluations
    }

    /// The estimate as it converged, in steps of at least a tenth.
    pub fn trace(&self) -> &[Progress] {
        &self.trace
    }

    /// The first samples that failed, with weights that sum to pf. `None` unless `keep_failures` was set and some failed. A
    /// sampler of lines or rays gives a random point of each stretch that fails, and those of subset simulation are correlated.
    pub fn failure_samples(&self) -> Option<&WeightedSamples> {
        self.failures.as_ref()
    }

    /// Doubts about the result, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The result of a method that keeps its own trace, which ends with `last`.
    pub(crate) fn of_trace(
        method: Method,
        trace: Vec<Progress>,
        last: Progress,
        seed: u64,
        warnings: Vec<Warning>,
    ) -> Self {
        let beta = crate::numeric::normal::index(last.pf);
        Self {
            origin: Default::default(),
            method,
            beta,
            last,
            seed,
            trace,
            warnings,
            heaviest: 0.0,
            undefined: None,
            failures: None,
        }
    }

    pub(crate) fn was_cancelled(&self) -> bool {
        self.warnings.iter().any(|warning| matches!(warning, Warning::StoppedShort { cancelled: true, .. }))
    }
}

impl Accounted for SamplingResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.last.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.origin = problem.origin();
    }
}
