//! What a moment method found.

use crate::output::{Figure, Presentation, Sheet, impl_result};
use crate::problem::{Accounted, Origin, Problem};
use crate::text::{index, number, probability};
use crate::warning::Warning;

/// The result of [`Fosm`](crate::Fosm) or [`Sosm`](crate::Sosm).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MomentResult {
    pub(super) method: &'static str,
    pub(super) limit: String,
    pub(super) beta: f64,
    pub(super) pf: f64,
    pub(super) mean: f64,
    pub(super) sd: f64,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
}

impl MomentResult {
    /// mean/sd.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// Φ(−β).
    pub fn pf(&self) -> f64 {
        self.pf
    }

    /// The estimated mean of g.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The estimated standard deviation of g.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The values of g computed.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the result, and routine notes. [`Warning::NotInvariant`] is always among them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl_result!(MomentResult);

impl Presentation for MomentResult {
    fn sheet(&self) -> Sheet {
        Sheet::new(format!("{}: {}", self.method.to_uppercase(), self.limit), self.warnings())
            .figure(Figure::approximate(self.pf(), self.beta(), &self.origin))
            .citing(["Moments"])
            .fact("beta", index(self.beta()))
            .fact("pf", probability(self.pf()))
            .fact("mean of g", number(self.mean()))
            .fact("sd of g", number(self.sd()))
    }
}

impl Accounted for MomentResult {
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
