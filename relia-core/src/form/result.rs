//! What FORM found.

use super::{DesignPoint, Survey};
use crate::error::Iteration;
use crate::model::{Line, Model, lines};
use crate::multinormal::Union;
use crate::named::Named;
use crate::numeric::Coordinates;
use crate::numeric::dense::{norm, normalize, solve_lower_transposed};
use crate::numeric::least_distance::HalfSpace;
use crate::numeric::normal;
use crate::problem::{Accounted, Counts, Origin, Problem, Scenario};
use crate::warning::Warning;

/// The result of [`Form`](crate::Form). Unless it says otherwise, a method speaks of the nearest design point.
///
/// If the problem has [scenarios](Self::scenarios), pf is their sum, and β is the generalised index −Φ⁻¹(pf). The design
/// points, α and the importance factors are then those of the scenario with the greatest share, in its own standard space.
///
/// If it has evidence, pf is conditional on that and covers all the design points, and β is its generalised index. A design point
/// is the likeliest failure given the evidence. α is the direction in which g falls there, with each axis measured in the standard
/// deviation that the measurements leave it, so u* is not βα.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FormResult {
    pub(crate) limit: String,
    pub(super) beta: f64,
    pub(super) design_points: Vec<DesignPoint>,
    pub(super) pf: f64,
    pub(super) importance: Named,
    pub(super) history: Vec<Iteration>,
    pub(crate) evaluations: Counts,
    pub(crate) warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub(super) scenarios: Vec<Scenario>,
    /// The total of `union_pf` over the scenarios, if the result is a sum.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) summed_union_pf: Option<f64>,
    /// Whether its figures are given some evidence.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub(crate) is_conditional: bool,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) survey: Option<Survey>,
    /// A point on each path on which the searches met `interpolate`.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) table_points: Vec<Vec<f64>>,
    /// The model, if it has fields.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) with_fields: Option<Model>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
}

impl FormResult {
    /// The name of the limit analysed.
    pub fn limit(&self) -> &str {
        &self.limit
    }

    /// The reliability index: the distance to the design point, negative if the origin fails.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// Φ(−β).
    pub fn pf(&self) -> f64 {
        self.pf
    }

    /// The first-order probability over all the design points found, with their overlap counted once.
    pub fn union_pf(&self) -> f64 {
        self.summed_union_pf
            .unwrap_or_else(|| union(self.design_points.iter().map(|point| (point, point.beta))))
    }

    /// The scenarios that were solved, the greatest share of pf first. There are none if every variable is continuous.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// The variables' values at the design point.
    pub fn design_point(&self) -> &Named {
        &self.nearest().x
    }

    /// The design point in standard space.
    pub fn design_point_u(&self) -> &[f64] {
        &self.nearest().u
    }

    /// Every distinct design point found, nearest first.
    pub fn design_points(&self) -> &[DesignPoint] {
        &self.design_points
    }

    /// α = −∇G/‖∇G‖ over the axes of standard space, so that u* = βα. Loads have a positive α.
    pub fn alpha(&self) -> &Named {
        &self.nearest().alpha
    }

    /// Each variable's share of the uncertainty; they sum to 1. They are α² for independent variables, and
    /// otherwise Der Kiureghian's γ², which does not depend on the order of correlated variables.
    ///
    /// A field's share is the sum over its points: see [`Named::array`]. They divide it by the squares of their normal scores.
    pub fn importance(&self) -> &Named {
        &self.importance
    }

    /// The iterates of the first search, from its start. In a global search, a later one may have done better.
    pub fn history(&self) -> &[Iteration] {
        &self.history
    }

    /// The values of g computed, over all searches. For a black box, the calls really made.
    pub fn evaluations(&self) -> u64 {
        self.evaluations.values
    }

    /// The gradients computed. For a black box, the calls of its own gradient.
    pub fn gradient_evaluations(&self) -> u64 {
        self.evaluations.gradients
    }

    /// The dense Hessians formed.
    pub fn hessian_evaluations(&self) -> u64 {
        self.evaluations.hessians
    }

    /// Doubts about the result, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether its figures are sums, over scenarios or given evidence, so that β is no distance to its design point.
    pub(crate) fn is_sum(&self) -> bool {
        self.summed_union_pf.is_some()
    }

    /// A row for each field, and for each other variable.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        lines(self.with_fields.as_ref().map_or(&[], Model::fields), self.importance.len())
    }

    pub(crate) fn nearest(&self) -> &DesignPoint {
        &self.design_points[0]
    }
}

/// pf from design points, each with the β to use for it. If the origin fails, the union is of safe regions.
pub(crate) fn union<'a>(points: impl Iterator<Item = (&'a DesignPoint, f64)>) -> f64 {
    let points: Vec<_> = points.collect();
    if let [(_, beta)] = points[..] {
        return normal::cdf(-beta);
    }
    let origin_fails = points.iter().any(|(point, _)| point.beta < 0.0);
    let far_side = |&(point, beta): &(&DesignPoint, f64)| {
        let failure = point.half_space(beta);
        vec![if origin_fails { failure.complement() } else { failure }]
    };
    let far_sides: Vec<Vec<HalfSpace>> = points.iter().map(far_side).collect();
    let probability = Union::new(&far_sides).probability().value;
    if origin_fails { 1.0 - probability } else { probability }
}

/// γ², where γ is the gradient in the variables, each scaled by its equivalent standard deviation.
pub(super) fn importance(model: &Model, point: &DesignPoint) -> Named {
    let mut gamma = Coordinates::from_slice(&point.alpha);
    // With J = ∂x/∂u, the gradient in the variables is J⁻ᵀα, and a row of J is as long as its variable's equivalent
    // sd. In Nataf's model J is the Cholesky factor with its rows scaled, and that scaling cancels.
    if !model.is_nataf()
        && let Ok(jacobian) = model.square_jacobian(&point.u)
    {
        let rows = jacobian.transpose();
        solve_lower_transposed(rows.as_slice(), &mut gamma);
        for (gamma, row) in gamma.iter_mut().zip(rows.as_slice().chunks_exact(point.u.len())) {
            *gamma *= norm(row);
        }
    } else if let Some(l) = model.cholesky() {
        solve_lower_transposed(l, &mut gamma[..model.own_axes()]);
    }
    // A variable that is pinned to its bound has no slope left to scale by.
    if !normalize(&mut gamma).is_normal() {
        gamma.copy_from_slice(&point.alpha);
    }
    let own = |i: usize| model.axis(i).map_or(0.0, |axis| gamma[axis].powi(2));
    let mut shares: Coordinates = (0..model.names().len()).map(own).collect();
    for layout in model.layouts() {
        let (whole, mut scores) = (norm(&gamma[layout.terms.clone()]), layout.scores_at(&gamma));
        if normalize(&mut scores).is_normal() {
            layout.field.variables.clone().zip(scores).for_each(|(i, own)| shares[i] = (whole * own).powi(2));
        }
    }
    Named::new(model.variable_names(), shares)
}

impl Accounted for FormResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations.values = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.origin = problem.origin();
    }
}
