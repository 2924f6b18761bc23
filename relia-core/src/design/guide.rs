//! FORM as a guide to a sampled study: where to start, and how far to step. No figure rests on it.

use super::slopes::Slopes;
use crate::error::Error;
use crate::form::{Form, FormResult};
use crate::problem::Problem;

/// The problem as FORM can take it: without its evidence, and at the end of any period with every load acting.
pub(super) fn simplified(problem: &Problem) -> Result<Problem, Error> {
    match problem.model().time() {
        Some(time) => problem.prior().loaded_at(time, time.end),
        None => Ok(problem.prior()),
    }
}

/// What a guide gives, unless it fails. Only the error of an external model ends the study.
pub(super) fn optional<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(error) if error.is_external() && !matches!(error, Error::BlackBox { .. }) => Err(error),
        other => Ok(other.ok()),
    }
}

/// FORM's result for each limit of the simplified problem that has one.
pub(super) fn forms(problem: &Problem, evaluations: &mut u64) -> Result<Vec<FormResult>, Error> {
    let Some(problem) = optional(simplified(problem))?.filter(|own| own.check_random().is_ok()) else {
        return Ok(Vec::new());
    };
    let mut forms = Vec::new();
    for limit in problem.members() {
        forms.extend(optional(Form::new().solve_whole(&problem, limit))?);
    }
    *evaluations += forms.iter().map(FormResult::evaluations).sum::<u64>();
    Ok(forms)
}

/// The slope of each of those results' β in parameter `k`, as far as it has one at its design point.
pub(super) fn slopes(
    problem: &Problem,
    forms: &[FormResult],
    k: usize,
    evaluations: &mut u64,
) -> Result<Vec<f64>, Error> {
    let Some(problem) = optional(simplified(problem))? else { return Ok(Vec::new()) };
    // The design points of a scenario lie in another standard space.
    if problem.scenario_tree()?.is_some() {
        return Ok(Vec::new());
    }
    let mut all = Vec::new();
    for form in forms.iter().filter(|form| !form.is_sum()) {
        let Some(limit) = problem.members().find(|limit| limit.name == form.limit()) else { continue };
        if let Some(slopes) = optional(Slopes::new(&problem, limit, form.nearest()))? {
            *evaluations += slopes.evaluations;
            all.extend(slopes.by_param(k));
        }
    }
    Ok(all)
}
