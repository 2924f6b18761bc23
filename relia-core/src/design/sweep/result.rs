//! What a sweep found.

use crate::design::estimate::Estimate;
use crate::design::solution::Solution;
use crate::error::Error;
use crate::form::FormResult;
use crate::numeric::normal;
use crate::problem::{Accounted, Origin, Problem};
use crate::sampling::batch_interval;
use crate::warning::{Warning, any_doubt};

/// One value of a sweep. Its figures are `None` if its solve failed.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SweepPoint {
    pub(super) value: f64,
    pub(super) beta: Option<f64>,
    pub(super) pf_slope: Option<f64>,
    pub(super) solution: Option<Solution>,
    pub(super) error: Option<Error>,
    /// The standard error of a sampled β.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    beta_error: Option<f64>,
    /// The warnings of a point that has no solution of its own.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    warnings: Vec<Warning>,
}

impl SweepPoint {
    /// A point on which the method was run. `slope` is that of β.
    pub(super) fn solved(value: f64, estimate: Estimate, slope: Option<f64>, solution: Solution) -> Self {
        let point = Self::blended(value, estimate, slope, Vec::new());
        Self {
            beta_error: point.beta_error.filter(|_| solution.is_sampled()),
            solution: Some(solution),
            ..point
        }
    }

    /// A point that has its figures from the samples of others.
    pub(super) fn blended(
        value: f64,
        estimate: Estimate,
        slope: Option<f64>,
        warnings: Vec<Warning>,
    ) -> Self {
        Self {
            value,
            beta: Some(estimate.beta),
            pf_slope: slope.map(|slope| -normal::pdf(estimate.beta) * slope),
            solution: None,
            error: None,
            beta_error: Some(estimate.error()),
            warnings,
        }
    }

    pub(super) fn failed(value: f64, error: Error) -> Self {
        Self {
            value,
            beta: None,
            pf_slope: None,
            solution: None,
            error: Some(error),
            beta_error: None,
            warnings: Vec::new(),
        }
    }

    /// The parameter's value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// β, by the method chosen.
    pub fn beta(&self) -> Option<f64> {
        self.beta
    }

    /// Φ(−β).
    pub fn pf(&self) -> Option<f64> {
        self.beta.map(|beta| normal::cdf(-beta))
    }

    /// An interval that holds a sampled pf with this confidence, such as 0.95. `None` for a method that does not sample.
    pub fn confidence_interval(&self, level: f64) -> Option<(f64, f64)> {
        let (beta, error) = self.beta.zip(self.beta_error)?;
        // With no sample on one side, only the method's own bound is known.
        if let Some(solution) = self.solution.as_ref().filter(|_| beta.is_infinite()) {
            return solution.confidence_interval(level);
        }
        let (low, high) = batch_interval(beta, error, level);
        Some((normal::cdf(-high), normal::cdf(-low)))
    }

    /// The derivative of pf by the parameter. It is exact for FORM, and good to a few per cent on an assessed pf. It is `None` for
    /// SORM, over a lifetime, and on the assessed pf of an external model, where it would take further runs.
    pub fn pf_slope(&self) -> Option<f64> {
        self.pf_slope
    }

    /// FORM's result, as [`InverseResult::form`](crate::InverseResult::form) gives it. `None` also for a point that has its
    /// figures from the samples of others.
    pub fn form(&self) -> Option<&FormResult> {
        self.solution.as_ref().map(|solution| &solution.form)
    }

    /// Why the solve failed.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// Doubts about this point, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        self.solution.as_ref().map_or(&self.warnings, Solution::warnings)
    }

    /// Whether its solve failed, or any of its warnings is a [doubt](crate::Severity::Doubt).
    pub fn has_doubts(&self) -> bool {
        self.error.is_some() || any_doubt(self.warnings())
    }
}

/// The result of [`Sweep`](crate::Sweep).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SweepResult {
    pub(super) param: String,
    pub(super) method: &'static str,
    pub(super) points: Vec<SweepPoint>,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
}

impl SweepResult {
    /// One point for each value, in the order given.
    pub fn points(&self) -> &[SweepPoint] {
        &self.points
    }

    /// The values of g computed, over all points.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The first warning of each kind from any point, and one that lists the values that failed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Accounted for SweepResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.origin = problem.origin();
    }
}
