//! What a global sensitivity analysis found.

use super::estimator::{Index, Indices, Row};
use crate::problem::{Accounted, Origin, Problem};
use crate::sampling::batch_interval;
use crate::warning::Warning;

/// The result of [`GlobalSensitivity`](crate::GlobalSensitivity).
///
/// An input is an independent variable, a field, or a group, by its name. Variables that depend on each other are one input, with a
/// name such as `"P, M"`. A method gives `None` for any other name, such as that of one of those variables, or of a constant.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GlobalSensitivityResult {
    /// The limit or the system.
    pub(super) subject: String,
    pub(super) is_of_failure: bool,
    pub(super) rows: Vec<Row>,
    variance: f64,
    evaluations: u64,
    pub(super) seed: u64,
    warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
}

impl Index {
    pub(super) fn interval(self, level: f64) -> (f64, f64) {
        let (low, high) = batch_interval(self.value, self.standard_error, level);
        (low.max(0.0), high.min(1.0))
    }
}

impl GlobalSensitivityResult {
    pub(super) fn new(
        subject: String,
        is_of_failure: bool,
        indices: Indices,
        seed: u64,
        warnings: Vec<Warning>,
    ) -> Self {
        let Indices { rows, variance, evaluations, .. } = indices;
        Self {
            origin: Default::default(),
            subject,
            is_of_failure,
            rows,
            variance,
            evaluations,
            seed,
            warnings,
        }
    }

    fn row(&self, input: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.name == input)
    }

    /// The inputs' names: those of the variables in the order declared, and then the groups'.
    pub fn inputs(&self) -> Vec<&str> {
        self.rows.iter().map(|row| row.name.as_str()).collect()
    }

    /// The share of the variance that this input explains by itself.
    pub fn first_order(&self, input: &str) -> Option<f64> {
        self.row(input).map(|row| row.first_order.value)
    }

    /// That share, with all its interactions.
    pub fn total(&self, input: &str) -> Option<f64> {
        self.row(input).map(|row| row.total.value)
    }

    /// An interval that holds the first-order index with this confidence, such as 0.95.
    pub fn first_order_interval(&self, input: &str, level: f64) -> Option<(f64, f64)> {
        self.row(input).map(|row| row.first_order.interval(level))
    }

    /// The same for the total index.
    pub fn total_interval(&self, input: &str, level: f64) -> Option<(f64, f64)> {
        self.row(input).map(|row| row.total.interval(level))
    }

    /// The variance that is shared: that of g, or pf(1 − pf).
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The values of g computed. With external models it is their calls.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the indices, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Accounted for GlobalSensitivityResult {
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
