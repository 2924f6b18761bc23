//! What SORM found.

use super::scenarios::Sums;
use crate::form::FormResult;
use crate::numeric::{normal, paraboloid};
use crate::problem::{Accounted, Problem, Scenario};
use crate::warning::Warning;

/// The result of [`Sorm`](crate::Sorm). A formula that does not apply gives `None`, with a warning.
///
/// If the problem has [scenarios](Self::scenarios), each probability is their sum, and the curvatures are those at
/// the design point of [`form`](Self::form).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SormResult {
    pub(super) beta: f64,
    pub(super) pf: f64,
    pub(super) breitung: Option<f64>,
    pub(super) hohenbichler: Option<f64>,
    pub(super) tvedt: Option<f64>,
    pub(super) curvatures: Option<Vec<f64>>,
    /// The generalised index of each design point.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) betas: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) sums: Option<Sums>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub(super) scenarios: Vec<Scenario>,
    pub(super) form: FormResult,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
}

impl SormResult {
    /// Tvedt's probability; where his formula does not apply, that of the [paraboloid](Self::paraboloid); and
    /// with no curvatures, as at a corner, FORM's.
    pub fn pf(&self) -> f64 {
        self.pf
    }

    /// The generalised index, −Φ⁻¹(pf). The distance to the design point is `form().beta()`.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The second-order probability over all the design points found, with their overlap counted once.
    pub fn union_pf(&self) -> f64 {
        match &self.sums {
            Some(sums) => sums.union_pf,
            None => crate::form::union(self.form.design_points().iter().zip(self.betas.iter().copied())),
        }
    }

    /// The scenarios that were solved, the greatest share of pf first. There are none if every variable is continuous.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// The first-order result.
    pub fn form(&self) -> &FormResult {
        &self.form
    }

    /// The n − 1 principal curvatures in ascending order; none at a corner.
    pub fn curvatures(&self) -> &[f64] {
        self.curvatures.as_deref().unwrap_or_default()
    }

    /// Φ(−β)·Π(1 + βκ)^(−½).
    pub fn breitung(&self) -> Option<f64> {
        self.breitung
    }

    /// Hohenbichler and Rackwitz's formula: Breitung's, with φ(β)/Φ(−β) for β in the product.
    pub fn hohenbichler(&self) -> Option<f64> {
        self.hohenbichler
    }

    /// Tvedt's three-term formula.
    pub fn tvedt(&self) -> Option<f64> {
        self.tvedt
    }

    /// The exact probability of the fitted paraboloid, integrated on each call. It has no singularity at βκ = −1.
    pub fn paraboloid(&self) -> Option<f64> {
        if let Some(sums) = &self.sums {
            return sums.paraboloid;
        }
        Some(normal::cdf(-paraboloid::exact_index(self.form.beta(), self.curvatures.as_ref()?)))
            .filter(|p| !p.is_nan())
    }

    /// The values of g computed, FORM's included.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the result, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Accounted for SormResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.form.set_origin(problem);
    }
}
