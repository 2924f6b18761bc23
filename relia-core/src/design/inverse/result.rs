//! What inverse reliability found.

use crate::design::differences::Slope;
use crate::design::estimate::Estimate;
use crate::design::solution::{Solution, solution_getters};
use crate::form::{components_table, with_design_points};
use crate::numeric::normal;
use crate::output::{Presentation, Sheet, impl_result};
use crate::problem::{Accounted, Problem};
use crate::sampling::batch_interval;
use crate::text::{digits, fixed, index, probability, rough_probability};
use crate::warning::Warning;

/// The result of [`Inverse`](crate::Inverse).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct InverseResult {
    pub(super) param: String,
    pub(super) value: f64,
    pub(super) beta: f64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) scatter: Option<Scatter>,
    pub(super) method: &'static str,
    /// The limit or the system.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) subject: String,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) solution: Solution,
    pub(super) evaluations: u64,
}

/// Where the value that meets the target exactly is thought to lie, on a sampled pf.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Scatter {
    mean: f64,
    /// Infinite if β is too flat for its slope to be told from noise.
    standard_error: f64,
}

impl Scatter {
    /// A slope is taken at this many of its standard errors below its estimate, so that a rough one widens the interval.
    const CAUTION: f64 = 1.0;

    pub(super) fn new(value: f64, target: f64, estimate: Estimate, slope: Option<Slope>) -> Self {
        let least = |slope: &Slope| slope.value.abs() - Self::CAUTION * slope.error;
        match slope.filter(|slope| least(slope) > 0.0) {
            Some(slope) => Self {
                mean: value + (target - estimate.beta) / slope.value,
                standard_error: estimate.error() / least(&slope),
            },
            None => Self { mean: value, standard_error: f64::INFINITY },
        }
    }
}

impl InverseResult {
    /// The parameter's value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// On a sampled pf, an interval that holds the value at which the true β meets the target, with this confidence, such as 0.95.
    /// It allows for the sampling error, and always holds [`value`](Self::value). `None` for a method that does not sample.
    pub fn value_interval(&self, level: f64) -> Option<(f64, f64)> {
        let (low, high) = self.scatter.map(|own| batch_interval(own.mean, own.standard_error, level))?;
        Some((low.min(self.value), high.max(self.value)))
    }

    /// The β reached, by the method chosen.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// Φ(−β).
    pub fn pf(&self) -> f64 {
        normal::cdf(-self.beta)
    }

    solution_getters!();

    /// The values of g computed, over all trials.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the β at that value, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        self.solution.warnings()
    }
}

impl_result!(InverseResult);

impl Presentation for InverseResult {
    fn sheet(&self) -> Sheet {
        let title = match self.solution.is_of_form() {
            true => format!("Inverse {}: {}", self.method, self.form().limit()),
            false => format!("Inverse, by {}: {}", self.method, self.subject),
        };
        let mut sheet = Sheet::new(title, self.warnings()).citing([self.method]);
        let unit = self.form().origin.of_input(&self.param).map_or("", |own| &own.unit);
        let with_unit = |text: String| format!("{text} {unit}").trim_end().to_owned();
        if let Some((low, high)) = self.value_interval(0.95) {
            sheet = sheet
                .fact(&self.param, with_unit(digits(self.value(), 5)))
                .fact("95 % interval", with_unit(format!("{} to {}", digits(low, 5), digits(high, 5))))
                .fact("beta", fixed(self.beta(), 3))
                .fact("pf", rough_probability(self.pf()));
            if let Some(assessment) = self.assessment() {
                sheet = sheet.fact("beta, assessed at this value", fixed(assessment.beta(), 3));
            }
            return sheet.fact("evaluations", self.evaluations());
        }
        sheet = sheet
            .fact(&self.param, with_unit(digits(self.value(), 7)))
            .fact("beta", index(self.beta()))
            .fact("pf", probability(self.pf()));
        match self.system() {
            Some(system) => sheet.table(components_table(system.components())),
            None => with_design_points(sheet, self.form()),
        }
    }
}

impl Accounted for InverseResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        self.solution.warnings_mut()
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.solution.form.origin.borrow_from(problem);
    }
}
