//! The slope of any method's β: exact at a design point, and otherwise a central difference whose step suits the method's noise.

use super::estimate::Estimate;
use super::guide;
use super::method::Method;
use super::slopes::Slopes;
use super::solution::Solution;
use super::solver::Solver;
use crate::error::Error;
use crate::problem::Problem;

/// The change of β that a step aims at. A sum of FORM's figures is smooth, and this leaves five digits of its slope.
const SMOOTH_CHANGE: f64 = 2e-3;
/// The same for `SystemForm`, whose integral has four digits, and for FORM on an external model, whose β has three.
const SYSTEM_CHANGE: f64 = 0.02;
const NOISY_CHANGE: f64 = 0.05;
/// The same on common samples, some thousands of which then change their state, and on runs that share none.
const COMMON_CHANGE: f64 = 0.1;
const INDEPENDENT_CHANGE: f64 = 0.15;
/// A step is too long if it moves β by over this many times what it aims at.
const TOO_LONG: f64 = 2.5;
/// A step that leaves the range of a value, or of the samples, is cut to this share.
const CUT: f64 = 0.2;
/// The most steps that are tried. After the next number, one side will do, as it must at the end of a range.
const MAX_STEPS: usize = 12;
const STEPS_FOR_BOTH_SIDES: usize = 3;
/// With no better guide, β is taken to change by 1 when a parameter changes by this many times its size.
const USUAL_SCALE: f64 = 2.0;
/// A parameter's size is no guide if it is an offset near zero. So a step takes at least this share of what FORM suggests.
const LEAST_SHARE: f64 = 0.1;

/// A derivative of β, and its standard error.
#[derive(Clone, Copy)]
pub(super) struct Slope {
    pub(super) value: f64,
    pub(super) error: f64,
}

impl Slope {
    pub(super) fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }
}

/// The design at which a slope is wanted.
#[derive(Clone, Copy)]
pub(super) struct Centre<'a> {
    pub(super) problem: &'a Problem,
    pub(super) estimate: Estimate,
    /// Its own solution, or else that of a design nearby.
    pub(super) solution: &'a Solution,
}

impl Solver {
    /// dβ by each of these parameters. `None` if one of them has no derivative.
    pub(super) fn slopes(&mut self, centre: Centre, params: &[usize]) -> Result<Option<Vec<f64>>, Error> {
        if centre.solution.is_distance() {
            return self.exact_slopes(centre, params);
        }
        params.iter().map(|&k| Ok(self.slope_in_param(centre, k)?.map(|slope| slope.value))).collect()
    }

    /// Those of the distance to the nearest design point.
    pub(super) fn exact_slopes(
        &mut self,
        centre: Centre,
        params: &[usize],
    ) -> Result<Option<Vec<f64>>, Error> {
        let limit = centre.problem.component("A design study")?;
        let slopes = match Slopes::new(centre.problem, limit, centre.solution.form.nearest()) {
            Err(Error::Undefined { .. }) => return Ok(None),
            other => other?,
        };
        self.evaluations += slopes.evaluations;
        Ok(params.iter().map(|&k| slopes.by_param(k)).collect())
    }

    /// dβ by parameter `k`, from a difference.
    pub(super) fn slope_in_param(&mut self, centre: Centre, k: usize) -> Result<Option<Slope>, Error> {
        let (problem, params) = (centre.problem, centre.problem.model().params());
        if !problem.uses_param(k) {
            return Ok(Some(Slope::exact(0.0)));
        }
        let by_size = USUAL_SCALE * if params[k].is_normal() { params[k].abs() } else { 1.0 };
        // FORM on a surrogate gives no slopes of the model itself.
        let forms = if self.method.learns(problem) { &[] } else { centre.solution.forms() };
        let by_form = guide::slopes(problem, forms, k, &mut self.evaluations)?
            .into_iter()
            .map(f64::abs)
            .fold(0.0, f64::max)
            .recip();
        let scale = if by_form.is_normal() { by_size.clamp(LEAST_SHARE * by_form, by_form) } else { by_size };
        self.difference(centre, scale, |step| problem.with_param(&params.names()[k], params[k] + step))
    }

    /// dβ by the step that makes a `variant` of the problem. A step of `scale` is expected to move β by about 1.
    pub(super) fn difference(
        &mut self,
        centre: Centre,
        scale: f64,
        variant: impl Fn(f64) -> Result<Problem, Error>,
    ) -> Result<Option<Slope>, Error> {
        if !centre.estimate.beta.is_finite() {
            return Ok(None);
        }
        let wanted = self.wanted_change(centre.problem);
        let mut step = wanted * scale;
        for tried in 1..=MAX_STEPS {
            let ends = [self.beside(variant(-step))?, self.beside(variant(step))?];
            let change =
                ends.iter().flatten().map(|end| (end.beta - centre.estimate.beta).abs()).fold(0.0, f64::max);
            if change > TOO_LONG * wanted {
                step *= wanted / change;
                continue;
            }
            match ends {
                [Some(below), Some(above)] => return Ok(Some(central(below, centre.estimate, above, step))),
                [Some(below), None] if tried >= STEPS_FOR_BOTH_SIDES => {
                    return Ok(Some(secant(below, centre.estimate, step)));
                }
                [None, Some(above)] if tried >= STEPS_FOR_BOTH_SIDES => {
                    return Ok(Some(secant(centre.estimate, above, step)));
                }
                _ => step *= CUT,
            }
        }
        Ok(None)
    }

    pub(super) fn wanted_change(&self, problem: &Problem) -> f64 {
        match self.method {
            _ if self.samples.is_some() => COMMON_CHANGE,
            Method::Assessment(_) | Method::Lifetime(_) => INDEPENDENT_CHANGE,
            _ if problem.facts().is_noisy() => NOISY_CHANGE,
            Method::System(_) => SYSTEM_CHANGE,
            Method::Form(_) | Method::Sorm(_) => SMOOTH_CHANGE,
        }
    }

    /// β at one end of a step, which leaves the common samples as they are. `None` if it has no finite one.
    fn beside(&mut self, variant: Result<Problem, Error>) -> Result<Option<Estimate>, Error> {
        let estimate =
            variant.and_then(|problem| match self.samples.clone().filter(|own| own.fit(&problem)) {
                Some(samples) => samples.estimate(&problem, &mut self.evaluations),
                None => self.solve(&problem).map(|solution| Some(solution.estimate())),
            });
        match estimate {
            Err(error) if error.is_external() => Err(error),
            other => Ok(other.ok().flatten().filter(|own| own.beta.is_finite())),
        }
    }
}

fn secant(below: Estimate, above: Estimate, distance: f64) -> Slope {
    Slope { value: (above.beta - below.beta) / distance, error: above.error_beside(&below) / distance }
}

fn central(below: Estimate, centre: Estimate, above: Estimate, step: f64) -> Slope {
    let Slope { value, error } = secant(below, above, 2.0 * step);
    // If the two halves' slopes differ from their mean by some share, the rule is off by about the square of that.
    let bend = ((above.beta - 2.0 * centre.beta + below.beta) / (above.beta - below.beta)).abs().min(1.0);
    Slope { value, error: error.hypot(value * bend * bend) }
}
