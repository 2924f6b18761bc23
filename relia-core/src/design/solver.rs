//! β as a function of the parameters, by FORM or SORM, warm-started from one solution to the next.

use super::slopes::Slopes;
use crate::error::Error;
use crate::form::{Form, FormResult};
use crate::problem::Problem;
use crate::sorm::{Sorm, SormResult};
use crate::warning::Warning;

/// The design points of one solution that start the next. Further ones are too far out to take over in one step.
const MAX_WARM_STARTS: usize = 8;
/// The step of a difference of β, as a share of the parameter. It leaves about five digits of the slope.
const STEP: f64 = 1e-3;
/// The same on an external model, whose β has some three digits.
const NOISY_STEP: f64 = 3e-2;
/// A step that moves β by more than this is too long, as it is for a probability near 1. It is cut to a tenth, up to the
/// next number of times.
const LONGEST_CHANGE: f64 = 0.01;
const MAX_SHORTENINGS: usize = 9;

/// The method of a design study.
#[derive(Clone, Debug, Default)]
pub(super) struct Method {
    pub(super) form: Form,
    pub(super) sorm: Option<Sorm>,
}

/// `form` and `sorm`, for a type with a [`Method`] in a field `method`.
macro_rules! method_setters {
    () => {
        /// Works with FORM's β, found with these settings. That is the default, with the global search.
        pub fn form(mut self, form: $crate::Form) -> Self {
            self.method = $crate::design::solver::Method { form, sorm: None };
            self
        }

        /// Works with SORM's generalised β, found with these settings.
        pub fn sorm(mut self, sorm: $crate::Sorm) -> Self {
            self.method = $crate::design::solver::Method { form: sorm.form.clone(), sorm: Some(sorm) };
            self
        }
    };
}
pub(super) use method_setters;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Solution {
    pub(super) form: FormResult,
    pub(super) sorm: Option<SormResult>,
}

impl Solution {
    pub(super) fn beta(&self) -> f64 {
        self.sorm.as_ref().map_or(self.form.beta(), SormResult::beta)
    }

    pub(super) fn warnings(&self) -> &[Warning] {
        self.sorm.as_ref().map_or(self.form.warnings(), SormResult::warnings)
    }
}

pub(super) struct Solver<'a> {
    method: &'a Method,
    /// The design points of the last solution.
    warm: Vec<Vec<f64>>,
    pub(super) evaluations: u64,
}

impl<'a> Solver<'a> {
    pub(super) fn new(method: &'a Method) -> Self {
        Self { method, warm: Vec::new(), evaluations: 0 }
    }

    /// The last design points are starts beside the search's own, so a mode that takes over is still found.
    pub(super) fn solve(&mut self, problem: &Problem) -> Result<Solution, Error> {
        let limit = problem.component("A design study")?;
        if problem.has_evidence() || problem.scenario_tree()?.is_some() {
            let sorm = self.method.sorm.as_ref().map(|sorm| sorm.solve_whole(problem, limit)).transpose()?;
            let form = match &sorm {
                Some(sorm) => sorm.form().clone(),
                None => self.method.form.solve_whole(problem, limit)?,
            };
            self.evaluations += sorm.as_ref().map_or(form.evaluations(), SormResult::evaluations);
            return Ok(Solution { form, sorm });
        }
        let mut form = self.method.form.clone();
        form.hints = self.warm.iter().filter(|u| u.len() == problem.model().dimension()).cloned().collect();
        let form = form.solve(problem, limit)?;
        self.warm = form.design_points().iter().take(MAX_WARM_STARTS).map(|point| point.u.to_vec()).collect();
        let sorm =
            self.method.sorm.as_ref().map(|sorm| sorm.correct(problem, limit, form.clone())).transpose()?;
        self.evaluations += sorm.as_ref().map_or(form.evaluations(), SormResult::evaluations);
        Ok(Solution { form, sorm })
    }

    /// dβ by each of these parameters, of the first-order β. `None` where there is no derivative.
    pub(super) fn slopes(
        &mut self,
        problem: &Problem,
        solution: &Solution,
        params: &[usize],
    ) -> Result<Option<Vec<f64>>, Error> {
        if solution.form.is_sum() {
            return params.iter().map(|&k| self.slope_of_sum(problem, solution.form.beta(), k)).collect();
        }
        let slopes = match Slopes::new(problem, problem.component("A design study")?, solution.form.nearest())
        {
            Err(Error::Undefined { .. }) => return Ok(None),
            other => other?,
        };
        self.evaluations += slopes.evaluations;
        Ok(params.iter().map(|&k| slopes.by_param(k)).collect())
    }

    /// The slope of a sum, by differences: a parameter may move the probability of a scenario, or of the evidence, too.
    fn slope_of_sum(&mut self, problem: &Problem, beta: f64, k: usize) -> Result<Option<f64>, Error> {
        let params = problem.model().params();
        let share = if problem.facts().is_noisy() { NOISY_STEP } else { STEP };
        let mut step = share * if params[k].is_normal() { params[k].abs() } else { 1.0 };
        let mut beta_at = |value: f64| {
            let moved = problem.with_param(&params.names()[k], value);
            match moved.and_then(|own| self.method.form.solve_whole(&own, own.component("A design study")?)) {
                Ok(form) => {
                    self.evaluations += form.evaluations();
                    Ok(Some(form.beta()))
                }
                Err(error) if error.is_external() => Err(error),
                Err(_) => Ok(None),
            }
        };
        let mut ends = (beta_at(params[k] - step)?, beta_at(params[k] + step)?);
        for _ in 0..if problem.facts().is_noisy() { 0 } else { MAX_SHORTENINGS } {
            if [ends.0, ends.1].into_iter().flatten().all(|own| (own - beta).abs() <= LONGEST_CHANGE) {
                break;
            }
            step *= 0.1;
            ends = (beta_at(params[k] - step)?, beta_at(params[k] + step)?);
        }
        let slope = match ends {
            (Some(below), Some(above)) => 0.5 * (above - below) / step,
            (None, Some(above)) => (above - beta) / step,
            (Some(below), None) => (beta - below) / step,
            (None, None) => f64::NAN,
        };
        Ok(slope.is_finite().then_some(slope))
    }
}

/// The β that a failed solve stands for, if the limit never fails or is never safe.
pub(super) fn unbounded_beta(error: &Error) -> Option<f64> {
    if let Error::NoFailureSurface { value, .. } = error {
        Some(f64::INFINITY.copysign(*value))
    } else {
        None
    }
}
