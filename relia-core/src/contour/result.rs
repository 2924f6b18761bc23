//! A contour, and the worst point on it.

use crate::named::Named;
use crate::problem::{Accounted, Origin, Problem};
use crate::warning::Warning;

/// The result of [`Contour`](crate::Contour).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ContourResult {
    pub(super) method: &'static str,
    pub(super) exceedance: f64,
    pub(super) return_period: Option<f64>,
    pub(super) radius: f64,
    pub(super) least: Named,
    pub(super) greatest: Named,
    pub(super) points: Vec<Named>,
    /// The limit whose least g is the worst; `None` for a response of the user's.
    pub(super) limit: Option<String>,
    pub(super) worst: f64,
    pub(super) worst_point: Named,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
}

impl ContourResult {
    /// The radius in standard space.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The contour's own variables at each of its points. In two variables the points go once round it, and in more they are spread
    /// evenly over its sphere.
    pub fn points(&self) -> &[Named] {
        &self.points
    }

    /// The greatest value that one of those variables reaches on the contour.
    pub fn greatest(&self, variable: &str) -> Option<f64> {
        self.greatest.get(variable)
    }

    /// The least.
    pub fn least(&self, variable: &str) -> Option<f64> {
        self.least.get(variable)
    }

    /// The least g on the contour; or the greatest [`response`](crate::Contour::response), if one was set.
    pub fn worst(&self) -> f64 {
        self.worst
    }

    /// Every variable's value there.
    pub fn worst_point(&self) -> &Named {
        &self.worst_point
    }

    /// The values of g, or of the response, that were computed. With external models it is their calls.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the worst value, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Accounted for ContourResult {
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
