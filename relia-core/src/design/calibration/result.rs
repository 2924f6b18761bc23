//! What a calibration found.

use super::portfolio::Solved;
use crate::named::Named;
use crate::problem::Accounted;
use crate::warning::Warning;

/// One set of factors, and what it gives.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Outcome {
    pub(super) factors: Named,
    pub(super) betas: Vec<f64>,
    /// The weighted mean of those.
    pub(super) mean: f64,
    pub(super) misfit: f64,
}

impl Outcome {
    pub(super) fn new(factors: Named, solved: &Solved, weights: &[f64]) -> Self {
        let weighted = weights.iter().zip(&solved.betas).filter(|(weight, _)| **weight > 0.0);
        let mean = weighted.map(|(weight, beta)| weight * beta).sum();
        Self { factors, betas: solved.betas.clone(), mean, misfit: solved.mean_square.sqrt() }
    }
}

/// The result of [`Calibration`](crate::Calibration). `{:#}` prints every situation, and `{}` at most thirty.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CalibrationResult {
    pub(super) target: f64,
    pub(super) method: String,
    /// Their names.
    pub(super) situations: Vec<String>,
    /// They sum to 1.
    pub(super) weights: Vec<f64>,
    pub(super) before: Outcome,
    pub(super) after: Outcome,
    pub(super) unrounded: Named,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
}

impl CalibrationResult {
    /// The calibrated factors, which are multiples of any step.
    pub fn factors(&self) -> &Named {
        &self.after.factors
    }

    /// One of them, by name.
    pub fn factor(&self, name: &str) -> Option<f64> {
        self.factors().get(name)
    }

    /// The best factors with no step.
    pub fn unrounded_factors(&self) -> &Named {
        &self.unrounded
    }

    /// Each situation's β with the calibrated factors, in the order given. About half lie below the target.
    pub fn betas(&self) -> &[f64] {
        &self.after.betas
    }

    /// The same with the present factors.
    pub fn betas_before(&self) -> &[f64] {
        &self.before.betas
    }

    /// The root of the weighted mean of (β − target)², with the calibrated factors.
    pub fn misfit(&self) -> f64 {
        self.after.misfit
    }

    /// The same with the present factors.
    pub fn misfit_before(&self) -> f64 {
        self.before.misfit
    }

    /// The values of g computed, over all situations and factors.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the factors, and the first warning of each kind from the situations as those size them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Accounted for CalibrationResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}
