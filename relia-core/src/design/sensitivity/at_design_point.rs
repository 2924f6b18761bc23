//! The sensitivities of FORM's β, which are exact, and take no second solve.

use super::quantity::{Kind, Quantity};
use crate::design::differences::Slope;
use crate::design::slopes::Slopes;
use crate::error::Error;
use crate::form::FormResult;
use crate::model::Model;
use crate::named::Named;
use crate::numeric::dense::norm;
use crate::problem::Problem;

/// dβ by each quantity that has a derivative, and the values of g that this took.
pub(super) fn slopes(
    problem: &Problem,
    form: &FormResult,
    quantities: &[Quantity],
) -> Result<(Vec<Option<Slope>>, u64), Error> {
    let slopes = Slopes::new(problem, problem.component("Sensitivity")?, form.nearest())?;
    let mut all = Vec::new();
    for quantity in quantities {
        let slope = match quantity.kind {
            Kind::Moment(line, moment) => {
                let mut sum = Some(0.0);
                for i in line.variables() {
                    let own = problem.model().distribution_at(i, form.design_point())?;
                    let slope =
                        problem.knows_effect_of(i).then(|| slopes.by_moment(i, &own, moment.changes(1.0)));
                    sum = sum.zip(slope.flatten()).map(|(sum, own)| sum + own);
                }
                sum
            }
            Kind::Correlation(pair) => slopes.by_correlation(pair),
            Kind::Param(k) => slopes.by_param(k),
        };
        all.push(slope.map(Slope::exact));
    }
    Ok((all, slopes.evaluations))
}

/// A normal shorter than this is rounding: the variable that was fixed was the only one that matters.
const NO_SCATTER: f64 = 1e-12;

/// β with each variable fixed at its median, over β, on the tangent plane.
///
/// With x ≈ x* + J(u − u*) and G ∝ β − α·u = −γ·(x − x*), fixing xᵢ takes γᵢJᵢ out of the plane's normal.
pub(super) fn omission_factors(model: &Model, form: &FormResult) -> Result<Named, Error> {
    let rows = model.square_jacobian(form.design_point_u())?.transpose();
    let (alpha, n) = (form.alpha(), model.dimension());
    let mut gamma = alpha.to_vec();
    crate::numeric::dense::solve_lower_transposed(rows.as_slice(), &mut gamma);
    let factor = |axis: usize| {
        let rest: Vec<f64> = alpha
            .iter()
            .zip(&rows.as_slice()[axis * n..])
            .map(|(alpha, slope)| alpha - gamma[axis] * slope)
            .collect();
        // A variable that is pinned to its bound has no slope left, and counts as independent.
        let rest = Some(norm(&rest))
            .filter(|rest| rest.is_finite())
            .unwrap_or_else(|| (1.0 - alpha[axis].powi(2)).max(0.0).sqrt());
        if rest < NO_SCATTER { f64::INFINITY } else { 1.0 / rest }
    };
    let mut factors: Vec<f64> = (0..model.names().len()).map(|i| model.axis(i).map_or(1.0, factor)).collect();
    // A field is fixed as a whole.
    for layout in model.layouts() {
        let rest = norm(&alpha[..][..layout.terms.start]).hypot(norm(&alpha[..][layout.terms.end..]));
        factors[layout.field.variables.clone()].fill(if rest < NO_SCATTER {
            f64::INFINITY
        } else {
            1.0 / rest
        });
    }
    Ok(Named::new(model.variable_names(), factors))
}
