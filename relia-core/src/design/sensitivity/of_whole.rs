//! The sensitivities of any other β: by scores where the samples allow that, and otherwise by differences.

use super::quantity::{Kind, Quantity};
use super::scores::by_scores;
use crate::design::differences::{Centre, Slope};
use crate::design::solver::Solver;
use crate::error::Error;
use crate::model::Line;

/// The changes that are expected to move β by about 1 at most: of a mean and of an sd, as shares of the sd, and of a correlation.
const MEAN_SCALE: f64 = 1.5;
const SD_SCALE: f64 = 0.5;
const CORRELATION_SCALE: f64 = 0.5;

/// dβ by each quantity that has a derivative.
pub(super) fn slopes(
    solver: &mut Solver,
    centre: Centre,
    quantities: &[Quantity],
) -> Result<Vec<Option<Slope>>, Error> {
    let (problem, model) = (centre.problem, centre.problem.model());
    let scored = match &solver.samples {
        Some(samples) => by_scores(samples, problem, quantities, &mut solver.evaluations)?,
        None => vec![None; quantities.len()],
    };
    let is_used = problem.variables_in_use();
    let mut all = Vec::new();
    for (quantity, scored) in quantities.iter().zip(scored) {
        all.push(match quantity.kind {
            Kind::Moment(..) if !quantity.value.is_finite() => None,
            Kind::Moment(line, _) if !is_used[line.variables()].contains(&true) => Some(Slope::exact(0.0)),
            _ if scored.is_some() => scored,
            Kind::Moment(line, moment) => match scale_of(centre, line, moment.changes(1.0)) {
                Some(scale) => solver.difference(centre, scale, |step| {
                    problem.on(model.with_moments_moved(line.variables(), moment.changes(step))?)
                })?,
                None => None,
            },
            Kind::Correlation(pair) => solver.difference(centre, CORRELATION_SCALE, |step| {
                problem.on(model.with_correlation(pair, pair.value + step)?)
            })?,
            Kind::Param(k) => solver.slope_in_param(centre, k)?,
        });
    }
    Ok(all)
}

/// The scale of a step in a line's moments. `None` if they cannot be moved: a conditional variable has no moments of its own,
/// and a constant has no scale.
fn scale_of(centre: Centre, line: Line, (of_mean, of_sd): (f64, f64)) -> Option<f64> {
    let model = centre.problem.model();
    let sds = line.variables().map(|i| model.marginal(i).map(|own| own.unmodified().sd()));
    let least_sd = sds.collect::<Option<Vec<f64>>>()?.into_iter().fold(f64::INFINITY, f64::min);
    Some(least_sd * (MEAN_SCALE * of_mean + SD_SCALE * of_sd)).filter(|scale| scale.is_normal())
}
